// What the heading of a column of times says of their unit.
#pragma once

#include <span>
#include <string>
#include <string_view>

namespace catune::formats {

struct TimeHeading {
  /// What the word "min" was taken for, where it could be either.
  enum class Min { no_doubt, minutes, minimum };

  std::string quantity;    ///< its words without the unit, in lower case: "wall_time" for "Wall time (ms)"
  double unit = 0;         ///< in seconds; 0 if it names none
  std::string unreadable;  ///< what stands where a unit would, and is no single unit of time: "ticks"
  Min min = Min::no_doubt;
};

/// Reads "Time (ms)", "t[usec]", "wallMillis", "ms per step", "Elapsed (h:mm:ss)" and the like. The `others`
/// of its table show that "t_min" is a minimum, if "t_max" is among them.
TimeHeading read_time_heading(std::string_view heading, std::span<const std::string> others = {});

}  // namespace catune::formats
