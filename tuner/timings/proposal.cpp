#include <catune/tuner/timings/proposal.hpp>

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <cmath>
#include <set>
#include <utility>

#include <catune/formats/text/words.hpp>
#include <catune/model/keys/json.hpp>
#include <catune/model/program/key_sections.hpp>
#include <catune/model/program/values.hpp>
#include <catune/tuner/timings/column_traits.hpp>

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
  bool has_negatives = false;
  bool is_real = false;  ///< even if these numbers are whole

  void add(const std::string& text, std::optional<double> number) {
    texts.insert(text);
    if (number) numbers.insert(*number);
    is_text |= !number;
    has_negatives |= number.value_or(0) < 0;
  }
  void add_all(const KeyValues& others) {
    texts.insert(others.texts.begin(), others.texts.end());
    numbers.insert(others.numbers.begin(), others.numbers.end());
    is_text |= others.is_text;
    is_real |= others.is_real;
    has_negatives |= others.has_negatives;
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

struct ProposedKey {
  std::string name;
  bool is_problem = false;
  KeyValues values;
  std::string fallback;  ///< in YAML; a problem key with one value need not be typed
  std::string domain;    ///< of a side of the grid, in place of its values

  std::string fields() const {
    if (!domain.empty()) return domain;
    std::string all = fmt::format("values: [{}]", fmt::join(values.spelled(), ", "));
    if (is_problem && !values.is_text) all = values.are_whole() ? "type: count" : "type: real";
    if (is_problem && !values.is_text && values.has_negatives) all += ", least: -1e300";
    if (is_problem) return fallback.empty() ? all : all + ", default: " + fallback;
    if (!values.is_text) return values.are_whole() ? all : all + ", type: real";
    std::vector<std::string> words;
    std::set<std::string> shortened;
    for (const std::string& text : values.texts) {
      if (!text.empty() && as_choice(text) != text && shortened.insert(as_choice(text)).second)
        words.push_back(fmt::format("{}: [{}]", yaml_text(as_choice(text)), yaml_text(text)));
    }
    return words.empty() ? all : fmt::format("{}, words: {{{}}}", all, fmt::join(words, ", "));
  }
};

/// A program file that has no command.
class ProposedProgram {
 public:
  ProposedProgram(std::span<const ColumnRole> roles, const model::Settings& constants,
                  const Definition* earlier) {
    std::set<std::string> taken(model::program::given_names.begin(), model::program::given_names.end());
    std::map<const RawColumn*, std::string> names;
    for (const ColumnRole& role : roles) {
      const bool is_key = role.meaning == problem_role || role.meaning == parameter_role;
      if (is_key) names[role.column] = key_name(role.column->heading, taken);
      columns_[role.column->heading] = is_key ? names[role.column] : role.meaning;
      if (is_key)
        keys_.push_back({names[role.column], role.meaning == problem_role, values_in(*role.column)});
    }
    for (const auto& [name, value] : constants) {
      const bool was_parameter =
          earlier != nullptr && std::ranges::count(earlier->parameters, name,
                                                   [](const Parameter& each) { return each.key.name; }) > 0;
      const std::string text = model::to_string(value);
      keys_.emplace_back(ProposedKey{name, !was_parameter})
          .values.add(text, model::program::spelled_number(text));
    }
    for (ProposedKey& key : keys_) {
      if (key.is_problem && key.values.texts.size() == 1) key.fallback = key.values.spelled().front();
    }
    follow_ranks(grid_of(roles), names);
  }

  explicit ProposedProgram(const Definition& definition)
      : columns_(definition.columns.begin(), definition.columns.end()) {
    for (const model::Key& key : definition.problem) {
      ProposedKey& own = keys_.emplace_back(ProposedKey{key.name, true});
      for (const std::string& choice : key.choices) own.values.add(choice, std::nullopt);
      own.values.is_real = key.type == model::Type::real;
      own.values.has_negatives = key.type == model::Type::count && key.least < 0;
      if (!key.fallback.empty()) own.fallback = yaml_text(key.fallback);
    }
    for (const Parameter& parameter : definition.parameters) {
      ProposedKey& own = keys_.emplace_back(ProposedKey{parameter.key.name});
      own.values.is_real = parameter.key.type == model::Type::real;
      for (const model::Value& value : parameter.values) {
        const auto words = parameter.words.find(model::to_string(value));
        const bool is_text = std::holds_alternative<std::string>(value);
        own.values.add(words != parameter.words.end() && !words->second.empty() ? words->second.front()
                                                                                : model::to_string(value),
                       is_text ? std::nullopt : std::optional(model::program::as_number(value)));
      }
      if (parameter.formulas.empty()) continue;
      own.domain = fmt::format("{}: {}", parameter.kind == Parameter::Kind::derived ? "formula" : "divisors",
                               parameter.formulas.front().text());
    }
  }

  /// Takes in the other's values and columns. If it has the same keys and a grid, that grid stays.
  void unite(const ProposedProgram& earlier) {
    const auto counterpart = [&](const ProposedKey& other) {
      return std::ranges::find(keys_, std::pair(other.name, other.is_problem),
                               [](const ProposedKey& each) { return std::pair(each.name, each.is_problem); });
    };
    const bool has_same_keys = keys_.size() == earlier.keys_.size() &&
                               std::ranges::all_of(earlier.keys_, [&](const ProposedKey& each) {
                                 return counterpart(each) != keys_.end();
                               });
    if (!has_same_keys) return;
    const bool keeps_grid =
        std::ranges::any_of(earlier.keys_, [](const ProposedKey& each) { return !each.domain.empty(); });
    std::vector<ProposedKey> in_earlier_order;
    for (const ProposedKey& other : earlier.keys_) {
      ProposedKey& own = *counterpart(other);
      own.values.add_all(other.values);
      own.fallback = other.fallback;
      if (keeps_grid) own.domain = other.domain;
      in_earlier_order.push_back(own);
    }
    if (keeps_grid) keys_ = std::move(in_earlier_order);
    columns_.insert(earlier.columns_.begin(), earlier.columns_.end());
  }

  std::string text(const std::string& name) const {
    std::string all = fmt::format(
        "format: 1\nname: {}\nsummary: a program that is known by its imported timings\n", yaml_text(name));
    for (const bool of_problem : {true, false}) {
      std::string heading = of_problem ? "problem:\n" : "parameters:\n";
      for (const ProposedKey& key : keys_) {
        if (key.is_problem == of_problem)
          all += fmt::format("{}  {}: {{{}}}\n", std::exchange(heading, ""), key.name, key.fields());
      }
    }
    all += "# To tune it, add its command, such as [./solver, '{KEY}'], and an output section.\ncolumns:\n";
    for (const auto& [heading, meaning] : columns_)
      all += fmt::format("  {}: {}\n", yaml_text(heading), yaml_text(meaning));
    return all;
  }

 private:
  /// The two longest sides of a grid follow the ranks, and the others keep the values that they have had.
  void follow_ranks(std::vector<const RawColumn*> grid,
                    const std::map<const RawColumn*, std::string>& names) {
    if (grid.empty()) return;
    std::ranges::stable_sort(grid, {}, [](const RawColumn* side) { return std::ranges::max(side->numbers); });
    std::sort(grid.end() - 2, grid.end());
    std::string rest = "ranks";
    for (std::size_t i = 0; i < grid.size(); ++i) {
      const auto key = std::ranges::find(keys_, names.at(grid[i]), &ProposedKey::name);
      if (i + 2 >= grid.size()) key->domain = (i + 1 == grid.size() ? "formula: " : "divisors: ") + rest;
      rest += " / " + key->name;
      std::rotate(key, key + 1, keys_.end());
    }
  }

  std::vector<ProposedKey> keys_;
  Meanings columns_;
};

}  // namespace

std::string proposed_definition(const std::string& name, std::span<const ColumnRole> roles,
                                const model::Settings& constants, const Definition* earlier) {
  ProposedProgram proposed(roles, constants, earlier);
  if (earlier != nullptr) proposed.unite(ProposedProgram(*earlier));
  return proposed.text(name);
}

std::string united_definition(const Definition& earlier, const Definition& later) {
  ProposedProgram united(later);
  united.unite(ProposedProgram(earlier));
  return united.text(later.name);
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
