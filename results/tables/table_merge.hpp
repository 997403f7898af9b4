// Merges the winners of a database's trials into an existing best-c table.
#pragma once

#include <vector>

#include <catune/results/tables/table.hpp>

namespace catune::results {

/// How many entries met each outcome of a merge.
struct MergeCounts {
  Index added = 0;
  Index replaced = 0;
  Index untouched = 0;  ///< of cases that the trials have no winner for
  Index newer = 0;      ///< kept, since they were tuned later than the trials ran
  Index faster = 0;     ///< kept, since they beat the trials with a configuration that those did not run
  Index dropped = 0;    ///< that a program's new definition does not allow
  Index refuted = 0;    ///< dropped, since their configuration has given a wrong answer
};

/// Adds the winners of the trials. An old entry is replaced unless it is newer, or is faster and was not run
/// again. `described` supplies the trials' programs and machines, which are copied along with their entries.
MergeCounts merge(Table& table, const std::vector<Trial>& trials, const Table& described);

/// Adds a model's prediction, in place of an earlier one of its case. It is not added if the table has that
/// problem and layout from a run or a replay on that machine. Returns whether it was.
bool add_prediction(Table& table, TableEntry entry, const Table& described);

}  // namespace catune::results
