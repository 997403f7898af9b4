// The cache misses of one of pairlist's loops, as a function of the cache.
#pragma once

#include <functional>
#include <map>
#include <tuple>

#include <catune/model/machine/caches.hpp>

namespace catune::model::pairlist {

/// The misses of random accesses to an array.
inline double at_random(double accesses, double bytes, const Cache& cache) {
  return bytes > cache.bytes ? accesses * (1 - cache.bytes / bytes) : 0;
}

/// Every rank asks about the same few caches, so the answers are kept.
class MissFormula final : public Accesses {
 public:
  explicit MissFormula(std::function<Misses(const Cache&)> formula = {}) : formula_(std::move(formula)) {}
  Misses misses(const Cache& cache) const override {
    if (!formula_) return {};
    const auto [place, is_new] = known_.try_emplace({cache.bytes, cache.line_bytes, cache.ways});
    if (is_new) place->second = formula_(cache);
    return place->second;
  }

 private:
  std::function<Misses(const Cache&)> formula_;
  mutable std::map<std::tuple<double, Index, Index>, Misses> known_;
};

}  // namespace catune::model::pairlist
