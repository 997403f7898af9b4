#include <catune/kernels/nbody/swarm.hpp>

#include <algorithm>
#include <complex>
#include <cstring>

namespace catune::kernels::nbody {

using namespace model::nbody;

void Swarm::half_kick(const Field& field) {
  for (Index i = 0; i < size(); ++i) {
    // v += F / m * dt / 2
    const Vector push = force(field, i);
    const double scale = problem_->dt / 2 / bodies_[i].mass;
    for (int axis = 0; axis < 3; ++axis) bodies_[i].velocity[axis] += scale * push[axis];
  }
}

bool Swarm::drift() {
  const double dt = problem_->dt;
  bool finite = true;
  for (Body& body : bodies_) {
    if (problem_->magnetic != 0 && body.charge != 0) {
      gyrate(body);
    } else {
      // x += v dt
      for (int axis = 0; axis < 3; ++axis) body.position[axis] += dt * body.velocity[axis];
    }
    if (problem_->boundary == Boundary::reflective) bounce(body);
    finite &= std::abs(body.position[0]) + std::abs(body.position[1]) + std::abs(body.position[2]) <
              3 * farthest_place;
  }
  return finite;
}

// With v = vx + i vy and w = q B / m, dv/dt = -i w v. The chord of the arc points along v at half time.
void Swarm::gyrate(Body& body) {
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

void Swarm::bounce(Body& body) {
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

void Swarm::publish(Words block) const {
  const Index count = size();
  for (Index i = 0; i < count; ++i) {
    const Particle particle = as_particle(*problem_, bodies_[i]);
    block.data[i] = particle.x;
    block.data[count + i] = particle.y;
    block.data[2 * count + i] = particle.z;
    block.data[3 * count + i] = particle.strength;
  }
}

const std::vector<Body>& Swarm::emigrate(const model::nbody::Torus& torus, Index from, Index to) {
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

void Swarm::immigrate(Words bodies) {
  const std::size_t before = bodies_.size();
  bodies_.resize(before + bodies.size / model::nbody::words_per_body);
  if (bodies.size > 0)
    std::memcpy(static_cast<void*>(&bodies_[before]), bodies.data, bodies.span().size_bytes());
}

}  // namespace catune::kernels::nbody
