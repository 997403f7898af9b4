// Reading the YAML file of a program or an algorithm.
#include <fmt/format.h>

#include <algorithm>
#include <cctype>
#include <set>

#include <catune/model/keys/letters.hpp>
#include <catune/model/machine/placement.hpp>
#include <catune/model/program/key_sections.hpp>
#include <catune/model/program/plan/written_plan.hpp>
#include <catune/model/workload.hpp>

namespace catune::model::program {
namespace {

constexpr Index format_version = 1;

YamlReader open_file(const std::string& text, const std::string& file_name) {
  try {
    return YamlReader::open(text, file_name, format_version);
  } catch (const UsageError& error) {
    if (std::string_view(error.what()).find("not valid YAML") == std::string_view::npos) throw;
    throw UsageError(
        fmt::format("{}; put patterns, and words that hold {{ or *, in single quotes", error.what()));
  }
}

std::string read_name(const YamlReader& yaml) {
  std::string name = yaml.text();
  const auto is_plain = [](unsigned char c) {
    return c < 128 && (std::isalnum(c) != 0 || c == '_' || c == '-');
  };
  if (name.empty() || name.starts_with('-') || !std::ranges::all_of(name, is_plain))
    yaml.fail(fmt::format("'{}' cannot be a name; use letters, digits, _ and -", name));
  return name;
}

/// The name of a file in the folder of a run.
std::string inner_name(const std::string& name, const YamlReader& place) {
  if (name.empty() || name == "." || name == ".." || name.find('/') != std::string::npos)
    place.fail(fmt::format("'{}' must be the plain name of a file in the run's folder", name));
  return name;
}

/// Reads texts with placeholders, and knows which those were.
class Templates {
 public:
  explicit Templates(const Definition& definition) {
    for (const Key& key : definition.keys()) names_.push_back(key.name);
  }

  std::string read(const YamlReader& yaml) {
    // To YAML, a bare {n} is a mapping.
    const bool bare = yaml.is_mapping() && yaml.entries().size() == 1;
    std::string text = bare ? '{' + yaml.entries().front().first + '}' : yaml.text();
    located(yaml, [&] {
      return filled(text, [&](const std::string& name) {
        if (std::ranges::count(names_, name) == 0)
          throw UsageError(unknown_name("placeholder", name, names_) + "; write {{ and }} for plain braces");
        used_.insert(name);
        return name;
      });
    });
    return text;
  }

  bool uses(const std::string& name) const { return used_.contains(name); }

 private:
  std::vector<std::string> names_ = given_names;
  std::set<std::string> used_;
};

/// A parameter that the program is never told would be tuned by noise alone.
void refuse_unused(const YamlReader& yaml, const Templates& templates, const Definition& definition) {
  const std::vector<Parameter>& all = definition.parameters;
  for (auto parameter = all.begin(); parameter != all.end(); ++parameter) {
    const std::string& name = parameter->key.name;
    const std::size_t place = 1 + definition.problem.size() + (parameter - all.begin());
    const auto may_pass_it_on = [&](const Parameter& later) {
      return later.kind == Parameter::Kind::derived && later.formulas.front().reach() > place;
    };
    if (parameter->kind == Parameter::Kind::derived || templates.uses(name) ||
        std::any_of(parameter + 1, all.end(), may_pass_it_on)) {
      continue;
    }
    yaml["parameters"][name].fail(
        fmt::format("{0} never reaches the program; put {{{0}}} in its command, environment or files", name));
  }
}

void read_launch(const YamlReader& yaml, Definition& definition) {
  Templates templates(definition);
  const YamlReader command = yaml["command"];
  if (!command.is_list() || command.items().empty())
    command.fail("command is a list of words, such as [./solver, --size, '{n}']; no shell reads it");
  for (const YamlReader& word : command.items()) definition.command.push_back(templates.read(word));
  if (yaml.has("environment")) {
    for (const auto& [name, value] : yaml["environment"].entries()) {
      if (name.empty() || name.find('=') != std::string::npos)
        value.fail(fmt::format("'{}' cannot name a variable", name));
      definition.environment[name] = templates.read(value);
    }
  }
  if (yaml.has("files")) {
    if (yaml.has("folder"))
      yaml["folder"].fail("files are written only into a new folder; give one of the two");
    for (const auto& [name, text] : yaml["files"].entries())
      definition.files[inner_name(name, text)] = templates.read(text);
  }
  refuse_unused(yaml, templates, definition);

  if (yaml.has("folder")) definition.folder = yaml["folder"].text();
  if (yaml.has("depends_on")) {
    for (const YamlReader& file : yaml["depends_on"].items()) definition.depends_on.push_back(file.text());
  }
  if (yaml.has("runs_on")) definition.runs_on = read_name(yaml["runs_on"]);
  definition.starts_ranks = read_flag(yaml, "starts_ranks") || !definition.runs_on.empty();
  if (yaml.has("repetitions")) definition.repetitions = yaml["repetitions"].count(1);
}

Pattern read_pattern(const YamlReader& yaml) {
  const std::string text = yaml.text();
  return located(yaml, [&] { return Pattern(text); });
}

/// `extra` is the key that a mapping may have beside `pattern` and `take`.
Reading read_reading(const YamlReader& yaml, const std::string& extra) {
  if (yaml.is_mapping()) yaml.allow_only({"pattern", "take", extra});
  Reading reading{read_pattern(yaml.is_mapping() ? yaml["pattern"] : yaml)};
  if (!reading.pattern.has_group()) {
    yaml.fail(fmt::format(R"(the pattern '{}' needs parentheses around the number, as in 'time: (\S+)')",
                          reading.pattern.text()));
  }
  if (!yaml.is_mapping()) return reading;
  const std::vector<std::string> takes{"last", "first", "sum", "max"};
  reading.take =
      static_cast<Reading::Take>(std::ranges::find(takes, read_choice(yaml, "take", takes)) - takes.begin());
  const std::vector<std::string> units{"s", "ms", "us", "ns", "min", "h"};
  const std::vector<double> seconds{1, 1e-3, 1e-6, 1e-9, 60, 3600};
  reading.unit = seconds[std::ranges::find(units, read_choice(yaml, "unit", units)) - units.begin()];
  return reading;
}

void read_output(const YamlReader& yaml, Definition& definition) {
  yaml.allow_only(
      {"total", "compute", "shift", "collective", "idle", "regions", "require", "results", "files"});
  for (std::size_t i = 0; i < phases.size(); ++i) {
    const std::string name(phases[i].name);
    if (!yaml.has(name)) continue;
    if (!yaml.has("total")) yaml[name].fail(fmt::format("{} needs a pattern for the total too", name));
    for (const YamlReader& item : yaml[name].items())
      definition.times[i].push_back(read_reading(item, "unit"));
    if (definition.times[i].empty()) yaml[name].fail(fmt::format("{} has no pattern", name));
  }
  if (yaml.has("regions")) {
    for (const auto& [name, entry] : yaml["regions"].entries())
      definition.regions.emplace_back(name, read_reading(entry, "unit"));
  }
  if (yaml.has("require")) {
    for (const YamlReader& item : yaml["require"].items()) definition.required.push_back(read_pattern(item));
  }
  if (yaml.has("files")) {
    for (const YamlReader& item : yaml["files"].items())
      definition.output_files.push_back(inner_name(item.text(), item));
  }
  if (!yaml.has("results")) return;
  for (const auto& [name, entry] : yaml["results"].entries()) {
    ResultReading result{name, read_reading(entry, "tolerance")};
    if (entry.is_mapping() && entry.has("tolerance")) result.tolerance = entry["tolerance"].number(0);
    definition.results.push_back(std::move(result));
  }
}

void read_costs(const YamlReader& yaml, Definition& definition) {
  struct Cost {
    std::string name;
    std::string letter;
    double Counts::*count;
  };
  yaml.allow_only({"messages", "words", "flops", "memory_bytes", "S", "W", "F"});
  for (const Cost& cost : {Cost{"messages", "S", &Counts::messages}, Cost{"words", "W", &Counts::words},
                           Cost{"flops", "F", &Counts::flops}}) {
    if (yaml.has(cost.name) && yaml.has(cost.letter))
      yaml[cost.letter].fail(
          fmt::format("{} is another name for {}; give one of them", cost.letter, cost.name));
    const std::string& key = yaml.has(cost.letter) ? cost.letter : cost.name;
    if (!yaml.has(key)) continue;
    const std::vector<YamlReader> items = yaml[key].items();
    for (std::size_t i = 0; i < items.size(); ++i) {
      Formula formula = read_formula(items[i], definition);
      definition.terms.push_back({items.size() == 1 ? cost.name : fmt::format("{} {}", cost.name, i + 1),
                                  cost.count, std::move(formula)});
    }
  }
  if (yaml.has("memory_bytes")) definition.memory_bytes = read_formula(yaml["memory_bytes"], definition);
}

/// Refuses what only a program can use.
void check_algorithm(const YamlReader& yaml, const Definition& definition) {
  for (const char* key : {"environment", "files", "folder", "depends_on", "starts_ranks", "runs_on",
                          "repetitions", "recorder", "after", "output", "columns"}) {
    if (yaml.has(key))
      yaml[key].fail(fmt::format("{} goes with a command, and this file has only a plan", key));
  }
  for (const Key& key : definition.keys()) {
    const YamlReader place = yaml[key.role == Role::problem ? "problem" : "parameters"][key.name];
    if (same_letters(key.name, placement_key))
      place.fail(fmt::format("{} cannot name a key, since catune itself gives a plan that key", key.name));
    if (std::ranges::count(definition.file_keys, key.name) > 0) place.fail("a plan reads no files");
  }
}

}  // namespace

Definition read_definition(const std::string& text, const std::string& file_name) {
  const YamlReader yaml = open_file(text, file_name);
  yaml.allow_only({"format",      "name",         "summary",     "problem",     "parameters",
                   "constraints", "command",      "environment", "files",       "folder",
                   "depends_on",  "starts_ranks", "runs_on",     "repetitions", "recorder",
                   "after",       "output",       "costs",       "plan",        "columns"});
  Definition definition;
  definition.name = read_name(yaml["name"]);
  if (std::ranges::count(kernels(), definition.name, &Kernel::name) > 0)
    yaml["name"].fail(fmt::format("{} is a kernel of catune's own; choose another name", definition.name));
  definition.summary = yaml.has("summary")                        ? yaml["summary"].text()
                       : yaml.has("plan") && !yaml.has("command") ? "an algorithm in a plan file"
                                                                  : "an external program";

  if (yaml.has("problem")) read_problem_keys(yaml["problem"], definition);
  if (yaml.has("parameters")) read_parameters(yaml["parameters"], definition);
  if (yaml.has("constraints")) {
    for (const YamlReader& item : yaml["constraints"].items())
      definition.constraints.push_back(read_formula(item, definition));
  }
  if (yaml.has("columns")) {
    for (const auto& [heading, meaning] : yaml["columns"].entries())
      definition.columns.emplace_back(heading, meaning.text());
  }
  if (yaml.has("plan")) {
    if (yaml.has("costs")) yaml["costs"].fail("a plan takes the place of costs; give one of the two");
    definition.plan = std::make_shared<const WrittenPlan>(read_plan(yaml["plan"], definition.keys()));
    if (!yaml.has("command") && definition.columns.empty()) {
      check_algorithm(yaml, definition);
      return definition;
    }
  }
  if (yaml.has("command") || definition.columns.empty()) read_launch(yaml, definition);
  if (yaml.has("output")) read_output(yaml["output"], definition);
  // A command's own launcher may take the recorder to only some ranks, which would wait for the others.
  definition.uses_recorder = yaml.has("recorder") ? read_flag(yaml, "recorder")
                                                  : !(definition.starts_ranks && definition.prints_time());
  if (yaml.has("after")) {
    const std::string name = yaml["after"].text();
    definition.after = located(yaml["after"], [&] { return recording::collective_named(name); });
  }
  if (!definition.uses_recorder && !definition.prints_time())
    yaml["recorder"].fail("without the recorder, output needs a pattern for the total");
  if (yaml.has("costs")) read_costs(yaml["costs"], definition);
  return definition;
}

}  // namespace catune::model::program
