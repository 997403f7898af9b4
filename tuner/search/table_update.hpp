// Updates a table of best configurations from a database.
#pragma once

#include <filesystem>

#include <catune/results/database/database.hpp>
#include <catune/results/tables/table_merge.hpp>
#include <catune/tuner/progress.hpp>

namespace catune::tuner {

/// Merges the database's winners into the table, with their machines, their programs and the sizes of their
/// files. It notes each file that can no longer be read.
results::MergeCounts update_table(results::Table& table, const std::filesystem::path& database,
                                  Progress& progress, double node_memory_bytes = 0);

/// The database's trials, less the runs that took more memory on a node than the limit, unless that is 0.
std::vector<results::Trial> trials_within(const results::Database& database, double node_memory_bytes);

}  // namespace catune::tuner
