// The threads and instruction sets that the local kernels run on.
#pragma once

#include <string>

namespace catune::kernels {

/// What is in force, which may be less than was asked for.
struct LocalSetup {
  int threads;                ///< in an OpenMP team
  int blas_threads;           ///< in a dense product
  std::string blas;           ///< the library's version and build options, and the core it is tuned for
  std::string vector_target;  ///< Highway's name for the instruction set; AVX3 is AVX-512
};

/// Sets the threads of OpenMP, for the calling thread, and of OpenBLAS, for the process.
/// Throws std::invalid_argument unless `threads` is positive.
LocalSetup use_threads(int threads);

}  // namespace catune::kernels
