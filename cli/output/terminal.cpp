#include <catune/cli/output/terminal.hpp>

#include <fmt/format.h>
#include <unistd.h>

#include <algorithm>
#include <chrono>

#include <catune/results/tables/labels.hpp>

namespace catune::cli {
namespace {

double steady_seconds() {
  return std::chrono::duration<double>(std::chrono::steady_clock::now().time_since_epoch()).count();
}

thread_local Transcript* transcript = nullptr;

}  // namespace

Transcript::Transcript() { transcript = this; }
Transcript::~Transcript() { transcript = nullptr; }

void Terminal::erase_bar() {
  if (std::exchange(bar_shown_, false)) std::fputs("\r\033[K", stderr);
}

void Terminal::flush() {
  erase_bar();
  if (transcript != nullptr) transcript->notes += std::exchange(notes_, "");
  std::fputs(std::exchange(notes_, "").c_str(), stderr);
}

Terminal::~Terminal() {
  if (std::uncaught_exceptions() > 0) notes_.clear();
  flush();
}

void Terminal::note(std::string_view text) { notes_ += results::one_line(text) + '\n'; }

void Terminal::show(std::string_view line) {
  note(line);
  flush();
}

void Terminal::print(std::string_view text) {
  flush();
  if (transcript != nullptr) {
    transcript->output += text;
    return;
  }
  fmt::print("{}", text);
  std::fflush(stdout);
}

void Terminal::expect(double seconds) { time_left_.expect(steady_seconds(), seconds); }

void Terminal::start_part(Index left) { time_left_.start_part(steady_seconds(), left); }

void Terminal::step(std::string_view task, Index done, Index total) {
  const bool is_logged = time_left_.step(steady_seconds(), task, done, total);
  const bool has_bar = transcript == nullptr && isatty(STDERR_FILENO) != 0;
  if (is_logged && !has_bar)
    note(fmt::format("{}{}{}", task, done > 0 ? fmt::format(": {} of {}", done, total) : "",
                     time_left_.label()));
  flush();
  if (!has_bar || done >= total) return;
  constexpr Index width = 20;
  // With wrapping off, a line that is too long can still be erased.
  fmt::print(stderr, "\033[?7l{} [{:<{}}] {}/{}{}\033[?7h", results::one_line(task),
             std::string(width * done / total, '#'), width, done, total, time_left_.label());
  bar_shown_ = true;
}

std::string columns(const std::vector<Row>& rows, std::size_t text_columns) {
  std::vector<std::size_t> widths;
  for (const Row& row : rows) {
    widths.resize(std::max(widths.size(), row.size()));
    for (std::size_t i = 0; i < row.size(); ++i) widths[i] = std::max(widths[i], row[i].size());
  }
  std::string text;
  for (const Row& row : rows) {
    for (std::size_t i = 0; i < row.size(); ++i) {
      text += i < text_columns ? fmt::format("  {:<{}}", row[i], widths[i])
                               : fmt::format("  {:>{}}", row[i], widths[i]);
    }
    while (text.ends_with(' ')) text.pop_back();
    text += '\n';
  }
  return text;
}

std::vector<Row> without_blank_columns(std::vector<Row> rows) {
  for (std::size_t column = rows.front().size(); column-- > 1;) {
    const auto is_blank = [&](const Row& row) {
      return row[column] == "-" || row[column] == "0" || row[column] == "0 B";
    };
    if (!std::all_of(rows.begin() + 1, rows.end(), is_blank)) continue;
    for (Row& row : rows) row.erase(row.begin() + static_cast<std::ptrdiff_t>(column));
  }
  return rows;
}

}  // namespace catune::cli
