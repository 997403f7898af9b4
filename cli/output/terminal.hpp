// Progress on standard error, and aligned tables for standard output.
#pragma once

#include <string>
#include <vector>

#include <catune/cli/output/time_left.hpp>
#include <catune/tuner/progress.hpp>

namespace catune::cli {

using tuner::counted;

/// A bar on a terminal; elsewhere, a line for each step. Both have the time left. Notes wait until work
/// begins or the command has succeeded, so that bad input gets one line and no more.
class Terminal final : public tuner::Progress {
 public:
  Terminal() = default;
  Terminal(const Terminal&) = delete;
  Terminal& operator=(const Terminal&) = delete;
  ~Terminal() override;

  void note(std::string_view text) override;
  void show(std::string_view line) override;
  void step(std::string_view task, Index done, Index total) override;
  void expect(double seconds) override;
  /// One of a command's searches or cases begins. `left` includes it. The parts so far give the time left.
  void start_part(Index left);
  /// Writes to standard output, after the notes.
  void print(std::string_view text);

 private:
  void erase_bar();
  void flush();

  std::string notes_;
  TimeLeft time_left_;
  bool bar_shown_ = false;
};

/// While it lives, what this thread's terminals would write is kept here.
class Transcript {
 public:
  Transcript();
  Transcript(const Transcript&) = delete;
  Transcript& operator=(const Transcript&) = delete;
  ~Transcript();

  std::string output;
  std::string notes;
};

using Row = std::vector<std::string>;

/// The first `text_columns` are aligned to the left, and the others to the right. Rows may be short.
std::string columns(const std::vector<Row>& rows, std::size_t text_columns);

/// Drops the columns in which no row below the first has a figure.
std::vector<Row> without_blank_columns(std::vector<Row> rows);

}  // namespace catune::cli
