// Local kernels: the routines that a rank calls between messages. Calibration times each on a grid of shapes,
// and a profile keeps a table of its rates.
#pragma once

#include <array>
#include <initializer_list>
#include <string>
#include <vector>

#include <catune/model/plan/grid.hpp>

namespace catune::model {

class Accesses;
class SharedWork;

/// What runs a local kernel.
enum class Processor { core, device_in_single, device_in_double };

struct LocalKernel {
  std::string name;                       ///< of its table in a profile
  std::vector<Axis> axes;                 ///< the shapes at which calibration times it
  const LocalKernel* fallback = nullptr;  ///< prices it in a profile that lacks its table
  Processor processor = Processor::core;

  bool is_on_device() const { return processor != Processor::core; }
};

/// A share of some work that runs at the rate of another table, at the same shape.
struct RateShare {
  const LocalKernel* kernel = nullptr;
  double share = 0;

  bool operator==(const RateShare&) const = default;
};

/// What some work asks of a rank's device, beside flops.
struct DeviceUse {
  double launches = 0;
  double transfers = 0;  ///< either way between the host and the device
  double transferred_bytes = 0;
  double streamed_bytes = 0;  ///< through the device's memory

  bool operator==(const DeviceUse&) const = default;
};

/// Local work, in the terms in which a profile prices it.
struct Load {
  double flops = 0;
  double streamed_bytes = 0;            ///< cleared or copied besides
  double touched_bytes = 0;             ///< by the flops; a table's rate covers them only in cache
  double working_set_bytes = 0;         ///< size of the arrays that hold both kinds; 0 if they are in cache
  double operations = 0;                ///< other work, that takes as long as so many flops
  const Accesses* accesses = nullptr;   ///< whose cache misses add to the time; the schedule owns them
  const SharedWork* shared = nullptr;   ///< gives the time of the flops, in place of a table; likewise
  const LocalKernel* kernel = nullptr;  ///< does the flops; without one they take the profile's general rate
  std::array<double, 3> shape{};        ///< a point in that kernel's table
  std::array<RateShare, 2> others{};    ///< each counts only in a profile that has its table
  DeviceUse device{};
  double flops_at_once = 1;  ///< so many take the time of one in the table, as floats in a double's place do

  bool operator==(const Load&) const = default;
};

/// A local kernel with the types of its coordinates: double for a size, or an enumeration for a
/// choice_axis().
template <class... Coordinates>
struct TypedLocalKernel : LocalKernel {
  /// The load as a call of this kernel at a shape.
  Load at(Coordinates... shape, Load load) const {
    load.kernel = this;
    load.shape = {static_cast<double>(shape)...};
    return load;
  }
};

/// An axis of cases, with nothing between them. Profiles store the enumerators' values, which rise from 1.
template <class Case>
Axis choice_axis(std::string name, std::initializer_list<Case> cases) {
  Axis axis{std::move(name), {}, true};
  for (const Case each : cases) axis.points.push_back(static_cast<double>(each));
  return axis;
}

}  // namespace catune::model
