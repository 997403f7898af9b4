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
    Particle own = particles[first];
    for (; pair != pairs.end() && (*pair)[0] == first; ++pair) {
      Particle& other = particles[(*pair)[1]];
      const Vector apart = separation(own.position.data(), other.position.data());
      const double square = apart[0] * apart[0] + apart[1] * apart[1] + apart[2] * apart[2];
      if (square >= reach) continue;
      const Term term = term_at<law>(square + softening, screening);
      const double on_own = other.strength * term.push, on_other = own.strength * term.push;
#pragma GCC unroll 3
      for (int axis = 0; axis < 3; ++axis) {
        own.field[axis] -= on_own * apart[axis];
        other.field[axis] += on_other * apart[axis];
      }
      own.potential += other.strength * term.potential;
      other.potential += own.strength * term.potential;
    }
    particles[first].field = own.field;
    particles[first].potential = own.potential;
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
