// The Matrix Market exchange format (Boisvert, Pozo and Remington, NIST), for real matrices.
#pragma once

#include <filesystem>
#include <string>
#include <string_view>
#include <variant>

#include <catune/formats/matrix.hpp>

namespace catune::formats {

/// A matrix in the form that its file holds.
using AnyMatrix = std::variant<SparseMatrix, DenseMatrix>;

bool is_matrix_market(std::string_view text);

/// A coordinate file gives a sparse matrix and an array file a dense one. `text` is the decoded `path`.
AnyMatrix parse_matrix_market(const std::string& text, const std::filesystem::path& path);

}  // namespace catune::formats
