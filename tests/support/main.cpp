// The main() of every test program. Its status is 4 only if a case was skipped and nothing failed.
#if __has_include(<catch2/catch_session.hpp>)
#include <catch2/catch_session.hpp>
#else
#define CATCH_CONFIG_RUNNER
#include <catch2/catch.hpp>
#endif

#include "support/skip.hpp"

int main(int argc, char** argv) {
  constexpr int skipped = 4;  // Catch2 v3 tells CTest so
  // Catch2 v2 returns the number of failed assertions.
  const int status = Catch::Session().run(argc, argv);
  if (status != 0) return status == skipped ? 1 : status;
  return catune::test::has_skipped ? skipped : 0;
}
