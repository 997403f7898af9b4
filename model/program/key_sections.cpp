#include <catune/model/program/key_sections.hpp>

#include <fmt/format.h>

#include <algorithm>
#include <cctype>
#include <cmath>

#include <catune/model/keys/letters.hpp>
#include <catune/model/program/stored_values.hpp>
#include <catune/model/program/values.hpp>

namespace catune::model::program {
namespace {

using ParameterKind = Parameter::Kind;

const std::vector<std::pair<std::string, ParameterKind>> kinds{
    {"values", ParameterKind::listed},
    {"range", ParameterKind::range},
    {"powers_of_two", ParameterKind::powers_of_two},
    {"divisors", ParameterKind::divisors},
    {"formula", ParameterKind::derived}};

Key new_key(const std::string& name, Role role, const YamlReader& yaml, const Definition& definition) {
  check_variable_name(name, yaml);
  if (std::ranges::count(given_names, name) > 0)
    yaml.fail(fmt::format("{0} cannot name a key, since catune itself fills in {{{0}}}", name));
  for (const Key& key : definition.keys()) {
    if (same_letters(key.name, name)) yaml.fail(fmt::format("there is a key {} already", key.name));
  }
  Key key{.name = name, .role = role, .least = std::numeric_limits<double>::lowest()};
  if (yaml.is_mapping() && yaml.has("help")) key.help = yaml["help"].text();
  return key;
}

/// Refuses what YAML takes for no value.
std::string value_text(const YamlReader& item, const std::string& name) {
  if (item.is_null())
    item.fail(fmt::format("{} has no value here; put null or ~ in quotes if it is meant as text", name));
  return item.text();
}

/// The narrowest that holds them all. 1.0 is real, and 1e6 is whole.
Type number_type(const std::vector<YamlReader>& items, const std::string& name) {
  Type type = Type::count;
  for (const YamlReader& item : items) {
    const std::string text = value_text(item, name);
    const std::optional<double> number = spelled_number(text);
    if (!number) return Type::choice;
    if (text.find('.') != std::string::npos || *number != std::floor(*number)) type = Type::real;
  }
  return type;
}

/// Quotes make text of a number, such as "1.10" or "01". A count in plain digits has no other spelling.
Type written_type(const std::vector<YamlReader>& items, const std::string& name) {
  const Type type = number_type(items, name);
  const auto is_text = [&](const YamlReader& item) {
    if (!item.is_quoted()) return false;
    return type != Type::count || fmt::to_string(spelled_number(item.text()).value_or(0)) != item.text();
  };
  return std::ranges::any_of(items, is_text) ? Type::choice : type;
}

Value read_value(const YamlReader& yaml, const Key& key) {
  const std::string text = yaml.text();
  return located(yaml, [&] { return parse_value(key, text); });
}

std::vector<YamlReader> listed_items(const YamlReader& yaml, const std::string& name) {
  std::vector<YamlReader> items = yaml.items();
  if (items.empty()) yaml.fail(fmt::format("{} has no values", name));
  return items;
}

/// Users type choices in lists such as mode=a,b.
void add_choice(const YamlReader& item, Key& key) {
  const std::string name = value_text(item, key.name);
  if (name.empty() || std::ranges::any_of(name, [](unsigned char c) { return c <= ' ' || c == ','; })) {
    item.fail(
        fmt::format("a value of {} cannot be empty, or hold a space or a comma; give '{}' a short name, "
                    "and say under `words` what the command gets for it",
                    key.name, name));
  }
  if (std::ranges::count(key.choices, name) > 0) item.fail(fmt::format("{} is listed twice", name));
  key.choices.push_back(name);
}

/// Whether a parameter's other fields take its values for numbers, in quotes or not.
bool wants_numbers(const YamlReader& yaml) {
  if (!yaml.is_mapping()) return false;
  const bool default_is_formula = yaml.has("default") && !spelled_number(yaml["default"].text());
  return yaml.has("type") || read_flag(yaml, "replication") || default_is_formula;
}

void read_listed(const YamlReader& yaml, bool real, Parameter& parameter) {
  Key& key = parameter.key;
  const std::vector<YamlReader> items = listed_items(yaml.is_mapping() ? yaml["values"] : yaml, key.name);
  key.type = real                  ? Type::real
             : wants_numbers(yaml) ? number_type(items, key.name)
                                   : written_type(items, key.name);
  for (const YamlReader& item : items) {
    if (key.type == Type::choice) add_choice(item, key);
    Value value = read_value(item, key);
    if (std::ranges::count(parameter.values, value) > 0) {
      item.fail(
          fmt::format("{} is listed twice{}", to_string(value),
                      to_string(value) == item.text() ? "" : "; put the values in quotes if they are text"));
    }
    parameter.values.push_back(std::move(value));
  }
}

/// Among choices that spell numbers, as among numbers, the default may be one that is not searched.
std::string read_default_choice(const YamlReader& yaml, Key& key) {
  const std::string text = value_text(yaml, key.name);
  if (spelled_number(text) && has_only_numbers(key) && !text_of_number(key, text)) add_choice(yaml, key);
  return to_string(located(yaml, [&] { return parse_stored(key, text, true); }));
}

void read_computed(const YamlReader& yaml, bool real, const Definition& definition, Parameter& parameter) {
  const std::vector<YamlReader> items = yaml.items();
  const std::size_t count = items.size();
  if (parameter.kind == ParameterKind::range && count != 2 && count != 3)
    yaml.fail("a range is [FIRST, LAST] or [FIRST, LAST, STEP]");
  if (parameter.kind == ParameterKind::powers_of_two && count != 2)
    yaml.fail("powers_of_two takes [LEAST, MOST]");
  if (parameter.kind >= ParameterKind::divisors && count != 1)
    yaml.fail("this takes one formula; put it in quotes if it holds a comma");
  for (const YamlReader& item : items) {
    real |= parameter.kind == ParameterKind::range && number_type({item}, parameter.key.name) == Type::real;
    parameter.formulas.push_back(read_formula(item, definition));
  }
  if (real) parameter.key.type = Type::real;
}

void read_domain(const YamlReader& yaml, const Definition& definition, Parameter& parameter) {
  const auto is_given = [&](const auto& kind) { return yaml.has(kind.first); };
  if (std::ranges::count_if(kinds, is_given) != 1) {
    yaml.fail(fmt::format("{} needs just one of: values, range, powers_of_two, divisors, formula",
                          parameter.key.name));
  }
  const auto& [name, kind] = *std::ranges::find_if(kinds, is_given);
  const bool real = read_choice(yaml, "type", {"count", "real"}) == "real";
  parameter.kind = kind;
  if (kind == ParameterKind::listed) return read_listed(yaml, real, parameter);
  read_computed(yaml[name], real, definition, parameter);
}

Parameter read_parameter(const std::string& name, const YamlReader& yaml, const Definition& definition) {
  Parameter parameter{new_key(name, Role::config, yaml, definition)};
  Key& key = parameter.key;
  if (!yaml.is_mapping()) {
    read_listed(yaml, false, parameter);
    return parameter;
  }
  yaml.allow_only({"values", "range", "powers_of_two", "divisors", "formula", "type", "default", "words",
                   "replication", "help"});
  read_domain(yaml, definition, parameter);
  if (read_flag(yaml, "replication")) {
    if (key.type != Type::count) yaml["replication"].fail("a replication factor is a whole number");
    key.role = Role::replication;
  }
  if (yaml.has("default") && key.type == Type::choice) {
    parameter.default_choice = read_default_choice(yaml["default"], key);
  } else if (yaml.has("default")) {
    parameter.default_number = read_formula(yaml["default"], definition);
  }
  if (!yaml.has("words")) return parameter;
  for (const auto& [written, words] : yaml["words"].entries()) {
    const Value value = located(words, [&, &text = written] { return parse_stored(key, text, true); });
    std::vector<std::string>& list = parameter.words[to_string(value)] = {};
    for (const YamlReader& word : words.items()) list.push_back(word.text());
  }
  return parameter;
}

Type problem_type(const YamlReader& yaml, const std::string& name) {
  if (yaml.has("values")) return Type::choice;
  if (yaml.has("type")) {
    const std::string type = read_choice(yaml, "type", {"count", "real", "text", "file"});
    return type == "count" ? Type::count : type == "real" ? Type::real : Type::text;
  }
  if (!yaml.has("default")) return Type::count;
  const bool has_limits = yaml.has("least") || yaml.has("most");
  const Type guessed =
      has_limits ? number_type({yaml["default"]}, name) : written_type({yaml["default"]}, name);
  return guessed == Type::choice ? Type::text : guessed;
}

}  // namespace

std::string read_choice(const YamlReader& map, const std::string& key,
                        const std::vector<std::string>& choices) {
  if (!map.has(key)) return choices.front();
  return to_string(read_value(map[key], choice_key(key, Role::problem, "", choices)));
}

bool read_flag(const YamlReader& map, const std::string& key) {
  return read_choice(map, key, {"off", "on"}) == "on";
}

void check_variable_name(const std::string& name, const YamlReader& place) {
  const auto is_plain = [](unsigned char c) { return c < 128 && (std::isalnum(c) != 0 || c == '_'); };
  if (name.empty() || std::isalpha(static_cast<unsigned char>(name[0])) == 0 ||
      !std::ranges::all_of(name, is_plain))
    place.fail(fmt::format("'{}' cannot name a key; use letters, digits and _, with a letter first", name));
}

Formula read_formula(const YamlReader& yaml, const Definition& definition) {
  std::vector<Key> variables = definition.keys();
  variables.insert(variables.begin(), {.name = "ranks"});
  const std::string text = yaml.text();
  return located(yaml, [&] { return Formula(text, variables); });
}

void read_problem_keys(const YamlReader& yaml, Definition& definition) {
  for (const auto& [name, entry] : yaml.entries()) {
    Key key = new_key(name, Role::problem, entry, definition);
    if (!entry.is_mapping()) {
      const Type guessed = written_type({entry}, name);
      key.type = guessed == Type::choice ? Type::text : guessed;
    } else {
      entry.allow_only({"type", "values", "default", "least", "most", "help"});
      key.type = problem_type(entry, name);
      if (entry.has("least")) key.least = entry["least"].number(key.least);
      if (entry.has("most")) key.most = entry["most"].number(key.least);
      if (key.type == Type::text && entry.has("type") && same_letters(entry["type"].text(), "file"))
        definition.file_keys.push_back(name);
    }
    if (key.type == Type::count && !(entry.is_mapping() && entry.has("least"))) key.least = 0;
    if (key.type == Type::choice) {
      for (const YamlReader& item : listed_items(entry["values"], name)) add_choice(item, key);
    }
    if (!entry.is_mapping() || entry.has("default"))
      key.fallback = to_string(read_value(entry.is_mapping() ? entry["default"] : entry, key));
    definition.problem.push_back(std::move(key));
  }
}

void read_parameters(const YamlReader& yaml, Definition& definition) {
  for (const auto& [name, entry] : yaml.entries())
    definition.parameters.push_back(read_parameter(name, entry, definition));
  const std::vector<Parameter>& all = definition.parameters;
  const auto lacking = std::ranges::find_if(
      all, [](const Parameter& each) { return each.kind != ParameterKind::derived && !each.has_default(); });
  if (lacking != all.end() && std::ranges::any_of(all, &Parameter::has_default))
    yaml[lacking->key.name].fail(
        fmt::format("{} has no default; give all parameters one, or none", lacking->key.name));
}

}  // namespace catune::model::program
