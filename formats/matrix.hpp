// Matrices in memory, and reading them from any supported format.
#pragma once

#include <cstdint>
#include <filesystem>
#include <string>
#include <vector>

#include <catune/formats/error.hpp>

namespace catune::formats {

/// The indices begin, ..., end - 1.
struct Range {
  std::int64_t begin = 0, end = 0;

  std::int64_t size() const { return end - begin; }
  bool contains(std::int64_t index) const { return begin <= index && index < end; }
  bool operator==(const Range&) const = default;
};

struct Triplet {
  std::uint32_t row, col;
  double value;

  bool operator==(const Triplet&) const = default;
};

/// The most rows or columns that a matrix may have.
inline constexpr std::int64_t max_dimension = UINT32_MAX;

/// Entries are 0-based, nonzero, unique, and sorted by row and then column. No symmetry is implied.
struct SparseMatrix {
  std::int64_t rows = 0, cols = 0;
  std::vector<Triplet> entries;

  bool operator==(const SparseMatrix&) const = default;
};

/// Row-major.
struct DenseMatrix {
  std::int64_t rows = 0, cols = 0;
  std::vector<double> values;
  std::vector<std::string> column_names;  ///< from the header of a table; empty for other formats

  bool operator==(const DenseMatrix&) const = default;
};

/// Reads Matrix Market, Rutherford-Boeing, Harwell-Boeing or .npy, gzipped or not, whatever the file is
/// called. Symmetry is expanded, duplicates are summed and zeros are dropped. Throws ReadError.
SparseMatrix read_sparse(const std::filesystem::path& path);

class Input;
SparseMatrix sparse_from(Input input);

/// Reads what read_sparse() does, or a table of numbers less its header, row labels and remarks.
DenseMatrix read_dense(const std::filesystem::path& path);

/// Where the numbers of a table stand in its file.
struct Places {
  std::vector<std::int64_t> lines;  ///< by row; none for other formats
  std::int64_t first_column = 0;
  std::vector<std::string> other_columns;  ///< the names of those that hold labels or remarks
};

/// As read_dense(), but an empty cell, NA and the like are NaN.
DenseMatrix read_with_gaps(const std::filesystem::path& path, Places& places);

}  // namespace catune::formats
