#include <catune/tuner/search/split_pool.hpp>

#include <algorithm>

#include <catune/results/tables/ranking.hpp>
#include <catune/tuner/search/splits.hpp>

namespace catune::tuner {

using results::Candidate;

Candidate SplitPool::pooled(Candidate candidate, const results::Case& where) const {
  if (splits_.size() == 1) return candidate;
  if (of_nodes_) candidate.config.set(ranks_per_node_key, where.ranks_per_node);
  candidate.config.set(threads_key, where.threads);
  if (candidate.measured) candidate.measured->counts.memory_bytes *= static_cast<double>(where.ranks);
  return candidate;
}

Candidate SplitPool::unpooled(Candidate candidate) const {
  if (splits_.size() == 1) return candidate;
  const auto ranks = static_cast<double>(splits_[split_of(candidate)]->where().ranks);
  candidate.config.erase(threads_key);
  candidate.config.erase(ranks_per_node_key);
  if (candidate.measured) candidate.measured->counts.memory_bytes /= ranks;
  return candidate;
}

results::Case SplitPool::pooled(results::Case where) const {
  if (splits_.size() == 1) return where;
  const Index threads = std::exchange(where.threads, 1);
  where.ranks = of_nodes_ ? results::nodes_of(where) : where.ranks * threads;
  where.ranks_per_node = of_nodes_ ? 1 : where.ranks_per_node * threads;
  return where;
}

std::size_t SplitPool::split_of(const Candidate& candidate) const {
  if (splits_.size() == 1) return 0;
  const auto is_its_own = [&](const Runner* each) {
    return each->where().threads == candidate.config.integer(threads_key) &&
           (!of_nodes_ || each->where().ranks_per_node == candidate.config.integer(ranks_per_node_key));
  };
  return std::ranges::find_if(splits_, is_its_own) - splits_.begin();
}

std::string SplitPool::label() const {
  return counted(pooled(splits_[0]->where()).ranks, splits_.size() == 1 ? "rank"
                                                    : of_nodes_         ? "node"
                                                                        : "core");
}

}  // namespace catune::tuner
