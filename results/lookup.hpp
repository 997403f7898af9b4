// Finding the entries of a best-c table that are closest to a problem.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include <catune/results/table.hpp>

namespace catune::results {

struct Query {
  std::string kernel;
  model::Settings problem;  ///< with its defaults filled in, as in the table
  std::string input_digest;
  Index ranks = 1;
  std::optional<Index> threads;
  std::optional<Index> ranks_per_node;
  std::optional<std::string> machine;
  /// The keys that name files. Where both sides have a digest, it is compared in place of the names.
  std::vector<std::string> file_keys;
};

struct Neighbour {
  const TableEntry* entry = nullptr;
  bool exact = false;  ///< the same problem and ranks, and the same threads and ranks a node if asked for
};

/// The kernel's entries, of one machine if the query names it, nearest first. Distance is the number of
/// doublings between the numbers, summed, and any difference in text outweighs it. Among equals, measured
/// comes before simulated and skeleton. A neighbour's configuration need not be valid for the query.
std::vector<Neighbour> nearest_entries(const Table& table, const Query& query);

}  // namespace catune::results
