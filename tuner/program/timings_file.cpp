#include <catune/tuner/program/timings_file.hpp>

#include <fmt/format.h>

#include <algorithm>

#include <catune/formats/table.hpp>
#include <catune/formats/text.hpp>
#include <catune/model/error.hpp>
#include <catune/model/program/definition.hpp>

namespace catune::tuner::program {
namespace {

namespace fs = std::filesystem;
using formats::excerpt;
using formats::ReadError;
using model::Key;
using model::program::phases;
using model::program::unit_seconds;

const std::vector<Key> layout_keys{{.name = "ranks", .least = 1, .most = model::most_ranks},
                                   {.name = "ranks_per_node", .least = 1},
                                   {.name = "nodes", .least = 1},
                                   {.name = "threads", .least = 1},
                                   {.name = "machine", .type = model::Type::text}};

const std::map<std::string, std::string> synonyms{
    {"seconds", "total"},   {"time", "total"},     {"runtime", "total"}, {"elapsed", "total"},
    {"np", "ranks"},        {"nprocs", "ranks"},   {"procs", "ranks"},   {"ntasks", "ranks"},
    {"processes", "ranks"}, {"cluster", "machine"}};

struct Column {
  std::string name;  ///< of what it holds; empty if it is passed over
  const Key* key = nullptr;
  bool is_layout = false;
  double model::Seconds::*phase = nullptr;
  double unit = 0;  ///< in seconds; 0 if its name gives none
};

/// "Ranks per node" becomes "ranks_per_node", and "Time (ms)" becomes "time_ms".
std::string plain_name(std::string_view heading) {
  std::string name;
  for (const char letter : formats::lower_case(heading)) {
    const bool parts_words = std::string_view(" \t\n_-/()[]").find(letter) != std::string_view::npos;
    if (!parts_words || (!name.empty() && name.back() != '_')) name += parts_words ? '_' : letter;
  }
  if (name.ends_with('_')) name.pop_back();
  return name;
}

/// Nothing if the name means nothing. The kernel's own keys come first.
std::optional<Column> column_named(const std::string& written, std::span<const Key> keys) {
  for (const Key& key : keys) {
    if (plain_name(key.name) == written) return Column{key.name, &key};
  }
  const std::string name = synonyms.contains(written) ? synonyms.at(written) : written;
  for (const Key& key : layout_keys) {
    if (key.name == name) return Column{name, &key, true};
  }
  for (const model::program::Phase& phase : phases) {
    if (phase.name == name)
      return Column{.name = name, .phase = phase.seconds, .unit = written == "seconds" ? 1.0 : 0.0};
  }
  if (name == "failure") return Column{name};
  if (formats::is_one_of(
          name, {"", "unnamed:_0", "id", "index", "date", "datetime", "timestamp", "run", "repetition", "job",
                 "note", "notes", "comment", "comments", "remark", "remarks"})) {
    return Column{};
  }

  // "compute_time" and "total_time_ms" are times too.
  const std::size_t last = name.rfind('_');
  if (last == std::string::npos) return std::nullopt;
  std::optional<Column> stem = column_named(name.substr(0, last), {});
  const std::string suffix = name.substr(last + 1);
  if (!stem || stem->phase == nullptr || stem->unit > 0) return std::nullopt;
  stem->unit = unit_seconds(suffix);
  return stem->unit > 0 || suffix == "time" ? stem : std::nullopt;
}

/// The cells between the header and the first row, which a Table passes over; none if there are none.
std::vector<std::string_view> unit_row(std::string_view text, const formats::TableLayout& layout) {
  formats::Record first;
  formats::Records(layout.rows).next(first);
  formats::Records records(text, layout.rows.delimiter());
  formats::Record above;
  for (formats::Record record; records.next(record) && record.line < first.line;) above = record;
  const bool is_header = std::ranges::all_of(above.cells, [&](std::string_view cell) {
    return cell.empty() || std::ranges::count(layout.names, cell) > 0;
  });
  return is_header ? std::vector<std::string_view>{} : above.cells;
}

class TimingsReader {
 public:
  TimingsReader(const fs::path& path, std::span<const Key> keys,
                const std::map<std::string, std::string>& meanings)
      : path_(path),
        text_(formats::read_text(path)),
        layout_(formats::detect_layout(text_, path)),
        table_(text_, path) {
    if (layout_.names.empty())
      throw ReadError(path, "it needs a header that names its columns, such as: ranks,seconds and the keys");
    std::map<std::string, std::string> unused;
    for (const auto& [heading, meaning] : meanings) unused[plain_name(heading)] = meaning;
    for (const std::string& heading : layout_.names) {
      const auto given = unused.extract(plain_name(heading));
      add_column(heading, given.empty() ? heading : given.mapped(), keys);
    }
    if (!unused.empty())
      throw ReadError(path, model::unknown_name("column", unused.begin()->first, layout_.names));
    if (std::ranges::count(columns_, &model::Seconds::total, &Column::phase) == 0)
      throw ReadError(path, "no column holds the total time; name it seconds, or give --column NAME=seconds");
    read_units();
  }

  std::vector<Timing> rows() {
    std::vector<Timing> all;
    for (formats::Record record; table_.next_row();) {
      layout_.rows.next(record);
      try {
        all.push_back(row(record.line));
      } catch (const model::UsageError& error) {
        throw ReadError(path_, record.line, error.what());
      }
    }
    return all;
  }

 private:
  void add_column(const std::string& heading, const std::string& meaning, std::span<const Key> keys) {
    const std::optional<Column> column = column_named(plain_name(meaning), keys);
    if (!column) {
      std::vector<std::string> names{"seconds", "compute", "shift", "collective", "idle", "failure"};
      for (const std::span<const Key> list : {std::span(layout_keys), keys}) {
        for (const Key& key : list) names.push_back(key.name);
      }
      throw ReadError(path_, fmt::format("{}; or give --column '{}=KEY' or --ignore '{}'",
                                         model::unknown_name("column", meaning, names), heading, heading));
    }
    if (!column->name.empty() && std::ranges::count(columns_, column->name, &Column::name) > 0)
      throw ReadError(path_, fmt::format("{} is a second column for {}; --ignore one of them",
                                         excerpt(heading), column->name));
    Column& added = columns_.emplace_back(*column);
    // "Wall (ms)" keeps its unit when it is said to be the total.
    const std::string name = plain_name(heading);
    const double own_unit =
        name.find('_') == std::string::npos ? 0 : unit_seconds(name.substr(name.rfind('_') + 1));
    if (own_unit > 0) added.unit = own_unit;
  }

  void read_units() {
    const std::vector<std::string_view> cells = unit_row(text_, layout_);
    for (std::size_t i = 0; i < columns_.size(); ++i) {
      Column& column = columns_[i];
      const std::string written = i < cells.size() ? plain_name(cells[i]) : "";
      const double unit = written.empty() ? column.unit : unit_seconds(written);
      if (column.phase != nullptr && !written.empty() &&
          (unit == 0 || (column.unit > 0 && unit != column.unit))) {
        throw ReadError(
            path_, fmt::format("{} cannot be the unit of the column {}; times are in s, ms, us, ns, min or h",
                               excerpt(cells[i]), excerpt(layout_.names[i])));
      }
      column.unit = unit > 0 ? unit : 1;
    }
  }

  Timing row(model::Index line) {
    Timing timing{line};
    for (std::size_t i = 0; i < columns_.size(); ++i) {
      if (columns_[i].name == "failure" && columns_[i].key == nullptr) timing.failure = table_.text(i);
    }
    for (std::size_t i = 0; i < columns_.size(); ++i) {
      const Column& column = columns_[i];
      const bool is_total = column.phase == &model::Seconds::total;
      if (column.phase != nullptr && timing.failure.empty() && (is_total || !table_.text(i).empty())) {
        const double seconds = timing.seconds.*column.phase = table_.number(i) * column.unit;
        if (seconds < 0 || (is_total && seconds == 0))
          throw model::UsageError(
              fmt::format("{} cannot be the {} time of a run", excerpt(table_.text(i)), column.name));
      } else if (column.key != nullptr && !table_.text(i).empty()) {
        const bool is_number = column.key->type <= model::Type::real && !table_.text(i).starts_with("2^");
        const std::string text = is_number ? fmt::to_string(table_.number(i)) : std::string(table_.text(i));
        (column.is_layout ? timing.layout : timing.keys).set(column.name, parse_value(*column.key, text));
      }
    }
    return timing;
  }

  const fs::path& path_;
  const std::string text_;
  formats::TableLayout layout_;  ///< its rows keep step with the table, for their lines
  formats::Table table_;
  std::vector<Column> columns_;
};

}  // namespace

std::vector<Timing> read_timings(const fs::path& path, std::span<const Key> keys,
                                 const std::map<std::string, std::string>& meanings) {
  return TimingsReader(path, keys, meanings).rows();
}

}  // namespace catune::tuner::program
