#include <catune/model/program/plan/scope.hpp>

#include <fmt/format.h>

#include <algorithm>
#include <regex>

#include <catune/model/keys/letters.hpp>
#include <catune/model/program/key_sections.hpp>
#include <catune/model/program/stored_values.hpp>

namespace catune::model::program {

namespace {

constexpr std::array words_for_on{"on", "true", "yes"};

/// What stands for a key of words where a formula takes it for a number, which has no meaning but for a
/// switch.
std::string as_switch(const Key& key) {
  for (const char* word : words_for_on) {
    if (const auto found = find_name(key.choices, word); found != key.choices.end())
      return fmt::format("({} == '{}')", key.name, *found);
  }
  throw UsageError(fmt::format("{0} is no number; compare it, as in {0} == '{1}'", key.name,
                               key.choices.empty() ? "text" : key.choices.front()));
}

std::string with_compared_switches(const std::string& text, std::span<const Key> variables) {
  static const std::regex token(R"(('[^']*'|"[^"]*")|([=!]=[\s(]*)?(\w+)([\s)]*(?=[=!]=))?)");
  std::string result;
  auto done = text.begin();
  for (std::sregex_iterator match(text.begin(), text.end(), token); match != std::sregex_iterator();
       ++match) {
    const auto key = std::ranges::find(variables, (*match)[3].str(), &Key::name);
    if (!(*match)[3].matched || (*match)[2].matched || (*match)[4].matched || key == variables.end() ||
        key->type != Type::choice || has_only_numbers(*key))
      continue;
    result.append(std::exchange(done, (*match)[3].second), (*match)[3].first).append(as_switch(*key));
  }
  return result.append(done, text.end());
}

}  // namespace

Scope::Scope(const std::vector<Key>& keys) : variables_{{.name = "ranks"}}, first_axis_(keys.size() + 1) {
  variables_.insert(variables_.end(), keys.begin(), keys.end());
  uses_.resize(variables_.size());
}

void Scope::add(const std::string& name, Uses uses, const YamlReader& place) {
  check_variable_name(name, place);
  if (std::ranges::count(variables_, name, &Key::name) > 0)
    place.fail(fmt::format("the name {} is taken; choose another", name));
  variables_.push_back({.name = name});
  uses_.push_back(uses);
}

void Scope::add_axis(const std::string& name, const YamlReader& place) {
  if (axes_.size() == most_axes) place.fail(fmt::format("a grid has at most {} axes", most_axes));
  add(name, Uses{1} << axes_.size(), place);
  axes_.push_back(name);
}

void Scope::add_rank() {
  const bool is_taken = std::ranges::count(variables_, "rank", &Key::name) > 0;
  variables_.push_back({.name = is_taken ? "" : "rank"});
  uses_.push_back(all_axes());
}

void Scope::add_index(const std::string& name, std::size_t depth, const YamlReader& place) {
  if (!name.empty()) return add(name, Uses{1} << (most_axes + depth), place);
  variables_.emplace_back();
  uses_.push_back(0);
}

std::vector<Expression> Scope::add_names(const YamlReader& owner) {
  std::vector<Expression> names;
  if (!owner.has("let")) return names;
  // A name counts only where it is used.
  const Uses before = take_uses();
  for (const auto& [name, formula] : owner["let"].entries())
    add(name, names.emplace_back(read(formula)).uses, formula);
  recent_uses_ = before;
  return names;
}

void Scope::leave(std::size_t size) {
  variables_.resize(size);
  uses_.resize(size);
}

std::size_t Scope::axis(const std::string& name, const YamlReader& place) const {
  const auto found = std::ranges::find(axes_, name);
  if (found == axes_.end()) place.fail(unknown_name("axis", name, axes_));
  return found - axes_.begin();
}

Expression Scope::compile(const std::string& text, const YamlReader& place) {
  if (++formulas_ > most_formulas) place.fail(fmt::format("a plan has at most {} formulas", most_formulas));
  if (text.size() > most_formula_length)
    place.fail(
        fmt::format("a formula has at most {} characters; name its parts with let", most_formula_length));
  Expression made{
      located(
          place,
          [&] { return Formula(with_compared_switches(text, variables_), variables_, Remainder::wrapped); }),
      0, false, place.with_place("")};
  for (const std::size_t variable : made.formula.used()) {
    made.uses |= uses_[variable];
    made.needs_names |= variable >= first_axis_ + axes_.size() && (uses_[variable] & any_axis) != 0;
  }
  recent_uses_ |= made.uses;
  return made;
}

Expression Scope::read(const YamlReader& yaml) { return compile(yaml.text(), yaml); }

MaybeExpression Scope::read_optional(const YamlReader& map, std::string_view key) {
  return map.has(key) ? MaybeExpression(read(map[key])) : std::nullopt;
}

MaybeExpression Scope::read_condition(const YamlReader& map, std::string_view key) {
  if (!map.has(key)) return std::nullopt;
  const YamlReader yaml = map[key];
  const std::string text = yaml.text();
  if (std::ranges::count(variables_, text, &Key::name) > 0) return compile(text, yaml);
  for (const char* word : words_for_on) {
    if (same_letters(text, word)) return compile("1", yaml);
  }
  for (const char* word : {"off", "false", "no"}) {
    if (same_letters(text, word)) return compile("0", yaml);
  }
  return compile(text, yaml);
}

void require_uniform(const Expression& expression, std::string_view what, std::string_view advice) {
  if ((expression.uses & any_axis) == 0) return;
  throw UsageError(
      fmt::format("{}{} must be the same on all ranks, but '{}' depends on their coordinates{}{}",
                  expression.place, what, expression.formula.text(), advice.empty() ? "" : "; ", advice));
}

}  // namespace catune::model::program
