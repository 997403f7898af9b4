#include <catune/formats/timings/extrap.hpp>

#include <fmt/format.h>

#include <nlohmann/json.hpp>
#include <utility>

#include <catune/formats/error.hpp>
#include <catune/formats/text/words.hpp>

namespace catune::formats {
namespace {

using ExtrapJson = nlohmann::ordered_json;

/// The first line that is neither blank nor a comment.
std::string_view first_statement(std::string_view text) {
  while (!text.empty()) {
    const std::string_view line = trim(take_line(text));
    if (!line.empty() && !line.starts_with('#')) return line;
  }
  return {};
}

class ExtrapText {
 public:
  explicit ExtrapText(const std::filesystem::path& path) : path_(path) {}

  ExtrapMeasurements read(std::string_view text) && {
    while (!text.empty()) {
      ++line_;
      const std::string_view statement = trim(take_line(text));
      if (statement.empty() || statement.starts_with('#')) continue;
      const std::string_view tag = statement.substr(0, statement.find_first_of(" \t"));
      take(tag, trim(statement.substr(tag.size())));
    }
    end_block();
    return std::move(found_);
  }

 private:
  void take(std::string_view tag, std::string_view rest) {
    if (is_one_of(tag, {"parameter"})) {
      if (!points_.empty()) fail("PARAMETER must come before POINTS");
      for (const std::string_view name : split_words(rest)) found_.parameters.emplace_back(name);
    } else if (is_one_of(tag, {"points"})) {
      add_points(rest);
    } else if (is_one_of(tag, {"metric", "region"})) {
      end_block();
      (is_one_of(tag, {"metric"}) ? metric_ : region_) = rest;
    } else if (is_one_of(tag, {"data"})) {
      add_data(rest);
    } else {
      fail(fmt::format("unknown section {}; choose from: PARAMETER, POINTS, METRIC, REGION, DATA",
                       excerpt(tag)));
    }
  }

  std::vector<double> numbers_in(std::string_view text) const {
    std::vector<double> all;
    for (const std::string_view word : split_words(text)) {
      const std::optional<double> number = parse_number(word);
      if (!number || !std::isfinite(*number)) fail(fmt::format("{} is not a number", excerpt(word)));
      all.push_back(*number);
    }
    return all;
  }

  /// A point is a group in outer parentheses. With one parameter, those may be left out.
  void add_points(std::string_view text) {
    const std::size_t size = found_.parameters.size();
    if (size == 0) fail("POINTS needs a PARAMETER before it");
    std::string group;
    const auto end_group = [&] {
      const std::vector<double> numbers = numbers_in(std::exchange(group, ""));
      if (size > 1 && !numbers.empty() && numbers.size() != size)
        fail(fmt::format("a point has {} coordinates, and there are {} parameters", numbers.size(), size));
      for (auto first = numbers.begin(); first != numbers.end(); first += static_cast<std::ptrdiff_t>(size))
        points_.emplace_back(first, first + static_cast<std::ptrdiff_t>(size));
    };
    int depth = 0;
    for (const char letter : text) {
      group += letter == '(' || letter == ')' ? ' ' : letter;
      depth += letter == '(' ? 1 : letter == ')' ? -1 : 0;
      if (depth < 0) break;
      if (letter == ')' && depth == 0) end_group();
    }
    if (depth != 0) fail("a parenthesis has no partner");
    end_group();
  }

  void add_data(std::string_view text) {
    if (rows_ == points_.size())
      fail(fmt::format("there are more DATA lines than the {} points", points_.size()));
    const std::vector<double> values = numbers_in(text);
    if (values.empty()) fail("DATA has no value");
    std::vector<double>& all = found_.metrics[metric_][region_][points_[rows_++]];
    all.insert(all.end(), values.begin(), values.end());
  }

  void end_block() {
    if (rows_ > 0 && rows_ < points_.size())
      fail(fmt::format("the region {} has {} DATA lines for {} points", excerpt(region_), rows_,
                       points_.size()));
    rows_ = 0;
  }

  [[noreturn]] void fail(const std::string& cause) const { throw ReadError(path_, line_, cause); }

  const std::filesystem::path& path_;
  ExtrapMeasurements found_;
  std::vector<std::vector<double>> points_;
  std::string metric_, region_;
  std::size_t rows_ = 0;  ///< of the present region and metric
  std::int64_t line_ = 0;
};

/// What is wrong with a JSON value. The caller knows where it is.
struct BadShape : std::runtime_error {
  using std::runtime_error::runtime_error;
};

const ExtrapJson& member(const ExtrapJson& object, const std::string& key, ExtrapJson::value_t type) {
  if (!object.is_object() || !object.contains(key)) throw BadShape(fmt::format("\"{}\" is missing", key));
  const ExtrapJson& value = object[key];
  if (type != ExtrapJson::value_t::null && value.type() != type)
    throw BadShape(fmt::format("\"{}\" must be of the type {}", key, ExtrapJson(type).type_name()));
  return value;
}

constexpr auto any_type = ExtrapJson::value_t::null;
constexpr auto list_type = ExtrapJson::value_t::array;
constexpr auto object_type = ExtrapJson::value_t::object;
constexpr auto text_type = ExtrapJson::value_t::string;

/// Of a list, or of one number.
std::vector<double> json_numbers(const ExtrapJson& json, const std::string& what) {
  std::vector<double> all;
  for (const ExtrapJson& each : json) {
    if (!each.is_number() || json.is_object()) throw BadShape(fmt::format("{} must hold only numbers", what));
    all.push_back(each.get<double>());
  }
  if (all.empty()) throw BadShape(fmt::format("{} has no number", what));
  return all;
}

void add_values(ExtrapMeasurements& found, const std::string& metric, const std::string& region,
                const std::vector<double>& point, const ExtrapJson& values) {
  if (point.size() != found.parameters.size()) {
    throw BadShape(fmt::format("a point of {} has {} coordinates, and there are {} parameters",
                               excerpt(region), point.size(), found.parameters.size()));
  }
  for (const double value : json_numbers(values, "a measurement of " + excerpt(region)))
    found.metrics[metric][region][point].push_back(value);
}

void read_nested(const ExtrapJson& json, ExtrapMeasurements& found) {
  for (const ExtrapJson& name : member(json, "parameters", list_type)) {
    if (!name.is_string()) throw BadShape("\"parameters\" must hold names");
    found.parameters.push_back(name);
  }
  const ExtrapJson& regions = member(json, "measurements", object_type);
  for (const auto& region : regions.items()) {
    for (const auto& metric : member(regions, region.key(), object_type).items()) {
      for (const ExtrapJson& each : member(region.value(), metric.key(), list_type)) {
        add_values(found, metric.key(), region.key(),
                   json_numbers(member(each, "point", any_type), "a point"),
                   member(each, "values", any_type));
      }
    }
  }
}

/// The older form, whose lists refer to each other by ids.
void read_linked(const ExtrapJson& json, ExtrapMeasurements& found) {
  const auto id_of = [](const ExtrapJson& each, const std::string& key) {
    return json_numbers(member(each, key, any_type), key).front();
  };
  std::map<std::string, std::map<double, const ExtrapJson*>> lists;
  for (const std::string kind : {"parameter", "coordinate", "metric", "callpath"}) {
    for (const ExtrapJson& each : member(json, kind + 's', list_type)) lists[kind][id_of(each, "id")] = &each;
  }
  const auto linked = [&](const ExtrapJson& from, const std::string& kind) {
    const auto entry = lists[kind].find(id_of(from, kind + "_id"));
    if (entry == lists[kind].end())
      throw BadShape(fmt::format("no {} has the id {}", kind, id_of(from, kind + "_id")));
    return entry;
  };
  for (const auto& [id, each] : lists["parameter"])
    found.parameters.push_back(member(*each, "name", text_type));
  for (const ExtrapJson& each : member(json, "measurements", list_type)) {
    std::map<double, double> coordinates;
    for (const ExtrapJson& pair :
         member(*linked(each, "coordinate")->second, "parameter_value_pairs", list_type))
      coordinates[linked(pair, "parameter")->first] = id_of(pair, "parameter_value");
    std::vector<double> point;
    point.reserve(coordinates.size());
    for (const auto& [id, value] : coordinates) point.push_back(value);
    add_values(found, member(*linked(each, "metric")->second, "name", text_type),
               member(*linked(each, "callpath")->second, "name", text_type), point,
               member(each, "value", any_type));
  }
}

void read_json_line(const ExtrapJson& json, ExtrapMeasurements& found) {
  const ExtrapJson& given = member(json, "params", object_type);
  if (found.parameters.empty()) {
    for (const auto& each : given.items()) found.parameters.push_back(each.key());
  }
  if (given.size() != found.parameters.size())
    throw BadShape("its parameters are not those of the first line");
  std::vector<double> point;
  point.reserve(given.size());
  for (const std::string& name : found.parameters)
    point.push_back(json_numbers(member(given, name, any_type), excerpt(name)).front());
  const auto name_of = [&](const std::string& key) {
    return json.contains(key) ? member(json, key, text_type).get<std::string>() : "";
  };
  add_values(found, name_of("metric"), name_of("callpath"), point, member(json, "value", any_type));
}

/// `line` is that on which the text starts.
ExtrapJson parsed_json(std::string_view text, const std::filesystem::path& path, std::int64_t line) {
  constexpr int most_depth = 16;
  const auto limit_depth = [&](int depth, ExtrapJson::parse_event_t /*event*/, ExtrapJson& /*value*/) {
    if (depth > most_depth) throw ReadError(path, "it is nested too deeply to be a file of Extra-P");
    return true;
  };
  try {
    return ExtrapJson::parse(text, limit_depth);
  } catch (const ExtrapJson::parse_error& error) {
    throw ReadError(path, line + std::ranges::count(text.substr(0, error.byte - 1), '\n'),
                    "it is not valid JSON");
  } catch (const ExtrapJson::out_of_range&) {
    throw ReadError(path, "it holds a number that is too large");
  }
}

ExtrapMeasurements read_extrap_json(std::string_view text, const std::filesystem::path& path) {
  ExtrapMeasurements found;
  const bool is_lines = first_statement(text).find("\"params\"") != std::string_view::npos;
  std::int64_t line = 0;
  try {
    while (is_lines && !text.empty()) {
      ++line;
      if (const std::string_view own = trim(take_line(text)); !own.empty())
        read_json_line(parsed_json(own, path, line), found);
    }
    if (is_lines) return found;
    const ExtrapJson json = parsed_json(text, path, 1);
    json.contains("callpaths") ? read_linked(json, found) : read_nested(json, found);
  } catch (const BadShape& error) {
    if (is_lines) throw ReadError(path, line, error.what());
    throw ReadError(path, fmt::format("as Extra-P's JSON: {}", error.what()));
  }
  return found;
}

}  // namespace

bool is_extrap(std::string_view text) {
  const std::string_view first = first_statement(text);
  return first.starts_with('{') || first.starts_with("PARAMETER ") || first.starts_with("PARAMETER\t");
}

ExtrapMeasurements read_extrap(std::string_view text, const std::filesystem::path& path) {
  ExtrapMeasurements found =
      first_statement(text).starts_with('{') ? read_extrap_json(text, path) : ExtrapText(path).read(text);
  if (found.metrics.empty()) throw ReadError(path, "it has no measurements");
  for (const std::string& name : found.parameters) {
    if (std::ranges::count(found.parameters, name) > 1)
      throw ReadError(path, fmt::format("the parameter {} is named twice", excerpt(name)));
  }
  return found;
}

}  // namespace catune::formats
