// All-pairs gravity on the rank's device, between blocks as the store holds them.
#pragma once

#include <variant>

#include <catune/kernels/local/device/all_pairs.hpp>
#include <catune/kernels/nbody/particles.hpp>

namespace catune::kernels::nbody {

class DeviceField {
 public:
  /// The work groups are those that calibration found fastest for blocks of about these sizes.
  DeviceField(const Problem& problem, const model::Machine& machine, Index targets, Index sources);

  /// The targets go to the device once in each evaluation.
  void begin_evaluation() { has_targets_ = false; }
  /// The first target is the source `first_target`, unless that is -1.
  void add(WordSpan targets, WordSpan sources, Index first_target, const Field& field);

 private:
  using AnyPairs = std::variant<device::AllPairs<float>, device::AllPairs<double>>;

  double softening_;
  AnyPairs pairs_;
  bool has_targets_ = false;
};

/// For calibration: one for each size of work group.
template <class Real>
std::vector<TimedCall> device_field_calls(Index targets, Index sources);

}  // namespace catune::kernels::nbody
