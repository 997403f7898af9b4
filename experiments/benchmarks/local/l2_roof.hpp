// The roof of a wide sparse product whose rows of B are not found in L1: each multiply-add loads a word, at
// best from L2.
#pragma once

#include <cstdint>

namespace catune::bench {

/// Sums this many words, in random rows of 512 bytes of a table of 256 KiB, and does nothing else.
double gather_from_l2(std::int64_t words);

}  // namespace catune::bench
