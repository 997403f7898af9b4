#include <catune/model/program/space.hpp>

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <cmath>
#include <sstream>

#include <catune/model/error.hpp>
#include <catune/model/machine/placement.hpp>
#include <catune/model/pricing/price.hpp>
#include <catune/model/program/plan/schedule.hpp>
#include <catune/model/program/values.hpp>

namespace catune::model::program {
namespace {

using Kind = Parameter::Kind;

constexpr std::size_t most_configurations = 200'000;
constexpr double most_values = 1e6;
/// Also those that a constraint then rules out.
constexpr Index most_attempts = 20'000'000;

bool holds(const Formula& constraint, std::span<const double> variables) {
  const double truth = constraint(variables);
  return truth != 0 && !std::isnan(truth);
}

std::vector<double> numbers_of(const Parameter& parameter, std::span<const double> variables) {
  std::vector<double> given;
  for (const Formula& formula : parameter.formulas) given.push_back(formula(variables));
  if (parameter.kind == Kind::derived) return given;
  std::vector<double> all;
  if (parameter.kind == Kind::divisors) {
    const Index whole = std::get<Index>(as_value({}, given[0]).value_or(Index{0}));
    for (const Index divisor : divisors(whole)) all.push_back(static_cast<double>(divisor));
  } else if (parameter.kind == Kind::powers_of_two) {
    for (int exponent = -53; exponent <= 53; ++exponent) {
      const double power = std::ldexp(1.0, exponent);
      const bool has_type = exponent >= 0 || parameter.key.type == Type::real;
      if (has_type && given[0] <= power && power <= given[1]) all.push_back(power);
    }
  } else {
    const double step = given.size() > 2 ? given[2] : 1;
    const double steps = (given[1] - given[0]) / step + 1e-9;
    if (!(step > 0) || steps > most_values) {
      throw UsageError(fmt::format("the range of {} needs a positive step, and at most {} values",
                                   parameter.key.name, most_values));
    }
    for (Index i = 0; static_cast<double>(i) <= steps; ++i) {
      const double number = given[0] + static_cast<double>(i) * step;
      all.push_back(std::abs(number) < 1e-9 * step ? 0 : number);
    }
  }
  return all;
}

/// Given the values of all that comes before it.
std::vector<Value> values_of(const Parameter& parameter, std::span<const double> variables) {
  if (parameter.kind == Kind::listed) return parameter.values;
  std::vector<Value> all;
  for (const double number : numbers_of(parameter, variables)) {
    if (std::optional<Value> value = as_value(parameter.key, number)) all.push_back(std::move(*value));
  }
  return all;
}

std::string choices_label(const std::vector<Value>& values) {
  constexpr std::size_t most_named = 16;
  std::vector<std::string> texts;
  for (const Value& value : std::span(values).first(std::min(values.size(), most_named)))
    texts.push_back(to_string(value));
  if (values.size() > most_named) texts.back() = "... " + to_string(values.back());
  return fmt::format("{}", fmt::join(texts, ", "));
}

bool allows(const Narrowing& narrowing, const Settings& config) {
  return std::ranges::all_of(config,
                             [&](const auto& entry) { return narrowing.allows(entry.first, entry.second); });
}

}  // namespace

/// Sets one parameter after another, and tests each constraint as soon as it can.
class Space::Lister {
 public:
  Lister(const Space& space, const Narrowing& narrowing)
      : definition_(space.definition_), narrowing_(narrowing), variables_(space.given_) {}

  std::vector<Settings> list() {
    extend(0);
    return std::move(all_);
  }

  /// What stopped the attempt that came furthest.
  const std::string& obstacle() const { return obstacle_; }

 private:
  void extend(std::size_t depth) {
    if (++attempts_ > most_attempts || all_.size() > most_configurations) {
      throw UsageError(
          fmt::format("{} has too many configurations to list (at most {}); narrow a parameter, "
                      "as in {}=..., or give it fewer values",
                      definition_.name, most_configurations, definition_.parameters[0].key.name));
    }
    for (const Formula& constraint : definition_.constraints) {
      const bool is_due =
          depth == 0 ? constraint.reach() <= variables_.size() : constraint.reach() == variables_.size();
      if (!is_due || holds(constraint, variables_)) continue;
      if (is_furthest(2 * depth))
        obstacle_ = fmt::format("the constraint '{}' does not hold", constraint.text());
      return;
    }
    if (depth == definition_.parameters.size()) return add_configuration();

    const Parameter& parameter = definition_.parameters[depth];
    const std::string& name = parameter.key.name;
    const std::vector<Value> values = values_of(parameter, variables_);
    for (const Value& value : values) {
      if (!narrowing_.allows(name, value)) continue;
      config_.set(name, value);
      variables_.push_back(formula_number(parameter.key, value));
      extend(depth + 1);
      variables_.pop_back();
    }
    if (!is_furthest(2 * depth + 1)) return;
    obstacle_ = values.empty() ? fmt::format("{} has no {}value", name,
                                             parameter.key.type == Type::count ? "whole " : "")
                               : fmt::format("{} can only be {}", name, choices_label(values));
  }

  void add_configuration() {
    const std::string fault = definition_.plan ? Instance{*definition_.plan, variables_}.grid_fault() : "";
    if (fault.empty()) return all_.push_back(config_);
    if (is_furthest(2 * definition_.parameters.size() + 1))
      obstacle_ = config_.empty() ? fault : fmt::format("{}, for {}", fault, to_string(config_));
  }

  bool is_furthest(std::size_t progress) {
    if (!obstacle_.empty() && progress <= progress_) return false;
    progress_ = progress;
    return true;
  }

  const Definition& definition_;
  const Narrowing& narrowing_;
  std::vector<double> variables_;
  Settings config_;
  std::vector<Settings> all_;
  Index attempts_ = 0;
  std::string obstacle_;
  std::size_t progress_ = 0;
};

Space::Space(const Definition& definition, const Settings& problem, Index ranks)
    : definition_(definition), ranks_(ranks), given_{static_cast<double>(ranks)} {
  for (const auto& entry : problem) find_key(definition.problem, entry.first);
  for (const Key& key : definition.problem) {
    const Value* value = problem.find(key.name);
    if (value == nullptr) {
      throw UsageError(fmt::format("{} needs {}=...{}{}", definition.name, key.name,
                                   key.help.empty() ? "" : ": ", key.help));
    }
    given_.push_back(formula_number(key, parse_value(key, to_string(*value))));
  }
}

std::optional<Settings> Space::default_configuration() const {
  if (std::ranges::none_of(definition_.parameters, &Parameter::has_default)) return std::nullopt;
  Settings config;
  std::vector<double> known = given_;
  for (const Parameter& parameter : definition_.parameters) {
    std::optional<Value> value = parameter.default_choice;
    if (parameter.default_choice.empty())
      value = as_value(parameter.key,
                       (parameter.default_number ? *parameter.default_number : parameter.formulas[0])(known));
    if (!value) return std::nullopt;
    known.push_back(formula_number(parameter.key, *value));
    config.set(parameter.key.name, std::move(*value));
  }
  const auto is_met = [&](const Formula& constraint) { return holds(constraint, known); };
  if (!std::ranges::all_of(definition_.constraints, is_met)) return std::nullopt;
  if (definition_.plan && !Instance{*definition_.plan, known}.grid_fault().empty()) return std::nullopt;
  return config;
}

/// Among several values that were asked for, one that can never be taken would be passed over in silence.
void Space::refuse_unlisted(const Narrowing& narrowing) const {
  const Settings standard = default_configuration().value_or(Settings{});
  std::istringstream words(narrowing.to_string());
  for (std::string name, list; std::getline(words, name, '=') && std::getline(words, list, ' ');) {
    const auto parameter =
        std::ranges::find(definition_.parameters, name, [](const Parameter& each) { return each.key.name; });
    if (parameter == definition_.parameters.end() || parameter->kind != Kind::listed) continue;
    std::istringstream items(list);
    for (std::string item; std::getline(items, item, ',');) {
      const Value value = parse_value(parameter->key, item);
      if (std::ranges::count(parameter->values, value) > 0 ||
          (standard.has(name) && *standard.find(name) == value))
        continue;
      throw UsageError(fmt::format("{}={} is not in the definition of {}; choose from: {}", name, item,
                                   definition_.name, choices_label(parameter->values)));
    }
  }
}

std::vector<Settings> Space::configurations(const Narrowing& narrowing) const {
  refuse_unlisted(narrowing);
  Lister lister(*this, narrowing);
  std::vector<Settings> all = lister.list();
  if (std::optional<Settings> standard = default_configuration(); standard && allows(narrowing, *standard)) {
    std::erase(all, *standard);
    all.insert(all.begin(), std::move(*standard));
  }
  if (!all.empty()) return all;
  const std::string asked = narrowing.to_string();
  throw UsageError(fmt::format("{} has no configuration{}{} on {} rank{}: {}", definition_.name,
                               asked.empty() ? "" : " with ", asked, ranks_, ranks_ == 1 ? "" : "s",
                               lister.obstacle()));
}

Settings Space::completed(const Settings& config) const {
  const std::vector<Key> keys = definition_.keys();
  Narrowing only;
  for (const auto& [name, value] : config)
    only.set(name, {parse_value(find_key(keys, name), to_string(value))});
  std::vector<Settings> all = configurations(only);
  for (const auto& [name, value] : all.front()) {
    if (all.size() > 1 && *all[1].find(name) != value) throw UsageError(fmt::format("{} is not given", name));
  }
  return std::move(all.front());
}

std::vector<double> Space::variables(const Settings& config) const {
  std::vector<double> all = given_;
  for (const Parameter& parameter : definition_.parameters) {
    const Value* value = config.find(parameter.key.name);
    if (value == nullptr) throw UsageError(fmt::format("{} is not given", parameter.key.name));
    all.push_back(formula_number(parameter.key, *value));
  }
  return all;
}

double Space::amount(const Formula& formula, const Settings& config,
                     std::span<const double> variables) const {
  const double value = formula(variables);
  if (std::isfinite(value) && value >= 0) return value;
  throw UsageError(
      fmt::format("the cost '{}' of {} is {} for {} on {} ranks; it must be finite and not negative",
                  formula.text(), definition_.name, value, to_string(config), ranks_));
}

std::vector<double> Space::terms(const Settings& config) const {
  const std::vector<double> known = variables(config);
  std::vector<double> all;
  all.reserve(definition_.terms.size());
  for (const Term& term : definition_.terms) all.push_back(amount(term.formula, config, known));
  return all;
}

Instance Space::instance(const Settings& config) const {
  return {*definition_.plan, variables(config), config};
}

Counts Space::counts(const Settings& config) const {
  if (definition_.plan) {
    static const Machine generic;
    return price(*written_schedule(instance(config), Detail::summary), Detail::summary, generic).counts;
  }
  const std::vector<double> known = variables(config);
  Counts sums;
  for (const Term& term : definition_.terms) sums.*term.count += amount(term.formula, config, known);
  if (definition_.memory_bytes) sums.memory_bytes = amount(*definition_.memory_bytes, config, known);
  return sums;
}

// A value in another case than the definition has is not admitted, since the program may take it otherwise.
bool admits(const Definition& definition, const Settings& problem, Index ranks, Settings config) {
  if (definition.is_algorithm()) config.erase(placement_key);
  if (std::distance(config.begin(), config.end()) != std::ssize(definition.parameters)) return false;
  try {
    Space(definition, problem, ranks).completed(config);
    const std::vector<Key> keys = definition.keys();
    const auto is_spelled_so = [&](const Settings::Entry& entry) {
      const std::string text = to_string(entry.second);
      return to_string(parse_value(find_key(keys, entry.first), text)) == text;
    };
    return std::ranges::all_of(problem, is_spelled_so) && std::ranges::all_of(config, is_spelled_so);
  } catch (const UsageError&) {
    return false;
  }
}

}  // namespace catune::model::program
