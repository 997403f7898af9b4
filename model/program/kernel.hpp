// A user's program or algorithm, seen as a kernel. See docs/reference/program-files.md.
#pragma once

#include <memory>
#include <string>

#include <catune/model/workload.hpp>

namespace catune::model::program {

struct Definition;

/// From the text of a program's YAML file, whose name is only for errors. Throws UsageError. It opens no file
/// and starts no process.
///
/// Its keys are counts, reals, choices and texts, never files. Its workloads own all that they need, and
/// - list the configurations that the constraints allow, with the program's default first if it is among
///   them. They throw UsageError if there is none;
/// - give as `textbook` the values of the formulas, or the counts of the plan: S and W under `propagate`, and
///   0 where there is neither;
/// - have a schedule and a lower bound only from a plan, and throw UsageError for an `output`.
Kernel kernel(const std::string& text, const std::string& file_name);
Kernel kernel(const std::string& text, const std::shared_ptr<const Definition>& definition);

/// Of a workload that such a kernel made.
const Settings& problem_of(const Workload& workload);

}  // namespace catune::model::program
