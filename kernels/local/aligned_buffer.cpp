#include <catune/kernels/local/aligned_buffer.hpp>

#include <sys/mman.h>

#include <cstdlib>
#include <new>

namespace catune::kernels {

void* allocate_aligned(std::size_t bytes) {
  constexpr std::size_t cache_line = 64, huge_page = std::size_t{2} << 20;
  const bool large = bytes >= 2 * huge_page;
  void* memory = nullptr;
  if (posix_memalign(&memory, large ? huge_page : cache_line, bytes) != 0) throw std::bad_alloc();
#ifdef MADV_HUGEPAGE
  // Whole huge pages only, so that the buffer takes no more memory than was asked for. If the system
  // declines, small pages serve.
  if (large) madvise(memory, bytes - bytes % huge_page, MADV_HUGEPAGE);
#endif
  return memory;
}

void free_aligned(void* memory) noexcept { std::free(memory); }

}  // namespace catune::kernels
