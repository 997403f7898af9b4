// Memory for the operands of the local kernels.
#pragma once

#include <cstddef>
#include <vector>

namespace catune::kernels {

/// Returns memory that starts on a cache line. From 2 MiB up it starts on a huge page, and the system is
/// asked to back it with them: a product that gathers rows at random otherwise misses the TLB on most rows.
void* allocate_aligned(std::size_t bytes);
void free_aligned(void* memory) noexcept;

template <class T>
struct AlignedAllocator {
  using value_type = T;

  AlignedAllocator() = default;
  template <class U>
  AlignedAllocator(const AlignedAllocator<U>&) noexcept {}

  T* allocate(std::size_t count) { return static_cast<T*>(allocate_aligned(count * sizeof(T))); }
  void deallocate(T* memory, std::size_t) noexcept { free_aligned(memory); }
  bool operator==(const AlignedAllocator&) const = default;
};

template <class T>
using AlignedBuffer = std::vector<T, AlignedAllocator<T>>;

}  // namespace catune::kernels
