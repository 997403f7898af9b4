// Selects the configurations that a runtime object starts with: from the keys, the table or the model.
#pragma once

#include <functional>
#include <string>
#include <vector>

#include <catune/model/machine/machine.hpp>
#include <catune/model/workload.hpp>
#include <catune/runtime/internal/group.hpp>
#include <catune/runtime/tuned.hpp>

namespace catune::runtime::detail {

/// The caller's problem, as the keys of a kernel.
struct Description {
  std::string kernel;
  std::vector<std::string> reserved;               ///< problem keys that the user may not give
  std::function<void(model::Settings&)> complete;  ///< adds to those that the user gave
  Index threads = 1;
  /// Problem keys that price the redistribution from the caller's layout and back. A table may lack them.
  model::Settings as_called;
  /// Optional: makes a more exact workload than the keys alone would, which must not outlive this function.
  std::function<std::unique_ptr<model::Workload>(const model::Settings& problem)> workload;
  /// Optional: adapts a chosen configuration to facts that the model lacks, as far as the keys allow.
  std::function<void(model::Settings& config, const model::Narrowing& asked)> refit;
};

struct Selection {
  std::vector<model::Settings> configs;  ///< more than one if they are to be timed
  std::vector<double> predicted_seconds;
  std::vector<double> memory_bytes;  ///< predicted, to break ties
  Match match = Match::model;        ///< of the first
  std::string machine;
  bool machine_differs = false;
  std::vector<Index> ranks_by_switch;
  model::Machine rates;  ///< only the profile's rates of the local kernels
};

/// Collective. Whether the keys have precision=single.
bool asks_for_single(Group& group, const std::string& kernel, const Options& options);

/// Rank 0 reads the files and decides, and all get its answer.
Selection select(Group& group, const Description& description, const Options& options, Index ranks_per_node);

}  // namespace catune::runtime::detail
