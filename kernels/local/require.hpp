// Argument checks cheap enough for calls that last tens of nanoseconds.
#pragma once

#include <stdexcept>

namespace catune::kernels::detail {

inline void require(bool condition, const char* complaint) {
  if (!condition) [[unlikely]] {
    throw std::invalid_argument(complaint);
  }
}

}  // namespace catune::kernels::detail
