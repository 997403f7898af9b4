#include <catune/formats/matrix_market.hpp>

#include <fmt/core.h>

#include <catune/formats/assemble.hpp>
#include <catune/formats/words.hpp>

namespace catune::formats {
namespace {

/// Walks over the text once. Its terminating zero ends every loop, so none checks bounds, and lines are
/// counted only when there is an error to report.
class Scanner {
 public:
  Scanner(const std::string& text, const std::filesystem::path& path)
      : begin_(text.c_str()), at_(begin_), end_(begin_ + text.size()), path_(path) {}

  const std::filesystem::path& path() const { return path_; }
  std::int64_t line() const { return 1 + std::count(begin_, at_ == end_ ? at_ - 1 : at_, '\n'); }
  std::int64_t bytes_left() const { return end_ - at_; }
  [[noreturn]] void fail(const std::string& cause) const { throw ReadError(path_, line(), cause); }

  void skip_empty_lines() {
    while (is_blank(*at_) || *at_ == '\n') ++at_;
  }

  /// Moves past blank lines and comments. Returns false at the end of the file.
  bool find_data() {
    for (skip_empty_lines(); *at_ == '%'; skip_empty_lines()) at_ = std::find(at_, end_, '\n');
    return at_ != end_;
  }

  /// Empty at the end of a line.
  std::string_view word() {
    skip_blanks();
    const char* start = at_;
    while (!ends_word(*at_)) ++at_;
    return {start, at_};
  }

  std::int64_t count(const char* what) {
    skip_blanks();
    const char* digit = at_;
    std::uint64_t value = 0;
    for (; is_digit(*digit); ++digit) value = 10 * value + (*digit - '0');
    if (digit == at_ || digit - at_ > 18 || !ends_word(*digit)) return unusual_count(what);
    at_ = digit;
    return static_cast<std::int64_t>(value);
  }

  /// Reads an index in 1..size and returns it 0-based.
  std::uint32_t index(const char* what, std::int64_t size) {
    const std::int64_t value = count(what);
    if (value < 1 || value > size) fail_range(what, value, size);
    return static_cast<std::uint32_t>(value - 1);
  }

  double value() {
    skip_blanks();
    double value = 0;
    const auto [end, error] = std::from_chars(at_, end_, value);
    if (error != std::errc() || !ends_word(*end) || !std::isfinite(value)) return unusual_value();
    at_ = end;
    return value;
  }

  void end_line(const char* layout) {
    skip_blanks();
    if (*at_ != '\n' && *at_ != '%' && at_ != end_) fail_extra(layout);
  }

 private:
  static bool ends_word(char c) { return is_blank(c) || c == '\n' || c == '\0'; }

  void skip_blanks() {
    while (is_blank(*at_)) ++at_;
  }

  [[gnu::cold]] std::int64_t unusual_count(const char* what) {
    const std::string_view text = word();
    const double value = parse_number(text).value_or(-1);
    if (value >= 0 && value < 0x1p63 && value == std::floor(value)) return static_cast<std::int64_t>(value);
    fail_word(text, fmt::format("the {}, a whole number from 0 to 2^63 - 1", what));
  }

  [[gnu::cold]] double unusual_value() {
    const std::string_view text = word();
    const double value = parse_number(text).value_or(NAN);
    if (!std::isfinite(value)) fail_word(text, "a value, a finite number such as -1.5e3");
    return value;
  }

  [[noreturn]] void fail_word(std::string_view found, std::string_view expected) const {
    if (!found.empty()) fail(fmt::format("found {} but expected {}", excerpt(found), expected));
    fail(fmt::format("{}; expected {}", at_ == end_ ? "the file is truncated" : "the line ends early",
                     expected));
  }

  [[noreturn]] void fail_range(const char* what, std::int64_t value, std::int64_t size) const {
    fail(fmt::format("{} {} is out of range; indices run from 1 to {}", what, value, size));
  }

  [[noreturn]] void fail_extra(const char* layout) {
    fail(fmt::format("unexpected {}; by the banner this line is '{}'", excerpt(word()), layout));
  }

  const char* begin_;
  const char* at_;
  const char* end_;
  const std::filesystem::path& path_;
};

struct Header {
  bool array = false;
  bool pattern = false;
  Symmetry symmetry = Symmetry::general;
  std::int64_t rows = 0, cols = 0;
  std::uint64_t entries = 0;  ///< lines of data
};

Header read_banner(Scanner& scanner) {
  const auto keyword = [&](const char* what, std::initializer_list<std::string_view> choices) {
    std::string word = lower_case(scanner.word());
    if (std::find(choices.begin(), choices.end(), word) != choices.end()) return word;
    if (word == "complex" || word == "hermitian") {
      scanner.fail(word + " matrices are not supported; give a real, integer or pattern one");
    }
    std::string valid;
    for (const std::string_view choice : choices) valid.append(valid.empty() ? "" : ", ").append(choice);
    scanner.fail(fmt::format("the banner's {} is {}; valid: {}", what,
                             word.empty() ? "missing" : excerpt(word), valid));
  };

  Header header;
  scanner.skip_empty_lines();
  scanner.word();
  keyword("object", {"matrix"});
  header.array = keyword("format", {"coordinate", "array"}) == "array";
  header.pattern =
      keyword("field", {"real", "double", "integer", "unsigned-integer", "pattern"}) == "pattern";
  const std::string symmetry = keyword("symmetry", {"general", "symmetric", "skew-symmetric"});
  if (symmetry != "general") header.symmetry = symmetry == "symmetric" ? Symmetry::symmetric : Symmetry::skew;
  if (header.array && header.pattern) scanner.fail("an array cannot be a pattern; declare it real");
  scanner.end_line("%%MatrixMarket matrix FORMAT FIELD SYMMETRY");
  return header;
}

Header read_header(Scanner& scanner) {
  Header header = read_banner(scanner);
  scanner.find_data();
  header.rows = scanner.count("number of rows");
  header.cols = scanner.count("number of columns");
  check_shape(header.rows, header.cols, header.symmetry, scanner.path(), scanner.line());

  const std::uint64_t rows = header.rows;
  if (!header.array) {
    header.entries = scanner.count("number of entries");
  } else if (header.symmetry == Symmetry::general) {
    header.entries = rows * header.cols;
  } else {
    header.entries = rows * (header.symmetry == Symmetry::skew ? rows - 1 : rows + 1) / 2;
  }
  scanner.end_line(header.array ? "ROWS COLUMNS" : "ROWS COLUMNS ENTRIES");

  // No entry is shorter than a line end and a digit. This bounds every allocation by the size of the file.
  if (header.entries > static_cast<std::uint64_t>(scanner.bytes_left() / 2)) {
    scanner.fail(
        fmt::format("the header declares {} entries but only {} bytes follow; the file is truncated "
                    "or the header is wrong",
                    header.entries, scanner.bytes_left()));
  }
  return header;
}

template <class ReadEntry>
void for_each_entry(Scanner& scanner, std::uint64_t entries, ReadEntry read_entry) {
  for (std::uint64_t done = 0; done < entries; ++done) {
    if (!scanner.find_data()) {
      scanner.fail(fmt::format("the file ends after {} of {} entries; it is truncated or the header is wrong",
                               done, entries));
    }
    read_entry();
  }
  if (scanner.find_data()) {
    scanner.fail(fmt::format("more entries than the {} that the header declares; correct it", entries));
  }
}

SparseMatrix read_coordinates(Scanner& scanner, const Header& header) {
  std::vector<Triplet> stored;
  stored.reserve(header.entries);
  for_each_entry(scanner, header.entries, [&] {
    const std::uint32_t row = scanner.index("row index", header.rows);
    const std::uint32_t col = scanner.index("column index", header.cols);
    stored.push_back({row, col, header.pattern ? 1.0 : scanner.value()});
    scanner.end_line(header.pattern ? "ROW COLUMN" : "ROW COLUMN VALUE");
  });
  return assemble(header.rows, header.cols, stored, header.symmetry, scanner.path());
}

/// Values run down the columns: all of each, or with symmetry its part of the lower triangle.
DenseMatrix read_array(Scanner& scanner, const Header& header) {
  const bool general = header.symmetry == Symmetry::general;
  const auto top = [&](std::int64_t col) { return general ? 0 : col + (header.symmetry == Symmetry::skew); };

  DenseMatrix matrix{header.rows, header.cols, std::vector<double>(header.rows * header.cols)};
  std::int64_t row = top(0), col = 0;
  for_each_entry(scanner, header.entries, [&] {
    const double value = scanner.value();
    scanner.end_line("VALUE");
    matrix.values[row * matrix.cols + col] = value;
    if (!general) matrix.values[col * matrix.cols + row] = mirror_sign(header.symmetry) * value;
    if (++row == matrix.rows) row = top(++col);
  });
  return matrix;
}

}  // namespace

bool is_matrix_market(std::string_view text) {
  const std::size_t start = text.find_first_not_of(" \t\n");
  if (start == std::string_view::npos) return false;
  const std::string banner = lower_case(text.substr(start, 14));
  return banner.starts_with("%%matrixmarket") || banner.starts_with("%matrixmarket");
}

AnyMatrix parse_matrix_market(const std::string& text, const std::filesystem::path& path) {
  Scanner scanner(text, path);
  const Header header = read_header(scanner);
  if (header.array) return read_array(scanner, header);
  return read_coordinates(scanner, header);
}

}  // namespace catune::formats
