// The commands. Each prints its answer, and throws if it has none.
#pragma once

#include <catune/cli/options.hpp>

namespace catune::cli {

// By the model alone.
void list_kernels(const Options& options);
void predict(const Options& options);
void explain(const Options& options);
void scaling(const Options& options);
void map(const Options& options);

// By starting ranks.
void calibrate(const Options& options);
void run(const Options& options);
void tune(const Options& options);
void sweep(const Options& options);
void validate(const Options& options);

// On users' files alone.
void cluster(const Options& options);
void reorder(const Options& options);

// From stored results.
void import_profile(const Options& options);  ///< calibrate --import
void import_timings(const Options& options);
void merge(const Options& options);
void table(const Options& options);
void best(const Options& options);
void report(const Options& options);

}  // namespace catune::cli
