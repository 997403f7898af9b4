#include <catune/results/scalability.hpp>

#include <fmt/format.h>

#include <cmath>

namespace catune::results {
namespace {

double rank_factor(const Timing& base, const Timing& timing) {
  return static_cast<double>(timing.ranks) / static_cast<double>(base.ranks);
}

}  // namespace

double speedup(const Timing& base, const Timing& timing) { return base.seconds / timing.seconds; }

double efficiency(const Timing& base, const Timing& timing) {
  return speedup(base, timing) / rank_factor(base, timing);
}

std::optional<double> serial_fraction(const Timing& base, const Timing& timing) {
  if (timing.ranks <= base.ranks) return std::nullopt;
  const double factor = rank_factor(base, timing);
  const double excess = factor / speedup(base, timing) - 1;
  constexpr double rounding = 1e-9;
  return std::abs(excess) < rounding ? 0 : excess / (factor - 1);
}

const Timing* Series::at(Index ranks) const {
  for (const Timing& timing : timings) {
    if (timing.ranks == ranks) return &timing;
  }
  return nullptr;
}

std::string ranks_label(Index ranks) { return fmt::format("{} rank{}", ranks, ranks == 1 ? "" : "s"); }

std::string size_label(double size) {
  return size == std::floor(size) ? fmt::format("{:.0f}", size) : fmt::format("{:.4g}", size);
}

}  // namespace catune::results
