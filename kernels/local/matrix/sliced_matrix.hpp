// Sliced ELLPACK with sorted rows (SELL-8-sigma; Kreutzer et al. 2014), the form of A for narrow products.
//
// A slice is eight rows of about one length, stored step by step: the first nonzero of each, then the second
// of each. So eight sums advance together, and a row's end is no branch to mispredict. A shorter row repeats
// its last column with the value 0. The form takes the place of the entries in their own memory, so it
// travels as they do.
#pragma once

#include <array>
#include <cstdint>
#include <span>

#include <catune/kernels/local/matrix/sparse_panel.hpp>

namespace catune::kernels::detail {

inline constexpr int slice_rows = 8;

struct Slice {
  enum class Kind : std::uint16_t {
    diagonal,  ///< adjacent rows, each one column to the right of the last: one 32-bit index a step
    narrow,    ///< eight 16-bit indices a step
    wide,      ///< eight 32-bit indices a step
  };

  std::uint32_t first_step;   ///< its steps end where those of the next slice begin
  std::uint32_t first_index;  ///< in pairs of bytes
  std::uint32_t first_row;    ///< `rows` count from here, and this from SlicedHeader::first_row
  std::uint32_t first_col;    ///< likewise for the indices
  Kind kind;
  std::uint16_t count;  ///< of rows; beyond them, the last is repeated
  std::array<std::uint16_t, slice_rows> rows;
};

/// It is followed by the slices, one more that ends them, the values, and the indices.
struct SlicedHeader {
  /// No entry has this row.
  static constexpr std::uint32_t sliced_mark = UINT32_MAX;

  std::uint32_t mark = sliced_mark;
  std::uint32_t slices = 0;
  std::uint32_t first_row = 0;  ///< the least and the greatest global indices
  std::uint32_t last_row = 0;
  std::uint32_t first_col = 0;
  std::uint32_t used_rows = 0;
};

struct SlicedView {
  SlicedHeader header;
  const Slice* slices;
  const double* values;
  const std::uint16_t* indices;
  bool is_single;
};

inline bool is_sliced(std::span<const Nonzero> entries) {
  return !entries.empty() && entries.front().row == SlicedHeader::sliced_mark;
}
/// The entries must be sliced.
SlicedView sliced_view(const SparseView& a);

/// C = AB or C += AB for the rows of some slices. B and C begin at the header's first column and row.
void multiply_slices(const SlicedView& a, std::uint32_t begin, std::uint32_t end,
                     const MatrixView<const double>& b, const MatrixView<double>& c, Write write);

}  // namespace catune::kernels::detail
