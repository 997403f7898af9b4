#include "operands.hpp"

#include <algorithm>
#include <bit>
#include <charconv>
#include <filesystem>
#include <limits>
#include <numeric>
#include <random>
#include <stdexcept>
#include <unordered_set>

#include <catune/formats/matrices/matrix.hpp>

namespace catune::bench {
namespace {

using Random = std::mt19937_64;

double random_value(Random& random) { return std::uniform_real_distribution<>(-1, 1)(random); }

/// Removes ":NUMBER" from the end of `text`, and returns the number.
int take_number(std::string& text) {
  const std::size_t colon = text.rfind(':');
  int number = 0;
  const char* const end = text.data() + text.size();
  if (colon == std::string::npos || std::from_chars(&text[colon + 1], end, number).ptr != end || number < 1) {
    throw std::invalid_argument(
        "expected uniform:ROWS:DEGREE:COLS, rmat:ROWS:DEGREE:COLS, stencil:SIDE:COLS or FILE:COLS");
  }
  text.resize(colon);
  return number;
}

Nonzero uniform_entry(std::uint32_t size, Random& random) {
  std::uniform_int_distribution<std::uint32_t> index(0, size - 1);
  return {index(random), index(random), random_value(random)};
}

/// Descends into quadrants with probabilities 0.57, 0.19, 0.19 and 0.05.
Nonzero rmat_entry(std::uint32_t size, Random& random) {
  Nonzero entry{0, 0, random_value(random)};
  for (std::uint32_t half = std::bit_ceil(size) / 2; half > 0; half /= 2) {
    const auto percent = random() % 100;
    if (percent >= 76) entry.row += half;
    if ((percent >= 57 && percent < 76) || percent >= 95) entry.col += half;
  }
  return entry;
}

void generate(Operands& p, int size, int degree, Nonzero (*draw)(std::uint32_t, Random&), Random& random) {
  if (degree > size / 8) throw std::invalid_argument("the degree may be at most an eighth of the rows");
  p.rows = p.inner = size;
  std::unordered_set<std::int64_t> taken;
  while (p.nonzeros() < p.rows * degree) {
    const Nonzero entry = draw(size, random);
    if (entry.row < p.rows && entry.col < p.inner && taken.insert(entry.row * p.inner + entry.col).second) {
      p.entries.push_back(entry);
    }
  }
}

void generate_stencil(Operands& p, std::uint32_t side, Random& random) {
  if (side > 600) throw std::invalid_argument("the side of a stencil may be at most 600");
  p.rows = p.inner = std::int64_t{side} * side * side;
  for (std::uint32_t row = 0; row < p.rows; ++row) {
    p.entries.push_back({row, row, random_value(random)});
    for (const std::uint32_t stride : {1U, side, side * side}) {
      if (row / stride % side > 0) p.entries.push_back({row, row - stride, random_value(random)});
      if (row / stride % side + 1 < side) p.entries.push_back({row, row + stride, random_value(random)});
    }
  }
}

void read(Operands& p, const std::filesystem::path& file) {
  const formats::SparseMatrix matrix = formats::read_sparse(file);
  if (matrix.entries.empty()) throw std::invalid_argument(file.string() + " has no nonzeros to multiply");
  p.rows = matrix.rows;
  p.inner = matrix.cols;
  for (const formats::Triplet& entry : matrix.entries) {
    p.entries.push_back({entry.row, entry.col, entry.value});
  }
}

/// A counting sort by the `major` index, which keeps each row or column in order.
Compressed compress(const AlignedBuffer<Nonzero>& entries, std::int64_t size, std::uint32_t Nonzero::*major,
                    std::uint32_t Nonzero::*minor) {
  Compressed a{AlignedBuffer<int>(size + 1), AlignedBuffer<int>(entries.size()),
               AlignedBuffer<double>(entries.size())};
  for (const Nonzero& entry : entries) ++a.starts[entry.*major + 1];
  std::partial_sum(a.starts.begin(), a.starts.end(), a.starts.begin());
  AlignedBuffer<int> next = a.starts;
  for (const Nonzero& entry : entries) {
    const int place = next[entry.*major]++;
    a.indices[place] = static_cast<int>(entry.*minor);
    a.values[place] = entry.value;
  }
  return a;
}

}  // namespace

Operands make_operands(const std::string& text) {
  Random random(1);
  Operands p{.title = std::filesystem::path(text).filename()};
  std::string matrix = text;
  p.cols = take_number(matrix);
  if (matrix.starts_with("uniform:") || matrix.starts_with("rmat:")) {
    const int degree = take_number(matrix), size = take_number(matrix);
    generate(p, size, degree, matrix == "rmat" ? rmat_entry : uniform_entry, random);
  } else if (matrix.starts_with("stencil:")) {
    generate_stencil(p, take_number(matrix), random);
  } else {
    read(p, matrix);
  }
  if (std::max({p.rows, p.inner, p.nonzeros()}) > std::numeric_limits<int>::max()) {
    throw std::invalid_argument(p.title + " is too large for the peers' 32-bit indices");
  }

  std::ranges::sort(p.entries, {}, [](const Nonzero& entry) { return std::pair(entry.row, entry.col); });
  p.a_by_row = compress(p.entries, p.rows, &Nonzero::row, &Nonzero::col);
  p.a_by_column = compress(p.entries, p.inner, &Nonzero::col, &Nonzero::row);

  p.b_by_row.resize(p.inner * p.cols);
  p.b_by_column.resize(p.inner * p.cols);
  for (std::int64_t k = 0; k < p.inner; ++k) {
    for (std::int64_t j = 0; j < p.cols; ++j) {
      p.b_by_row[k * p.cols + j] = p.b_by_column[j * p.inner + k] = random_value(random);
    }
  }
  p.c.resize(p.rows * p.cols);
  return p;
}

}  // namespace catune::bench
