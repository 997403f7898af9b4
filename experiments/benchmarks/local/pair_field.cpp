// Races add_field() against plain loops, on the gravity of one block of particles at another, and
// PairSummer against add_field(), where both ends of a pair feel it.
//
//     bench_pair_field [PARTICLES...]
#include <catune/kernels/local/pairs/field.hpp>

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <random>
#include <stdexcept>

#include <catune/kernels/local/aligned_buffer.hpp>
#include <catune/kernels/local/pairs/pairs.hpp>
#include <catune/kernels/local/pairs/single_field.hpp>
#include <catune/kernels/local/threads.hpp>

#include "peer_loops.hpp"
#include "race.hpp"

namespace catune::bench {
namespace {

using kernels::Field;
using kernels::Points;
using Columns = std::array<kernels::AlignedBuffer<double>, 4>;
using ExactField = std::array<std::vector<long double>, 4>;

constexpr double softening = 1e-3;
constexpr double tolerance = 1e-14, single_tolerance = 1e-4;

/// Positions in the unit cube, and masses up to 1.
Columns random_particles(std::size_t n, std::mt19937_64& random) {
  Columns columns;
  for (auto& column : columns) {
    column.resize(n);
    for (double& value : column) value = std::uniform_real_distribution<>()(random);
  }
  return columns;
}

template <class View>
View view(Columns& columns) {
  return {columns[0], columns[1], columns[2], columns[3]};
}

ExactField exact_field(const Columns& targets, const Columns& sources) {
  const std::size_t n = targets[0].size();
  ExactField field;
  field.fill(std::vector<long double>(n));
  for (std::size_t i = 0; i < n; ++i) {
    for (std::size_t j = 0; j < n; ++j) {
      if (&targets == &sources && i == j) continue;
      long double d[3], r2 = static_cast<long double>(softening) * softening;
      for (int axis = 0; axis < 3; ++axis) {
        d[axis] = static_cast<long double>(sources[axis][j]) - targets[axis][i];
        r2 += d[axis] * d[axis];
      }
      const long double potential = sources[3][j] / std::sqrt(r2);
      for (int axis = 0; axis < 3; ++axis) field[axis][i] += potential / r2 * d[axis];
      field[3][i] += potential;
    }
  }
  return field;
}

/// The largest relative error, in the 2-norm, of the field's three components and the potential.
double error(const Columns& field, const ExactField& exact) {
  double worst = 0;
  for (int part = 0; part < 4; ++part) {
    long double difference = 0, norm = 0;
    for (std::size_t i = 0; i < field[part].size(); ++i) {
      difference += std::pow(field[part][i] - exact[part][i], 2);
      norm += std::pow(exact[part][i], 2);
    }
    const auto relative = static_cast<double>(std::sqrt(difference / norm));
    if (std::isnan(relative)) return relative;
    worst = std::max(worst, relative);
  }
  return worst;
}

void compete(std::size_t n) {
  std::mt19937_64 random(1);
  Columns target_block = random_particles(n, random), source_block = random_particles(n, random), sums;
  for (auto& column : sums) column.resize(n);
  const auto targets = view<Points>(target_block), sources = view<Points>(source_block);
  const auto field = view<Field>(sums);
  std::array<std::vector<float>, 8> floats;
  for (int i = 0; i < 4; ++i) {
    floats[i].assign(target_block[i].begin(), target_block[i].end());
    floats[4 + i].assign(source_block[i].begin(), source_block[i].end());
  }
  const kernels::SinglePoints single_targets{floats[0], floats[1], floats[2], floats[3]},
      single_sources{floats[4], floats[5], floats[6], floats[7]};
  const std::vector<Runner> runners{
      {"catune", [&] { add_field(targets, sources, softening, kernels::Pairs::distinct_blocks, field); }},
      {"loop, sources inside", [&] { loop_sources_inside(targets, sources, softening, field); }},
      {"loop, targets inside", [&] { loop_targets_inside(targets, sources, softening, field); }},
      {"single precision", [&] { add_field(single_targets, single_sources, softening, -1, field); }}};

  const ExactField exact = exact_field(target_block, source_block);
  std::vector<double> errors;
  for (const Runner& runner : runners) {
    for (auto& column : sums) std::ranges::fill(column, 0.0);
    runner.run();
    errors.push_back(error(sums, exact));
    if (!(errors.back() <= (&runner == &runners.back() ? single_tolerance : tolerance))) {
      throw std::runtime_error(fmt::format("{} is off by {:.1e}", runner.name, errors.back()));
    }
  }

  const std::vector<double> seconds = race(std::to_string(n), runners);
  fmt::print("\n{0} x {0} particles; those in double precision are within {1} of long double\n", n,
             tolerance);
  for (std::size_t i = 0; i < runners.size(); ++i) {
    fmt::print("  {:<20} {:10.4g} us {:6.2f} billion interactions/s   error {:.1e}\n", runners[i].name,
               1e6 * seconds[i], 1e-9 * n * n / seconds[i], errors[i]);
  }
  fmt::print("  catune is {:.2f}x as fast as the better loop\n",
             std::min(seconds[1], seconds[2]) / seconds[0]);
  fmt::print("  single precision is {:.2f}x as fast as double\n", seconds[0] / seconds[3]);
}

/// Races the pairs within one block, or between two, against add_field() in each direction.
void compete_mutual(std::size_t n, bool within) {
  std::mt19937_64 random(1);
  std::array<Columns, 2> blocks{random_particles(n, random), random_particles(n, random)}, sums;
  const auto clear = [&] {
    for (Columns& columns : sums) {
      for (auto& column : columns) column.assign(n, 0.0);
    }
  };
  clear();
  const kernels::Bodies first{view<Points>(blocks[0]), view<Field>(sums[0])};
  const kernels::Bodies second{view<Points>(blocks[1]), view<Field>(sums[1])};
  kernels::PairSummer summer({.softening = softening});
  const auto once = [&] {
    constexpr auto wanted = kernels::Wanted::everything;
    within ? summer.within(first, wanted) : summer.between(first, second, wanted);
  };
  const auto twice = [&] {
    if (within)
      return add_field(first.points, first.points, softening, kernels::Pairs::same_block, first.field);
    add_field(first.points, second.points, softening, kernels::Pairs::distinct_blocks, first.field);
    add_field(second.points, first.points, softening, kernels::Pairs::distinct_blocks, second.field);
  };
  const std::string job = within ? "within" : "between";
  const std::vector<Runner> runners{{job, once}, {"add_field", twice}};

  std::vector<ExactField> exact{exact_field(blocks[0], blocks[within ? 0 : 1])};
  if (!within) exact.push_back(exact_field(blocks[1], blocks[0]));
  for (const Runner& runner : runners) {
    clear();
    runner.run();
    for (std::size_t block = 0; block < exact.size(); ++block) {
      const double off = error(sums[block], exact[block]);
      if (!(off <= tolerance)) throw std::runtime_error(fmt::format("{} is off by {:.1e}", runner.name, off));
    }
  }

  const std::vector<double> seconds = race(fmt::format("{}/{}", n, job), runners);
  fmt::print("  each pair once, {:<7} {:7.4g} us: {:.2f}x as fast as add_field, at {:.4g} us\n", job,
             1e6 * seconds[0], seconds[1] / seconds[0], 1e6 * seconds[1]);
}

void run(std::vector<std::string> sizes) {
  if (sizes.empty()) sizes = {"4096", "8"};
  fmt::print("Gravity in double precision; catune runs {} code\n", kernels::use_threads(1).vector_target);
  for (const std::string& size : sizes) {
    const int n = std::atoi(size.c_str());
    if (n < 1) throw std::invalid_argument("expected a number of particles, not " + size);
    compete(n);
    if (n > 1) compete_mutual(n, true);
    compete_mutual(n, false);
  }
}

}  // namespace
}  // namespace catune::bench

int main(int argc, char** argv) { return catune::bench::benchmark_main(argc, argv, catune::bench::run); }
