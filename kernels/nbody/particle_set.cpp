#include <catune/kernels/nbody/particle_set.hpp>

#include <fmt/format.h>

#include <algorithm>
#include <complex>
#include <cstring>

#include <catune/model/error.hpp>

namespace catune::kernels::nbody {

using namespace model::nbody;

// v += F / m * time
inline void ParticleSet::kick(const Field& field, Index i, double time) {
  const Vector push = force(field, i);
  const double scale = time / bodies_[i].mass;
#pragma GCC unroll 3
  for (int axis = 0; axis < 3; ++axis) bodies_[i].velocity[axis] += scale * push[axis];
}

void ParticleSet::catch_up(const Field& field) {
  for (Index i = 0; behind_ && i < size(); ++i) kick(field, i, problem_->dt / 2);
  behind_ = false;
}

bool ParticleSet::advance(const Field& field) {
  const double dt = problem_->dt;
  const double kick_time = std::exchange(behind_, true) ? dt : dt / 2;
  const bool magnetic = problem_->magnetic != 0;
  const bool walled = problem_->boundary == Boundary::reflective;
  bool finite = true;
  for (Index i = 0; i < size(); ++i) {
    kick(field, i, kick_time);
    Body& body = bodies_[i];
    if (magnetic && body.charge != 0) {
      gyrate(body);
    } else {
      // x += v dt
#pragma GCC unroll 3
      for (int axis = 0; axis < 3; ++axis) body.position[axis] += dt * body.velocity[axis];
    }
    if (walled) bounce(body);
    finite &= std::abs(body.position[0]) + std::abs(body.position[1]) + std::abs(body.position[2]) <
              3 * farthest_place;
  }
  return finite;
}

// With v = vx + i vy and w = q B / m, dv/dt = -i w v. The chord of the arc points along v at half time.
void ParticleSet::gyrate(Body& body) {
  const double half_angle = body.charge * problem_->magnetic / body.mass * problem_->dt / 2;
  const std::complex<double> half_turn = std::polar(1.0, -half_angle);
  const std::complex<double> before(body.velocity[0], body.velocity[1]);
  const std::complex<double> chord = before * half_turn * (problem_->dt * std::sin(half_angle) / half_angle);
  const std::complex<double> after = before * half_turn * half_turn;
  body.position = {body.position[0] + chord.real(), body.position[1] + chord.imag(),
                   body.position[2] + problem_->dt * body.velocity[2]};
  body.velocity = {after.real(), after.imag(), body.velocity[2]};
  impulse_[0] += body.mass * (after - before).real();
  impulse_[1] += body.mass * (after - before).imag();
}

void ParticleSet::bounce(Body& body) {
  for (int axis = 0; axis < problem_->dims; ++axis) {
    const double length = problem_->box.length[axis];
    const double x = body.position[axis] - problem_->box.origin[axis];
    if (x >= 0 && x <= length) continue;
    // Mirror images of the box tile the line, and every other one is reversed.
    const double folded = std::remainder(x, 2 * length);
    body.position[axis] = problem_->box.origin[axis] + std::abs(folded);
    if (folded >= 0) continue;
    impulse_[axis] -= 2 * body.mass * body.velocity[axis];
    body.velocity[axis] = -body.velocity[axis];
  }
}

void ParticleSet::sort_as(const model::Settings& config) {
  if (bodies_.empty() || config.is("order", "none")) return;
  const auto curve =
      config.is("order", "morton") ? model::order::Curve::morton : model::order::Curve::hilbert;
  std::vector<Vector> places;
  places.reserve(bodies_.size());
  for (const Body& body : bodies_) places.push_back(problem_->wrapped(body.position));
  bodies_ = model::order::permuted(bodies_, along(curve, {places[0].data(), places.size()}));
}

void ParticleSet::publish_floats(float* block) const {
  for (Index i = 0; i < size(); ++i) {
    const auto [x, y, z, strength] = as_particle(*problem_, bodies_[i]);
    const double size_of_strength = std::abs(strength);
    if (std::max({std::abs(x), std::abs(y), std::abs(z), size_of_strength, problem_->softening}) >
            single_reach ||
        (strength != 0 && size_of_strength < 1 / single_reach)) {
      throw model::UsageError(
          fmt::format("particle {} is out of range for precision=single, which needs lengths below {:g} and "
                      "masses or charges "
                      "from {:g} to that; choose other units",
                      bodies_[i].id + 1, single_reach, 1 / single_reach));
    }
    for (Index array = 0; const double value : {x, y, z, strength})
      block[array++ * size() + i] = static_cast<float>(value);
  }
}

void ParticleSet::publish(WordSpan block) const {
  if (problem_->is_single) return publish_floats(reinterpret_cast<float*>(block.data));
  const Index count = size();
  // A local copy, which the compiler knows that the block cannot alias.
  const Problem problem = *problem_;
  for (Index i = 0; i < count; ++i) {
    const Particle particle = as_particle(problem, bodies_[i]);
    block.data[i] = particle.x;
    block.data[count + i] = particle.y;
    block.data[2 * count + i] = particle.z;
    block.data[3 * count + i] = particle.strength;
  }
}

const std::vector<Body>& ParticleSet::emigrate(const Torus& torus, Index from, Index to) {
  const Offset here = torus.place(from);
  const Offset move = torus.shortest(torus.place(to) - here);
  const int axis = move[0] != 0 ? 0 : move[1] != 0 ? 1 : 2;
  leaving_.clear();
  std::erase_if(bodies_, [&](const Body& body) {
    Offset way{};
    way[axis] = torus.cell(axis, problem_->wrapped(body.position)[axis]) - here[axis];
    if (way[axis] == 0 || torus.shortest(way)[axis] * move[axis] < 0) return false;
    leaving_.push_back(body);
    return true;
  });
  return leaving_;
}

const std::vector<Body>& ParticleSet::emigrate(const Cells& cells, Index rank) {
  const Bounds cell = cells.bounds(rank);
  const bool is_empty = cells.owner(cell.low) != rank;
  leaving_.clear();
  std::erase_if(bodies_, [&](const Body& body) {
    if (!is_empty && contains(cell, problem_->wrapped(body.position))) return false;
    leaving_.push_back(body);
    return true;
  });
  return leaving_;
}

void ParticleSet::immigrate(WordSpan bodies) {
  const std::size_t before = bodies_.size();
  bodies_.resize(before + bodies.size / words_per_body);
  if (bodies.size > 0)
    std::memcpy(static_cast<void*>(&bodies_[before]), bodies.data, bodies.span().size_bytes());
}

}  // namespace catune::kernels::nbody
