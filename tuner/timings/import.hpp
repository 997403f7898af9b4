// Imports timings that were measured elsewhere as trials, for any kind of workload.
#pragma once

#include <catune/tuner/timings/file.hpp>
#include <catune/tuner/tunable.hpp>

namespace catune::tuner::timings {

/// What the command line says of a file's timings.
struct TimingsSource {
  TimingsText table;
  Meanings meanings;
  SharedTunable tunable;
  Timing shared;              ///< the keys and the layout that hold for every row
  Launcher* place = nullptr;  ///< where they ran, if that is one of catune's targets
  bool is_proposed = false;   ///< the meanings are guesses, so importing the table again corrects them
};

/// One trial for each configuration of each case, whose rows are its repetitions. Plans are priced on
/// `profile`. Throws ReadError, for the first row that the kernel cannot have run.
std::vector<results::Trial> timings_as_trials(const TimingsSource& source, const model::Machine& profile,
                                              Progress& progress);

/// Adds the trials that the database lacks, in one transaction. Returns how many it added.
Index store_timings(const TimingsSource& source, const std::vector<results::Trial>& trials,
                    results::Database& database);

}  // namespace catune::tuner::timings
