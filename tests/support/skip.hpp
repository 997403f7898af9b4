// Skipping a test case that lacks a tool or data.
#pragma once

namespace catune::test {

inline bool has_skipped = false;

}  // namespace catune::test

/// Ends the test case, and CTest lists it as skipped unless it has failed before.
#define SKIP_UNLESS(condition, reason) \
  if (!(condition)) {                  \
    WARN("SKIPPED: " << (reason));     \
    catune::test::has_skipped = true;  \
    return;                            \
  }
