// Reads a table of timings: a row for each run, with its keys, its layout and its times.
#pragma once

#include <filesystem>
#include <map>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include <catune/model/keys/keys.hpp>
#include <catune/results/named_regions.hpp>

namespace catune::tuner::timings {

/// What some columns hold, by heading: a key, a time, a part of the layout, "region" or "ignore".
using Meanings = std::map<std::string, std::string>;

/// A file's table, read once.
struct TimingsText {
  std::filesystem::path path;
  std::string text;
  bool is_converted = false;       ///< from another format, so its lines are not the file's
  Meanings meanings;               ///< that the format implies
  std::vector<std::string> notes;  ///< on what the conversion assumed
  bool skips_untimed = false;      ///< a row without a time is left out, and not refused
};

/// A table, or one of Extra-P's formats, of which `metric` picks the values. Throws ReadError.
TimingsText open_timings(const std::filesystem::path& path, const std::string& metric = "");

/// Throws a ReadError, with the line if the table has the file's lines.
[[noreturn]] void refuse_row(const TimingsText& table, model::Index line, const std::string& cause);

/// One row: a run, or one repetition of it.
struct Timing {
  model::Index line = 0;
  model::Settings keys;    ///< the kernel's keys whose cells are not empty
  model::Settings layout;  ///< likewise of: ranks, ranks_per_node, nodes, threads and machine
  model::Seconds seconds;
  std::string failure;
  results::RegionSeconds regions;
};

/// Several columns that `meanings` takes as the total are repetitions. If it gives only phases and regions,
/// their sum is the total. Each of its columns must be there. `notes` gets the assumptions made. Throws
/// ReadError.
std::vector<Timing> read_timings(const TimingsText& table, std::span<const model::Key> keys,
                                 const Meanings& meanings, std::vector<std::string>* notes = nullptr);

/// A column before anything is known of its meaning.
struct RawColumn {
  std::string heading;
  std::vector<std::string> cells;  ///< a missing value is empty
  std::vector<double> numbers;     ///< of each cell, NaN if it is missing; none if any is text
  bool has_durations = false;      ///< such as 1:30 or 2m5s, which are in `numbers` as seconds
};

/// Throws ReadError.
std::vector<RawColumn> raw_columns(const TimingsText& table);

/// What stands for an empty cell among the values of a key that an import has proposed.
inline const std::string no_value = "none";
/// Text as a choice, which holds no space or comma.
std::string as_choice(std::string_view text);

struct TimingsColumn {
  std::string name;  ///< of its key or phase; empty if it is ignored or only a region
  const model::Key* key = nullptr;
  bool is_layout = false;
  double model::Seconds::*phase = nullptr;
  double unit = 0;     ///< of a time, in seconds
  std::string note;    ///< on a doubtful unit
  std::string region;  ///< its name, if it is one

  bool holds_failures() const { return name == "failure" && key == nullptr; }
  bool holds_successes() const { return name == "success" && key == nullptr; }
  bool holds_total() const { return phase == &model::Seconds::total; }
};

/// "Ranks per node" becomes "ranks_per_node", and "Time (ms)" becomes "time_ms".
std::string plain_name(std::string_view heading);
/// Whether a heading stands for the ranks where no other does, as p and cores do.
bool may_count_ranks(std::string_view heading);
/// None for an unknown heading. The keys take precedence.
std::optional<TimingsColumn> column_named(std::string_view heading, std::span<const model::Key> keys);

/// `units` is the row below the headings, if there is one. Throws ReadError.
std::vector<TimingsColumn> timings_columns(const std::filesystem::path& path,
                                           const std::vector<std::string>& headings,
                                           std::span<const std::string_view> units,
                                           std::span<const model::Key> keys, const Meanings& meanings);

}  // namespace catune::tuner::timings
