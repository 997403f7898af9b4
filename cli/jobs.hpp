// Commands that need a cluster's nodes, given where there are none.
#pragma once

#include <functional>

#include <catune/cli/options.hpp>

namespace catune::cli {

using Work = std::function<void(const Options&)>;

/// For a command that may be submitted, before it opens any file: lists those that it uses, or in a job, puts
/// the copies that were carried there in their place.
void watch_files();

/// Runs the command here if that can be done. Otherwise it finds or submits the batch job that runs it, and
/// stores and prints what comes of that.
void run_or_submit(const Work& command, Options options);

/// Lists the database's batch jobs, and stores the trials that they have finished.
void jobs(const Options& options);
/// What a job's script calls.
void inside_job(const std::string& folder);

}  // namespace catune::cli
