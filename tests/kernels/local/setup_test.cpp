#include <catune/kernels/local/aligned_buffer.hpp>
#include <catune/kernels/local/threads.hpp>

#include <hwy/targets.h>

#include "support/catch.hpp"

using namespace catune::kernels;

TEST_CASE("use_threads reports what is in force") {
  for (const int threads : {3, 1}) {
    const LocalSetup setup = use_threads(threads);
    CHECK(setup.threads == threads);
    CHECK(setup.blas_threads >= 1);
    CHECK(setup.blas_threads <= threads);
    CHECK_THAT(setup.blas, says("OpenBLAS"));
  }
  CHECK_THROWS_WITH(use_threads(0), says("positive"));

  const std::int64_t plainest = hwy::SupportedAndGeneratedTargets().back();
  hwy::SetSupportedTargetsForTest(plainest);
  CHECK(use_threads(1).vector_target == hwy::TargetName(plainest));
  hwy::SetSupportedTargetsForTest(0);
}

TEST_CASE("an aligned buffer starts on a cache line, or a huge page if it is large") {
  AlignedBuffer<double> buffer(3, 1.5);
  CHECK(reinterpret_cast<std::uintptr_t>(buffer.data()) % 64 == 0);
  buffer.resize(600'000);
  CHECK(reinterpret_cast<std::uintptr_t>(buffer.data()) % (2 << 20) == 0);
  CHECK(buffer[2] == 1.5);
  CHECK(buffer.back() == 0);
}
