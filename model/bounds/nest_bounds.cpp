#include <catune/model/bounds/nest_bounds.hpp>

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <cmath>
#include <functional>

#include <catune/model/error.hpp>

namespace catune::model {
namespace {

constexpr double rounding = 1e-11;

/// The largest value from 1 to `most` that fits, or else 1.
double largest_fitting(double most, const std::function<bool(double)>& fits) {
  double low = 0, high = std::log(most);
  for (int step = 0; step < 60; ++step) {
    const double middle = (low + high) / 2;
    (fits(std::exp(middle)) ? low : high) = middle;
  }
  return std::exp(low);
}

/// The iterations of a rank over those of a tile, with the memory's part left out.
Growth tiles_of_a_rank(const Reuse& reuse) {
  Growth growth;
  for (const double whole : reuse.loops) growth.loops.push_back(1 - whole);
  return growth;
}

/// Cuts a rank's work wherever R more entries have entered its memory. If M + R entries do not suffice for v
/// iterations, there are at least work / v - 1 whole pieces. Every v gives a bound, so a scan is safe.
double words_entering(const LoopNest& nest, double work, double memory_words) {
  constexpr int steps = 32;
  const auto fits = [&](double v) { return fewest_entries(nest, v) <= memory_words; };
  double most = 0, best = 0, low = std::log(largest_fitting(work, fits)), high = std::log(work);
  for (int round = 0; round < 4; ++round) {
    const double stride = (high - low) / steps;
    for (int step = 1; step < steps; ++step) {
      const double log_v = low + step * stride;
      const double entering =
          (fewest_entries(nest, std::exp(log_v)) - memory_words) * (work / std::exp(log_v) - 1);
      if (entering > most) best = log_v;
      most = std::max(most, entering);
    }
    if (most == 0) break;
    low = best - stride;
    high = best + stride;
  }
  return most;
}

/// "^2" or "^(2/3)", and nothing for 1. The exponents solve a small system of zeros and ones.
std::string power(double exponent) {
  for (int below = 1; below <= 1000; ++below) {
    const double above = std::round(exponent * below);
    if (std::abs(exponent * below - above) > 1e-6) continue;
    return below > 1 ? fmt::format("^({}/{})", above, below) : above == 1 ? "" : fmt::format("^{}", above);
  }
  return fmt::format("^{:.4g}", exponent);
}

}  // namespace

double Growth::at(const LoopNest& nest, Index ranks, double memory_words) const {
  double product = nest.share / static_cast<double>(ranks);
  for (std::size_t i = 0; i < loops.size(); ++i)
    product *= std::pow(static_cast<double>(nest.loops[i].range), loops[i]);
  return std::pow(product, root) * std::pow(memory_words, memory);
}

NestBounds bounds_of(const LoopNest& nest, Index ranks, std::optional<double> memory_words) {
  const auto p = static_cast<double>(ranks);
  const double work = nest.iterations() / p, own = nest.entries() / p;
  if (work < 1)
    throw UsageError(fmt::format("{:.4g} iterations are too few for {} ranks", nest.iterations(), ranks));
  double largest = 0, results = 0, references = 0;
  for (const LoopNest::Array& array : nest.arrays) {
    largest = std::max(largest, nest.entries(array));
    results += array.written ? nest.entries(array) : 0;
    references += static_cast<double>(array.references.size());
  }

  // With `enough` entries of each array, one tile holds all the work of a rank.
  const double enough = largest_fitting(
      largest, [&](double entries) { return most_reuse(nest, entries).iterations < work * (1 - rounding); });
  NestBounds bounds{.largest_useful_c = std::max(enough / (largest / p), 1.0)};
  NestBound& unlimited = bounds.at_any_memory;
  const Reuse reuse = most_reuse(nest, enough);
  unlimited.touched = tiles_of_a_rank(reuse);
  unlimited.touched.root = reuse.memory > rounding ? 1 / reuse.memory : 1;
  unlimited.tile = best_tile(nest, work);
  if (const double words = fewest_entries(nest, work) - own; words > rounding * own)
    unlimited.traffic = {1, words};
  if (!memory_words) return bounds;

  const double memory = *memory_words;
  if (memory < std::max(own, references)) {
    throw UsageError(fmt::format("a rank needs at least {:.10g} words of memory, and has {:.10g}",
                                 std::ceil(std::max(own, references)), memory));
  }
  NestBound limited = unlimited;
  if (memory < unlimited.tile.entries) {
    limited.tile = best_tile(
        nest, largest_fitting(work, [&](double v) { return best_tile(nest, v).entries <= memory; }));
  }
  if (memory < enough) {
    const Reuse within = most_reuse(nest, memory);
    limited.touched = tiles_of_a_rank(within);
    limited.touched.memory = 1 - within.memory;
  }
  // Each entry of a result enters one memory without having been sent. No message is longer than the memory.
  const double words = std::max(unlimited.traffic.words, words_entering(nest, work, memory) - results / p);
  if (words > 0) limited.traffic = {std::max(words / memory, 1.0), words};
  bounds.in_memory = limited;
  return bounds;
}

std::string to_string(const Growth& growth, const LoopNest& nest) {
  std::vector<std::string> above, below;
  const auto add = [&](const std::string& name, double exponent) {
    if (std::abs(exponent) > 1e-6) (exponent > 0 ? above : below).push_back(name + power(std::abs(exponent)));
  };
  const auto symbol = [&](const std::string& letter, const std::string& word) {
    return std::ranges::count(nest.loops, letter, &LoopNest::Loop::name) == 0 ? letter : word;
  };
  if (nest.share < 1) add(symbol("f", "share"), 1);
  for (std::size_t i = 0; i < growth.loops.size(); ++i) add(nest.loops[i].name, growth.loops[i]);
  add(symbol("p", "ranks"), -1);
  add(symbol("M", "memory"), growth.memory);
  if (above.empty()) above.emplace_back("1");
  const std::string divisor = below.size() > 1 ? fmt::format("({})", fmt::join(below, " ")) : below[0];
  const std::string ratio = fmt::format("{} / {}", fmt::join(above, " "), divisor);
  return power(growth.root).empty() ? ratio : fmt::format("({}){}", ratio, power(growth.root));
}

}  // namespace catune::model
