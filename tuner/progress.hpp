// How long work tells the user what it is doing.
#pragma once

#include <string_view>

#include <catune/model/index.hpp>

namespace catune::tuner {

using model::Index;

/// By default it says nothing.
class Progress {
 public:
  virtual ~Progress() = default;

  /// Something that the user should know, such as what had to be assumed.
  virtual void note(std::string_view /*text*/) {}
  /// A line of a run's own progress, to be shown at once.
  virtual void tell(std::string_view /*line*/) {}
  virtual void step(std::string_view /*task*/, Index /*done*/, Index /*total*/) {}
  /// How much longer all of the work is expected to take, where that is known better than the steps tell.
  virtual void expect(double /*seconds*/) {}
};

}  // namespace catune::tuner
