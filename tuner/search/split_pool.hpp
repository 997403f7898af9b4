// Lets the candidates of several splits compete in one search.
#pragma once

#include <catune/tuner/search/runners/runner.hpp>

namespace catune::tuner {

/// In the pool, each candidate has its layout under the keys of splits.hpp, and its memory is that of all its
/// ranks. A single split's candidates stay as they are.
class SplitPool {
 public:
  /// The splits are `of_nodes`, or else of equally many cores.
  SplitPool(std::span<Runner* const> splits, bool of_nodes) : splits_(splits), of_nodes_(of_nodes) {}

  results::Candidate pooled(results::Candidate candidate, const results::Case& where) const;
  results::Candidate unpooled(results::Candidate candidate) const;
  /// The case that all splits of its cores or nodes share.
  results::Case pooled(results::Case where) const;
  std::size_t split_of(const results::Candidate& candidate) const;
  /// "64 ranks", "64 cores" or "2 nodes"
  std::string label() const;

 private:
  std::span<Runner* const> splits_;
  bool of_nodes_;
};

}  // namespace catune::tuner
