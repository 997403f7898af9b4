#include <catune/kernels/local/aligned_buffer.hpp>
#include <catune/kernels/local/threads.hpp>

#include <hwy/targets.h>

#include <cstdint>
#include <cstring>
#include <new>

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

TEST_CASE("aligned memory of any size is usable to its end, or refused") {
  for (const std::size_t bytes : {0, 1, (2 << 20) - 1, 2 << 20, (2 << 20) + 1}) {
    void* const memory = allocate_aligned(bytes);
    CHECK(reinterpret_cast<std::uintptr_t>(memory) % 64 == 0);
    std::memset(memory, 1, bytes);
    free_aligned(memory);
  }
  free_aligned(nullptr);
  CHECK_THROWS_AS(allocate_aligned(SIZE_MAX), std::bad_alloc);
  CHECK_THROWS_AS(allocate_aligned(PTRDIFF_MAX), std::bad_alloc);
}
