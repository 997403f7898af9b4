#include <catune/kernels/comm/call_timer.hpp>
#include <catune/kernels/comm/yardstick.hpp>

#include "support/catch.hpp"

using namespace catune::kernels;

TEST_CASE("a call that is timed again is undone, and so takes effect once") {
  int runs = 0;
  int sum = 0;
  const auto run = [&] { ++runs, ++sum; };
  const Call undoable{run, [&] { return [&sum, kept = sum] { sum = kept; }; }};
  CallTimer timer(0);
  CHECK(timer.seconds(undoable, 0) > 0);
  CHECK(runs == 1);
  timer.seconds(undoable, 1e-6);
  CHECK(runs >= 4);
  CHECK(sum == 2);

  // Neither a long call nor one that cannot be undone runs twice.
  runs = 0;
  timer.seconds(undoable, 1);
  timer.seconds({run, [] { return Undo{}; }}, 1e-6);
  CHECK(runs == 2);
}

TEST_CASE("times are scaled only if there is a yardstick") {
  CHECK(slowdown(1e-6, 0) == 1);
  CHECK(slowdown(5e-7, 5e-7) == 1);
  CHECK(slowdown(1e-6, 5e-7) > 1.3);
  CHECK(slowdown(1e-6, 5e-7) < 2);
}
