// Recognises the columns of a table of timings by their headings. See docs/reference/program-files.md.
#include <fmt/format.h>

#include <algorithm>
#include <optional>
#include <utility>

#include <catune/formats/error.hpp>
#include <catune/formats/text/words.hpp>
#include <catune/formats/timings/time_heading.hpp>
#include <catune/model/error.hpp>
#include <catune/model/program/definition.hpp>
#include <catune/tuner/timings/file.hpp>

namespace catune::tuner::timings {
namespace {

using formats::excerpt;
using formats::ReadError;
using formats::TimeHeading;
using model::Key;

const std::vector<Key> layout_keys{{.name = "ranks", .least = 1, .most = model::most_ranks},
                                   {.name = "ranks_per_node", .least = 1},
                                   {.name = "nodes", .least = 1},
                                   {.name = "threads", .least = 1},
                                   {.name = "machine", .type = model::Type::text}};

const std::map<std::string, std::string> column_synonyms{
    {"seconds", "total"},    {"time", "total"},      {"runtime", "total"}, {"elapsed", "total"},
    {"elapsedraw", "total"}, {"np", "ranks"},        {"nprocs", "ranks"},  {"procs", "ranks"},
    {"ntasks", "ranks"},     {"processes", "ranks"}, {"nnodes", "nodes"},  {"cluster", "machine"}};

std::string usual_name(const std::string& name) {
  return column_synonyms.contains(name) ? column_synonyms.at(name) : name;
}

[[noreturn]] void refuse_column(const std::filesystem::path& path, const std::string& heading,
                                const std::string& meaning, std::span<const Key> keys) {
  std::vector<std::string> names{"seconds", "compute", "shift", "collective", "idle", "region", "failure"};
  for (const std::span<const Key> list : {std::span(layout_keys), keys}) {
    for (const Key& key : list) names.push_back(key.name);
  }
  throw ReadError(path, fmt::format("{}; or give --column '{}=KEY' or --ignore '{}'",
                                    model::unknown_name("column", meaning, names), heading, heading));
}

/// The sources of the unit of a column of times, by falling precedence.
struct UnitEvidence {
  std::string meaning;  ///< from --column; empty without that
  std::string_view below;
  std::string heading;
  TimeHeading read;
};

void set_unit(TimingsColumn& column, const UnitEvidence& said, const std::filesystem::path& path) {
  const auto option = [&](std::string_view unit) {
    return fmt::format("--column '{}={}_{}'", said.heading, column.name, unit);
  };
  // "seconds" is the usual name of a time, whatever its unit.
  if (!('_' + plain_name(said.meaning)).ends_with("_seconds")) {
    column.unit = formats::read_time_heading(said.meaning).unit;
    if (column.unit > 0) return;
  }
  const TimeHeading& read = said.read;
  if (!plain_name(said.below).empty()) {
    const TimeHeading below = formats::read_time_heading(fmt::format("({})", plain_name(said.below)));
    const bool conflicts = read.min == TimeHeading::Min::no_doubt && read.unit > 0 && read.unit != below.unit;
    if (!below.unreadable.empty() || conflicts || (below.unit == 0 && !below.quantity.empty())) {
      throw ReadError(
          path, fmt::format("{} cannot be the unit of the column {}; times are in s, ms, us, ns, min or h",
                            excerpt(said.below), excerpt(said.heading)));
    }
    column.unit = below.unit;
    if (column.unit > 0) return;
  }
  if (!read.unreadable.empty()) {
    throw ReadError(path, fmt::format("{} leaves the unit of the column {} in doubt; give it as in {}, with "
                                      "s, ms, us, ns, min or h",
                                      excerpt(read.unreadable), excerpt(said.heading), option("ms")));
  }
  column.unit = read.unit > 0 ? read.unit : 1;
  const auto note = [&](std::string_view taken, std::string_view other, std::string_view unit) {
    column.note = fmt::format("taking the column {} to be {}; if it is {}, give {}", excerpt(said.heading),
                              taken, other, option(unit));
  };
  if (read.min == TimeHeading::Min::minutes) {
    note("in minutes", "a minimum in seconds", "s");
  } else if (read.min == TimeHeading::Min::minimum) {
    note("a minimum in seconds", "in minutes", "min");
  } else if (read.unit == 0 && !said.meaning.empty() && column.region.empty() &&
             !column_named(said.heading, {})) {
    note("in seconds", "in milliseconds, say", "ms");
  }
}

}  // namespace

std::string plain_name(std::string_view heading) {
  std::string name;
  for (const char letter : formats::lower_case(heading)) {
    const bool parts_words = std::string_view(" \t\n_-/()[]").find(letter) != std::string_view::npos;
    if (!parts_words || (!name.empty() && name.back() != '_')) name += parts_words ? '_' : letter;
  }
  if (name.ends_with('_')) name.pop_back();
  return name;
}

bool may_count_ranks(std::string_view heading) {
  const std::string name = usual_name(plain_name(heading));
  return formats::is_one_of(
      name, {"ranks", "p", "cores", "ncores", "cpus", "ncpus", "tasks", "processors", "mpi", "mpi_ranks",
             "mpi_tasks", "mpi_procs", "num_ranks", "nranks", "nproc", "num_procs", "gpus", "ngpus"});
}

std::optional<TimingsColumn> column_named(std::string_view heading, std::span<const Key> keys) {
  const std::string written = plain_name(heading);
  for (const Key& key : keys) {
    if (plain_name(key.name) == written) return TimingsColumn{key.name, &key};
  }
  const std::string name = usual_name(written);
  for (const Key& key : layout_keys) {
    if (key.name == name) return TimingsColumn{name, &key, true};
  }
  if (name == "region") return TimingsColumn{.region = name};
  if (name == "failure" || name == "success") return TimingsColumn{name};
  if (formats::is_one_of(
          name, {"", "ignore", "unnamed:_0", "id", "index", "date", "datetime", "timestamp", "run",
                 "repetition", "job", "note", "notes", "comment", "comments", "remark", "remarks"})) {
    return TimingsColumn{};
  }

  // "compute_time" and "Total time (ms)" are times too.
  std::string quantity = formats::read_time_heading(heading).quantity;
  if (quantity.ends_with("_time")) quantity.resize(quantity.rfind('_'));
  for (const model::program::Phase& phase : model::program::phases) {
    if (phase.name == name || phase.name == usual_name(quantity))
      return TimingsColumn{.name = std::string(phase.name), .phase = phase.seconds};
  }
  return std::nullopt;
}

std::vector<TimingsColumn> timings_columns(const std::filesystem::path& path,
                                           const std::vector<std::string>& headings,
                                           std::span<const std::string_view> units, std::span<const Key> keys,
                                           const Meanings& meanings) {
  if (headings.empty())
    throw ReadError(path, "it needs a header that names its columns, such as: ranks,seconds and the keys");
  std::map<std::string, std::string> unused;
  for (const auto& [heading, meaning] : meanings) unused[plain_name(heading)] = meaning;

  const bool names_total = std::ranges::any_of(headings, [&](const std::string& heading) {
    const auto given = unused.find(plain_name(heading));
    const std::string meaning = given == unused.end() ? heading : given->second;
    const std::optional<TimingsColumn> column = column_named(meaning, keys);
    return column ? column->holds_total() : !meaning.starts_with("region");
  });
  std::vector<TimingsColumn> columns;
  bool has_given_total = false;
  for (const std::string& heading : headings) {
    // Headings that differ only in their spelling, such as n and N, may each have a meaning.
    const auto exact = meanings.find(heading);
    const auto alike = std::ranges::find(meanings, plain_name(heading),
                                         [](const auto& each) { return plain_name(each.first); });
    const bool is_given = alike != meanings.end();
    const std::string meaning = !is_given ? heading : (exact != meanings.end() ? exact : alike)->second;
    unused.erase(plain_name(heading));
    std::optional<TimingsColumn> column = column_named(meaning, keys);
    // --column wall=ms
    if (!column && is_given && formats::read_time_heading(meaning).unit > 0)
      column = column_named("total " + meaning, {});
    // --column halo=region_ms
    if (!column && plain_name(meaning).starts_with("region_") && is_given)
      column = column_named("region", {});
    if (!column || (!is_given && !column->region.empty())) refuse_column(path, heading, meaning, keys);
    // The columns that the user adds into a phase keep their own names as regions.
    const bool adds = column->phase != nullptr && column->phase != &model::Seconds::total && is_given;
    if (!column->region.empty() || (adds && (plain_name(heading) != column->name || !names_total)))
      column->region = heading;
    const auto is_taken = [&](const TimingsColumn& other) {
      return other.name == column->name && other.region.empty() && column->region.empty();
    };
    const bool repeats = column->holds_total() && is_given && std::exchange(has_given_total, true);
    if (!column->name.empty() && !repeats && std::ranges::any_of(columns, is_taken)) {
      throw ReadError(path, fmt::format("{} is a second column for {}; --ignore one of them",
                                        excerpt(heading), column->name));
    }
    if (column->phase == nullptr && !column->region.empty()) {
      // A region's name is the program's own, so only a unit that can be read counts.
      const double unit = formats::read_time_heading(meaning).unit;
      const TimeHeading read = formats::read_time_heading(heading, headings);
      const std::string_view below = columns.size() < units.size() ? units[columns.size()] : "";
      const double own = formats::read_time_heading(fmt::format("({})", plain_name(below))).unit;
      column->unit = unit > 0                                                  ? unit
                     : own > 0                                                 ? own
                     : read.min == TimeHeading::Min::no_doubt && read.unit > 0 ? read.unit
                                                                               : 1;
    }
    if (column->phase != nullptr) {
      set_unit(*column,
               {!is_given ? "" : meaning, columns.size() < units.size() ? units[columns.size()] : "", heading,
                formats::read_time_heading(heading, headings)},
               path);
    }
    columns.push_back(std::move(*column));
  }
  if (!unused.empty()) throw ReadError(path, model::unknown_name("column", unused.begin()->first, headings));
  const auto is_region = [](const TimingsColumn& each) { return !each.region.empty(); };
  if (std::ranges::none_of(columns, &TimingsColumn::holds_total) &&
      std::ranges::count_if(columns, is_region) < 2)
    throw ReadError(path, "no column holds the total time; name it seconds, or give --column NAME=seconds");
  return columns;
}

}  // namespace catune::tuner::timings
