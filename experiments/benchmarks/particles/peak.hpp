// The most that one core can do in single precision.
#pragma once

namespace catune::bench {

/// Does independent multiply-adds on the widest vectors for some milliseconds, and returns their flops.
double multiply_adds();

}  // namespace catune::bench
