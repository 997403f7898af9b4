#include <catune/tuner/timings/proposal.hpp>

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <cmath>
#include <set>

#include <catune/formats/text/words.hpp>
#include <catune/model/keys/json.hpp>
#include <catune/model/program/key_sections.hpp>
#include <catune/model/program/values.hpp>

namespace catune::tuner::timings {
namespace {

using model::program::Definition;
using model::program::Parameter;

std::string yaml_text(const std::string& text) { return model::dump(model::Json(text)); }

/// Letters, digits and _, with a letter first, and unlike the names that are taken in any case.
std::string key_name(const std::string& heading, std::set<std::string>& taken) {
  std::string name;
  for (const char letter : heading) {
    const bool is_plain = formats::is_letter(letter) || formats::is_digit(letter);
    if (is_plain || (!name.empty() && name.back() != '_')) name += is_plain ? letter : '_';
  }
  if (name.ends_with('_')) name.pop_back();
  if (name.empty() || formats::is_digit(name.front())) name.insert(0, "x");
  while (column_named(name, {}) || !taken.insert(formats::lower_case(name)).second) name += "_key";
  return name;
}

/// The values of a key: numbers if all are, or else texts.
struct KeyValues {
  std::set<double> numbers;
  std::set<std::string> texts;
  bool is_text = false;
  bool is_real = false;  ///< even if these numbers are whole

  void add(const std::string& text, std::optional<double> number) {
    texts.insert(text);
    if (number) numbers.insert(*number);
    is_text |= !number;
  }
  bool are_whole() const {
    return !is_real && std::ranges::all_of(numbers, [](double each) {
      return each == std::floor(each) && std::abs(each) < 0x1p53;
    });
  }
  std::vector<std::string> spelled() const {
    std::set<std::string> choices;
    std::vector<std::string> all;
    for (const std::string& text : texts) {
      if (is_text && choices.insert(as_choice(text)).second) all.push_back(yaml_text(as_choice(text)));
    }
    for (const double number : numbers) {
      if (!is_text) all.push_back(are_whole() ? fmt::format("{:.0f}", number) : fmt::to_string(number));
    }
    return all;
  }
};

KeyValues values_in(const RawColumn& column) {
  KeyValues values;
  std::map<double, std::string> spellings;
  for (std::size_t row = 0; row < column.cells.size(); ++row) {
    const std::string& cell = column.cells[row];
    // A code such as 007 is text, as are versions 1.1 and 1.10.
    const bool is_number =
        !column.numbers.empty() && !column.has_durations && !cell.empty() &&
        !(cell.size() > 1 && cell[0] == '0' && formats::is_digit(cell[1])) &&
        (is_whole(column) || spellings.try_emplace(column.numbers[row], cell).first->second == cell);
    values.add(cell, is_number ? std::optional(column.numbers[row]) : std::nullopt);
  }
  return values;
}

void add_earlier(KeyValues& values, const Definition& earlier, const std::string& name) {
  for (const model::Key& key : earlier.problem) {
    if (key.name != name) continue;
    for (const std::string& choice : key.choices) values.add(choice, std::nullopt);
    values.is_real = key.type == model::Type::real;
  }
  for (const Parameter& parameter : earlier.parameters) {
    for (const model::Value& value :
         parameter.key.name == name ? parameter.values : std::vector<model::Value>{}) {
      const bool is_text = std::holds_alternative<std::string>(value);
      values.add(model::to_string(value),
                 is_text ? std::nullopt : std::optional(model::program::as_number(value)));
    }
  }
}

/// A key with one value need not be typed.
std::string problem_entry(const KeyValues& values, const std::string& earlier_default) {
  const std::vector<std::string> all = values.spelled();
  std::string entry = values.is_text ? fmt::format("values: [{}]", fmt::join(all, ", "))
                                     : fmt::format("type: {}", values.are_whole() ? "count" : "real");
  if (!values.is_text && *values.numbers.begin() < 0) entry += ", least: -1e300";
  if (values.texts.size() == 1) {
    entry += ", default: " + (earlier_default.empty() ? all.front() : yaml_text(earlier_default));
  }
  return '{' + entry + '}';
}

std::string parameter_entry(const KeyValues& values) {
  std::string entry = fmt::format("values: [{}]", fmt::join(values.spelled(), ", "));
  if (!values.is_text && !values.are_whole()) entry += ", type: real";
  std::map<std::string, std::string> words;
  for (const std::string& text : values.texts) {
    if (values.is_text && !text.empty() && as_choice(text) != text)
      words[as_choice(text)] = fmt::format("{}: [{}]", yaml_text(as_choice(text)), yaml_text(text));
  }
  std::vector<std::string> listed;
  listed.reserve(words.size());
  for (const auto& [choice, text] : words) listed.push_back(text);
  if (!listed.empty()) entry += fmt::format(", words: {{{}}}", fmt::join(listed, ", "));
  return '{' + entry + '}';
}

class DefinitionWriter {
 public:
  DefinitionWriter(std::span<const ColumnRole> roles, const Definition* earlier)
      : earlier_(earlier), grid_(grid_of(roles)) {
    std::set<std::string> taken(model::program::given_names.begin(), model::program::given_names.end());
    for (const ColumnRole& role : roles) {
      const bool is_key = role.meaning == problem_role || role.meaning == parameter_role;
      if (is_key) names_[role.column] = key_name(role.column->heading, taken);
      columns_[role.column->heading] = is_key ? names_[role.column] : role.meaning;
      if (role.meaning == problem_role) add_problem_key(names_[role.column], values_in(*role.column));
    }
    // The two longest sides follow the ranks, and the others keep the values that they have had.
    std::ranges::stable_sort(grid_, {},
                             [](const RawColumn* side) { return std::ranges::max(side->numbers); });
    const auto free_sides = std::span(grid_).last(std::min<std::size_t>(grid_.size(), 2));
    std::ranges::sort(free_sides);
    for (const ColumnRole& role : roles) {
      if (role.meaning != parameter_role || std::ranges::count(free_sides, role.column) > 0) continue;
      KeyValues values = values_in(*role.column);
      if (earlier_ != nullptr) add_earlier(values, *earlier_, names_[role.column]);
      parameters_ += fmt::format("  {}: {}\n", names_[role.column], parameter_entry(values));
    }
    std::string rest = "ranks";
    for (const RawColumn* side : grid_) {
      if (std::ranges::count(free_sides, side) > 0)
        parameters_ += fmt::format("  {}: {{{}: {}}}\n", names_[side],
                                   side == grid_.back() ? "formula" : "divisors", rest);
      rest += " / " + names_[side];
    }
  }

  void add_problem_key(const std::string& name, KeyValues values) {
    std::string earlier_default;
    if (earlier_ != nullptr) {
      const auto known = std::ranges::find(earlier_->problem, name, &model::Key::name);
      if (known != earlier_->problem.end()) earlier_default = known->fallback;
      add_earlier(values, *earlier_, name);
    }
    problem_ += fmt::format("  {}: {}\n", name, problem_entry(values, earlier_default));
  }

  std::string text(const std::string& name) const {
    std::string all = fmt::format(
        "format: 1\nname: {}\nsummary: a program that is known by its imported timings\n", yaml_text(name));
    if (!problem_.empty()) all += "problem:\n" + problem_;
    if (!parameters_.empty()) all += "parameters:\n" + parameters_;
    all += "# To tune it, add its command, such as [./solver, '{KEY}'], and an output section.\ncolumns:\n";
    for (const auto& [heading, meaning] : columns_)
      all += fmt::format("  {}: {}\n", yaml_text(heading), yaml_text(meaning));
    return all;
  }

 private:
  const Definition* earlier_;
  std::vector<const RawColumn*> grid_;
  std::map<const RawColumn*, std::string> names_;
  Meanings columns_;
  std::string problem_, parameters_;
};

}  // namespace

std::string proposed_definition(const std::string& name, std::span<const ColumnRole> roles,
                                const model::Settings& constants, const Definition* earlier) {
  DefinitionWriter writer(roles, earlier);
  for (const auto& [key, value] : constants) {
    const std::string text = model::to_string(value);
    KeyValues values;
    values.add(text, model::program::spelled_number(text));
    writer.add_problem_key(key, std::move(values));
  }
  return writer.text(name);
}

Meanings roles_in(const Definition& definition) {
  Meanings roles;
  const std::vector<model::Key> keys = definition.keys();
  for (const auto& [heading, meaning] : definition.columns) {
    const auto key = std::ranges::find(keys, meaning, &model::Key::name);
    roles[heading] = key == keys.end()                   ? meaning
                     : key->role == model::Role::problem ? problem_role
                                                         : parameter_role;
  }
  return roles;
}

}  // namespace catune::tuner::timings
