#include <catune/results/table_file.hpp>

#include <fmt/format.h>
#include <yaml-cpp/yaml.h>

#include <algorithm>
#include <charconv>
#include <cmath>
#include <set>
#include <sstream>
#include <utility>

#include <catune/model/error.hpp>
#include <catune/model/json.hpp>
#include <catune/results/labels.hpp>

namespace catune::results {
namespace {

using model::Json;
using model::UsageError;

constexpr Index table_format = 1;
constexpr std::string_view how_to_write = "write a table with `catune table -o best.yaml`";

[[noreturn]] void refuse(std::string_view place, std::string_view cause) {
  throw UsageError(one_line(fmt::format("{}: {}", place, cause)));
}

Json entry_json(const TableEntry& entry) {
  const Case& where = entry.where;
  Json json = {{"kernel", where.kernel}, {"problem", where.problem}};
  if (!where.input_digest.empty()) json["input_digest"] = where.input_digest;
  json.update({{"machine", where.machine},
               {"machine_id", where.machine_id},
               {"ranks", where.ranks},
               {"ranks_per_node", where.ranks_per_node},
               {"threads", where.threads},
               {"config", entry.config},
               {"replication", entry.replication},
               {"seconds", entry.seconds},
               {"interval_seconds", {entry.interval.low, entry.interval.high}},
               {"source", name_of(entry.source)}});
  if (entry.gain) {
    json["gain_over_c1"] = {{"factor", entry.gain->factor}, {"source", name_of(entry.gain->source)}};
  }
  if (entry.runner_up) {
    json["runner_up"] = {{"config", entry.runner_up->config}, {"seconds", entry.runner_up->seconds}};
  }
  return json;
}

/// Bare only if no version of YAML could take it for anything but text.
std::string yaml_key(const std::string& key) {
  static const std::set<std::string> reserved{"y", "n", "yes", "no", "on", "off", "true", "false", "null"};
  const bool bare = !key.empty() && std::islower(static_cast<unsigned char>(key[0])) != 0 &&
                    key.find_first_not_of("abcdefghijklmnopqrstuvwxyz0123456789_") == std::string::npos;
  return bare && !reserved.contains(key) ? key : model::dump(key);
}

/// Flow style. Text is always quoted, so that "on" and "1e3" stay text.
std::string yaml_value(const Json& json) {
  if (!json.is_structured()) {
    std::string text = model::dump(json);
    // YAML 1.1 takes 1e-05 for text, and 1.0e-05 for a number.
    if (json.is_number_float() && text.find('.') == std::string::npos) {
      text.insert(std::min(text.find('e'), text.size()), ".0");
    }
    return text;
  }
  std::vector<std::string> parts;
  for (const auto& item : json.items()) {
    parts.push_back((json.is_object() ? yaml_key(item.key()) + ": " : "") + yaml_value(item.value()));
  }
  return json.is_object() ? fmt::format("{{{}}}", fmt::join(parts, ", "))
                          : fmt::format("[{}]", fmt::join(parts, ", "));
}

template <class Number>
std::optional<Number> number_in(const std::string& text) {
  Number number{};
  const auto [end, error] = std::from_chars(text.data(), text.data() + text.size(), number);
  if (error != std::errc{} || end != text.data() + text.size() || !std::isfinite(number)) return std::nullopt;
  return number;
}

/// A node of a table that knows where it stands, so that every error names file, line and key.
class Field {
 public:
  Field(const YAML::Node& node, std::string key, const std::string& file, int line)
      : node_(node), key_(std::move(key)), file_(file), line_(line) {}

  [[noreturn]] void fail(std::string_view cause) const {
    refuse(fmt::format("{}:{}", file_, line_ + 1), cause);
  }

  const std::string& key() const { return key_; }

  std::vector<Field> members() const {
    if (!node_.IsMap()) expected("a mapping of keys to values");
    std::vector<Field> members;
    std::set<std::string> seen;
    for (const auto& member : node_) {
      const Field& field =
          members.emplace_back(member.second, member.first.Scalar(), file_, member.first.Mark().line);
      if (!seen.insert(field.key_).second) field.fail(fmt::format("'{}' is given twice", field.key_));
    }
    return members;
  }

  void allow_only(const std::vector<std::string>& keys) const {
    for (const Field& member : members()) {
      if (std::find(keys.begin(), keys.end(), member.key_) == keys.end()) {
        member.fail(model::unknown_name("key", member.key_, keys));
      }
    }
  }

  std::optional<Field> find(const std::string& key) const {
    for (const auto& member : node_) {
      if (member.first.Scalar() == key) return Field(member.second, key, file_, member.first.Mark().line);
    }
    return std::nullopt;
  }

  Field operator[](const std::string& key) const {
    const std::optional<Field> field = find(key);
    if (!field) fail(fmt::format("'{}' is missing", key));
    return *field;
  }

  std::vector<Field> items() const {
    if (!node_.IsSequence()) expected("a list");
    std::vector<Field> items;
    for (const auto& item : node_) items.emplace_back(item, key_, file_, item.Mark().line);
    return items;
  }

  std::string text() const {
    if (node_.IsNull()) fail(fmt::format("'{}' has no value", key_));
    if (!node_.IsScalar()) expected("a single value");
    return node_.Scalar();
  }

  Index count() const {
    const double count = number_in<double>(text()).value_or(0);  // scripts may write 256 as 256.0
    if (count < 1 || count > 0x1p53 || count != std::floor(count)) expected("a whole number of at least 1");
    return static_cast<Index>(count);
  }

  double amount() const {
    const double amount = number_in<double>(text()).value_or(-1);
    if (amount < 0) expected("a number of at least 0");
    return amount;
  }

  model::Source source() const {
    const std::string name = text();
    try {
      return model::source_named(name);
    } catch (const UsageError& error) {
      fail(error.what());
    }
  }

  model::Settings settings() const {
    model::Settings settings;
    for (const Field& member : members()) settings.set(member.key_, member.value());
    return settings;
  }

 private:
  [[noreturn]] void expected(std::string_view what) const {
    fail(fmt::format("'{}' must be {}{}", key_, what,
                     node_.IsScalar() ? fmt::format(", not '{:.40}'", node_.Scalar()) : ""));
  }

  model::Value value() const {
    const std::string scalar = text();
    if (node_.Tag() != "?") return scalar;  // quoted or tagged
    if (const auto whole = number_in<Index>(scalar)) return *whole;
    if (const auto real = number_in<double>(scalar)) return *real;
    return scalar;
  }

  YAML::Node node_;
  std::string key_;
  const std::string& file_;
  int line_;  ///< from 0
};

TableEntry read_entry(const Field& field) {
  field.allow_only({"kernel", "problem", "input_digest", "machine", "machine_id", "ranks", "ranks_per_node",
                    "threads", "config", "replication", "seconds", "interval_seconds", "source",
                    "gain_over_c1", "runner_up"});
  const std::vector<Field> interval = field["interval_seconds"].items();
  if (interval.size() != 2) field["interval_seconds"].fail("'interval_seconds' must be [low, high]");

  TableEntry entry;
  entry.source = field["source"].source();
  if (entry.source == model::Source::oversubscribed) {
    field["source"].fail("a run on shared cores cannot stand in a table; remove this entry");
  }
  entry.where = {.kernel = field["kernel"].text(),
                 .problem = field["problem"].settings(),
                 .ranks = field["ranks"].count(),
                 .ranks_per_node = field["ranks_per_node"].count(),
                 .threads = field["threads"].count(),
                 .machine = field["machine"].text(),
                 .machine_id = field["machine_id"].text(),
                 .source = entry.source};
  if (const auto digest = field.find("input_digest")) entry.where.input_digest = digest->text();
  entry.config = field["config"].settings();
  entry.replication = field["replication"].count();
  entry.seconds = field["seconds"].amount();
  entry.interval = {interval[0].amount(), interval[1].amount()};
  if (const auto gain = field.find("gain_over_c1")) {
    gain->allow_only({"factor", "source"});
    entry.gain = {(*gain)["factor"].amount(), (*gain)["source"].source()};
  }
  if (const auto runner_up = field.find("runner_up")) {
    runner_up->allow_only({"config", "seconds"});
    entry.runner_up = {(*runner_up)["config"].settings(), (*runner_up)["seconds"].amount()};
  }
  return entry;
}

/// What people leave in a file and cannot see, or would not suspect, on the lines up to a syntax error.
std::string_view likely_cause(const std::string& text, int error_line) {
  std::istringstream lines(text);
  std::string line;
  for (int number = 0; number <= error_line && std::getline(lines, line); ++number) {
    const std::size_t indent = std::min(line.find_first_not_of(" \t"), line.size());
    if (line.starts_with("```")) return "; remove the ``` lines";
    if (line.compare(indent, 2, "//") == 0) return "; remove the // comments";
    if (number + 1 < error_line) continue;
    if (line.find('\t') < indent) return "; indent with spaces, not tabs";
    if (line.find("\u00a0") != std::string::npos) return "; replace the no-break spaces with plain ones";
  }
  return "";
}

/// JSON is YAML too, so one parser reads both and knows the line of every value.
YAML::Node parse(std::string text, const std::string& file_name) {
  // yaml-cpp knows every line ending but a bare carriage return.
  if (text.find('\n') == std::string::npos) std::replace(text.begin(), text.end(), '\r', '\n');
  std::vector<YAML::Node> documents;
  try {
    documents = YAML::LoadAll(text);
  } catch (const YAML::Exception& error) {
    refuse(fmt::format("{}:{}", file_name, error.mark.line + 1),
           fmt::format("not YAML or JSON: {}{}", error.msg, likely_cause(text, error.mark.line)));
  }
  std::erase_if(documents, [](const YAML::Node& document) { return document.IsNull(); });
  if (documents.empty()) refuse(file_name, fmt::format("the file is empty; {}", how_to_write));
  if (documents.size() > 1 && documents[0].IsMap()) {
    refuse(fmt::format("{}:{}", file_name, documents[1].Mark().line + 1),
           "more follows the end of the table; put all entries in one list");
  }
  return documents[0];
}

}  // namespace

std::string table_json(const Table& table) {
  Json json = {{"format", table_format}, {"entries", Json::array()}};
  for (const TableEntry& entry : table.entries) json["entries"].push_back(entry_json(entry));
  return model::dump(json, 2) + "\n";
}

std::string table_yaml(const Table& table) {
  std::string text = fmt::format("# A catune best-c table.\nformat: {}\nentries:{}\n", table_format,
                                 table.entries.empty() ? " []" : "");
  for (const TableEntry& entry : table.entries) {
    const Json json = entry_json(entry);
    char bullet = '-';
    for (const auto& item : json.items()) {
      text += fmt::format("  {} {}: {}\n", std::exchange(bullet, ' '), item.key(), yaml_value(item.value()));
    }
  }
  return text;
}

Table read_table(std::string_view text, const std::string& file_name) {
  const std::string name = lower_case(file_name);
  if (name.ends_with(".csv") || name.ends_with(".md")) {
    refuse(file_name, ".csv and .md tables are for people; a look-up needs one written as .yaml or .json");
  }
  const std::string no_table = fmt::format("not a best-c table; {}", how_to_write);
  if (text.starts_with("SQLite format")) refuse(file_name, no_table);
  const YAML::Node document = parse(std::string(text), file_name);
  if (!document.IsMap()) refuse(file_name, no_table);

  const Field root(document, "table", file_name, document.Mark().line);
  // The format comes first: a newer one has keys that this one does not know.
  if (const auto format = root.find("format"); format && format->count() > table_format) {
    format->fail(fmt::format("written by a newer catune in format {}; this one reads format {}",
                             format->count(), table_format));
  }
  root.allow_only({"format", "entries"});
  if (!root.find("format")) refuse(file_name, no_table);

  Table table;
  for (const Field& entry : root["entries"].items()) table.entries.push_back(read_entry(entry));
  return table;
}

}  // namespace catune::results
