// Cases that end in each way, for test_scripts.py to see what CTest would make of them.
#include "support/catch.hpp"

TEST_CASE("passes") { SUCCEED(); }

TEST_CASE("skips") { SKIP_UNLESS(false, "on purpose"); }

TEST_CASE("fails and skips") {
  FAIL_CHECK("on purpose");
  SKIP_UNLESS(false, "on purpose");
}

TEST_CASE("fails 4 times") {
  for (int failure = 0; failure < 4; ++failure) FAIL_CHECK("on purpose");
}
