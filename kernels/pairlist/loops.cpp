#include <catune/kernels/pairlist/loops.hpp>

#include <cmath>

namespace catune::kernels::pairlist {
namespace {

using model::nbody::Potential;

/// Of a unit strength: the potential, and its slope over the distance, negated.
struct Term {
  double potential;
  double push;
};

template <Potential law>
Term term_at(double square, double screening) {
  const double inverse_square = 1 / square;
  if constexpr (law == Potential::lennard_jones) {
    const double sixth = inverse_square * inverse_square * inverse_square;
    return {4 * sixth * (sixth - 1), 24 * sixth * (2 * sixth - 1) * inverse_square};
  }
  const double distance = std::sqrt(square), inverse = distance * inverse_square;
  if constexpr (law == Potential::yukawa) {
    const double screened = std::exp(-screening * distance) * inverse;
    return {screened, screened * (1 + screening * distance) * inverse_square};
  }
  return {inverse, inverse * inverse_square};
}

/// A run of pairs with one first particle loads and stores that only once.
template <Potential law>
void add_pairs(const model::nbody::Problem& problem, const Separation separation, std::span<const Pair> pairs,
               Particle* particles) {
  const double reach = problem.cutoff * problem.cutoff, softening = problem.softening * problem.softening;
  const double screening = problem.screening;
  for (auto pair = pairs.begin(); pair != pairs.end();) {
    const Item first = (*pair)[0];
    Particle& own = particles[first];
    const auto [x, y, z] = own.position;
    const double strength = own.strength;
    double field_x = 0, field_y = 0, field_z = 0, potential = 0;
    for (; pair != pairs.end() && (*pair)[0] == first; ++pair) {
      Particle& other = particles[(*pair)[1]];
      const double dx = separation.along(0, x, other.position[0]),
                   dy = separation.along(1, y, other.position[1]),
                   dz = separation.along(2, z, other.position[2]);
      const double square = dx * dx + dy * dy + dz * dz;
      if (square >= reach) continue;
      const Term term = term_at<law>(square + softening, screening);
      const double on_own = other.strength * term.push, on_other = strength * term.push;
      field_x -= on_own * dx;
      field_y -= on_own * dy;
      field_z -= on_own * dz;
      potential += other.strength * term.potential;
      other.field[0] += on_other * dx;
      other.field[1] += on_other * dy;
      other.field[2] += on_other * dz;
      other.potential += strength * term.potential;
    }
    own.field = {own.field[0] + field_x, own.field[1] + field_y, own.field[2] + field_z};
    own.potential += potential;
  }
}

auto adder_of(Potential law) {
  return law == Potential::lennard_jones ? add_pairs<Potential::lennard_jones>
         : law == Potential::yukawa      ? add_pairs<Potential::yukawa>
                                         : add_pairs<Potential::coulomb>;
}

}  // namespace

void go_through_list(const model::nbody::Problem& problem, std::span<const Pair> pairs,
                     std::span<Particle> particles) {
  adder_of(problem.pair)(problem, Separation(problem), pairs, particles.data());
}

std::size_t go_through_cells(const model::nbody::Problem& problem, const Cells& cells,
                             std::span<const Item> sequence, std::span<Particle> particles) {
  const auto add = adder_of(problem.pair);
  std::vector<Pair> found;
  std::size_t pairs = 0;
  for (const Item owner : sequence) {
    const std::span<const Pair> own =
        cells.pairs_of(owner, particles[owner].position, found,
                       [&](Item /*slot*/, Item other) { return particles[other].position.data(); });
    add(problem, cells.separation(), own, particles.data());
    pairs += own.size();
  }
  return pairs;
}

void go_through_edges(std::span<const Edge> edges, std::span<Vector> nodes) {
  for (const Edge edge : edges) {
#pragma GCC unroll 3
    for (int axis = 0; axis < 3; ++axis) {
      nodes[edge.ends[0]][axis] += edge.flux[axis];
      nodes[edge.ends[1]][axis] -= edge.flux[axis];
    }
  }
}

}  // namespace catune::kernels::pairlist
