#include <catune/formats/matrix.hpp>

#include <fmt/core.h>

#include <catune/formats/matrix_market.hpp>
#include <catune/formats/npy.hpp>
#include <catune/formats/rutherford_boeing.hpp>
#include <catune/formats/table.hpp>
#include <catune/formats/text.hpp>
#include <catune/formats/words.hpp>

namespace catune::formats {
namespace {

enum class Tables { refused, accepted };

bool is_missing(std::string_view cell) {
  return cell.empty() || (cell.size() <= 4 && !is_digit(cell.back()) &&
                          is_one_of(cell, {"na", "nan", "n/a", "#n/a", "null", "none"}));
}

/// The columns of a table between its row labels and its remarks.
DenseMatrix parse_table(std::string_view text, const std::filesystem::path& path, Places* gaps) {
  Table table(text, path);
  const std::size_t first = table.label_columns(), end = table.width() - table.remark_columns();
  if (first == end) throw ReadError(path, "the table has labels but no column of numbers");

  DenseMatrix matrix{0, static_cast<std::int64_t>(end - first)};
  if (!table.names().empty()) {
    matrix.column_names.assign(table.names().begin() + first, table.names().begin() + end);
  }
  for (; table.next_row(); ++matrix.rows) {
    for (std::size_t col = first; col < end; ++col)
      matrix.values.push_back(gaps != nullptr && is_missing(table.text(col)) ? NAN : table.number(col));
    if (gaps != nullptr) gaps->lines.push_back(table.line());
  }
  if (gaps == nullptr) return matrix;
  gaps->first_column = static_cast<std::int64_t>(first);
  for (std::size_t col = 0; col < table.names().size(); ++col) {
    if ((col < first || col >= end) && !table.names()[col].empty())
      gaps->other_columns.push_back(table.names()[col]);
  }
  return matrix;
}

/// A file that has lost the header its name promises would pass for a table of the wrong numbers.
void refuse_by_name(const std::filesystem::path& path) {
  const std::filesystem::path name = lower_case(path.filename().string());
  const std::string extension = (name.extension() == ".gz" ? name.stem() : name).extension();
  if (extension == ".mtx" || extension == ".mm") {
    throw ReadError(path, 1,
                    "no Matrix Market banner; start the file with a line such as "
                    "'%%MatrixMarket matrix coordinate real general'");
  }
  for (const char* boeing : {".rb", ".hb", ".rua", ".rsa", ".rra", ".rza", ".pua", ".psa", ".pra"}) {
    if (extension != boeing) continue;
    throw ReadError(path, 4,
                    "the Rutherford-Boeing header is truncated or damaged; expected Fortran "
                    "formats such as '(16I5) (20I4) (5E15.7)'");
  }
  if (extension == ".npy") throw ReadError(path, "is not a .npy file; write it with numpy.save");
}

AnyMatrix read_any(Input input, Tables tables, Places* gaps = nullptr) {
  const std::filesystem::path& path = input.path();
  if (is_npy(input.head())) return parse_npy(input.bytes(), path, gaps != nullptr);
  if (is_matrix_market(input.head())) return read_matrix_market(input);

  const std::string text = input.text();
  if (text.find_first_not_of(" \t\n") == std::string::npos) throw ReadError(path, "the file is empty");
  if (is_rutherford_boeing(text)) return parse_rutherford_boeing(text, path);
  refuse_by_name(path);
  if (tables == Tables::accepted) return parse_table(text, path, gaps);
  // Three columns of numbers could be a dense matrix or a list of entries.
  throw ReadError(path,
                  "not a sparse matrix format; valid: Matrix Market, Rutherford-Boeing, "
                  "Harwell-Boeing, .npy");
}

SparseMatrix to_sparse(const DenseMatrix& dense) {
  SparseMatrix sparse{dense.rows, dense.cols};
  for (std::int64_t at = 0; at < std::ssize(dense.values); ++at) {
    if (dense.values[at] == 0) continue;
    sparse.entries.push_back({static_cast<std::uint32_t>(at / dense.cols),
                              static_cast<std::uint32_t>(at % dense.cols), dense.values[at]});
  }
  return sparse;
}

DenseMatrix expand(const SparseMatrix& sparse, const std::filesystem::path& path) {
  const double needed = sizeof(double) * static_cast<double>(sparse.rows) * static_cast<double>(sparse.cols);
  const double memory = physical_memory_bytes();
  if (needed > memory) {
    throw ReadError(path,
                    fmt::format("a dense {} x {} matrix needs {:.0f} GB and this machine has {:.0f} GB; "
                                "give a smaller one",
                                sparse.rows, sparse.cols, needed / 1e9, memory / 1e9));
  }
  DenseMatrix dense{sparse.rows, sparse.cols, std::vector<double>(sparse.rows * sparse.cols)};
  for (const auto& [row, col, value] : sparse.entries) dense.values[row * dense.cols + col] = value;
  return dense;
}

DenseMatrix to_dense(AnyMatrix matrix, const std::filesystem::path& path) {
  if (const auto* sparse = std::get_if<SparseMatrix>(&matrix)) return expand(*sparse, path);
  return std::get<DenseMatrix>(std::move(matrix));
}

}  // namespace

SparseMatrix read_sparse(const std::filesystem::path& path) { return sparse_from(Input(path)); }

SparseMatrix sparse_from(Input input) {
  AnyMatrix matrix = read_any(std::move(input), Tables::refused);
  if (const auto* dense = std::get_if<DenseMatrix>(&matrix)) return to_sparse(*dense);
  return std::get<SparseMatrix>(std::move(matrix));
}

DenseMatrix read_dense(const std::filesystem::path& path) {
  return to_dense(read_any(Input(path), Tables::accepted), path);
}

DenseMatrix read_with_gaps(const std::filesystem::path& path, Places& places) {
  return to_dense(read_any(Input(path), Tables::accepted, &places), path);
}

}  // namespace catune::formats
