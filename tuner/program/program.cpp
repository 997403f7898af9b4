#include <catune/tuner/program/program.hpp>

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>

#include <catune/formats/digest.hpp>
#include <catune/formats/used_files.hpp>
#include <catune/model/error.hpp>
#include <catune/model/program/kernel.hpp>
#include <catune/model/program/plan/expansion.hpp>
#include <catune/model/program/space.hpp>
#include <catune/results/database/program_trials.hpp>
#include <catune/results/tables/labels.hpp>
#include <catune/tuner/program/algorithm.hpp>

namespace catune::tuner::program {
namespace {

namespace fs = std::filesystem;
using model::Settings;
using model::UsageError;
using model::program::Definition;
using model::program::filled;
using model::program::Parameter;
using model::program::Space;

Arguments words_of(const Parameter& parameter, const model::Value& value) {
  const auto found = parameter.words.find(model::to_string(value));
  return found == parameter.words.end() ? Arguments{model::to_string(value)} : found->second;
}

/// The values of the placeholders, for one configuration of one case.
class Placeholders {
 public:
  Placeholders(const Program& program, const results::Case& where, const Settings& config)
      : values_{{"ranks", {std::to_string(where.ranks)}},
                {"ranks_per_node", {std::to_string(where.ranks_per_node)}},
                {"threads", {std::to_string(where.threads)}},
                {"here", {program.home.empty() ? "{here}" : program.home.string()}}} {
    const Definition& definition = *program.definition;
    for (const auto& [name, value] : where.problem) values_[name] = {model::to_string(value)};
    for (const std::string& key : definition.file_keys)
      values_[key] = {program.input_path(where.problem, key).string()};
    for (const Parameter& parameter : definition.parameters)
      values_[parameter.key.name] = words_of(parameter, *config.find(parameter.key.name));
  }

  std::string text(const std::string& pattern) const {
    return filled(pattern,
                  [&](const std::string& name) { return fmt::to_string(fmt::join(values_.at(name), " ")); });
  }

  /// A placeholder that is a word by itself may stand for several, or for none.
  Arguments words(const std::string& pattern) const {
    for (const auto& [name, value] : values_) {
      if (pattern == '{' + name + '}') return value;
    }
    return {text(pattern)};
  }

 private:
  std::map<std::string, Arguments> values_;
};

/// A name without a slash is left to be looked up in PATH.
std::string executable_path(const Program& program, const std::string& word) {
  return word.find('/') == std::string::npos ? word : (program.home / word).lexically_normal().string();
}

/// Every expansion of a pattern by {here} and parameters with listed values; none if it has other
/// placeholders.
Arguments expansions(const Program& program, const std::string& pattern) {
  using Choices = std::map<std::string, std::string>;
  const std::vector<Parameter>& parameters = program.definition->parameters;
  std::vector<Choices> all{{{"here", program.home.string()}}};
  filled(pattern, [&](const std::string& name) {
    if (all.empty() || all.front().contains(name)) return name;
    const auto parameter =
        std::ranges::find(parameters, name, [](const Parameter& each) { return each.key.name; });
    for (const Choices& choices : std::exchange(all, {})) {
      if (parameter == parameters.end()) break;
      for (const model::Value& value : parameter->values)
        all.emplace_back(choices)[name] = fmt::to_string(fmt::join(words_of(*parameter, value), " "));
    }
    return name;
  });
  Arguments texts;
  for (const Choices& choices : all)
    texts.push_back(filled(pattern, [&](const std::string& name) { return choices.at(name); }));
  return texts;
}

}  // namespace

SharedTunable read_program(const std::string& text, const std::string& file_name, fs::path home) {
  auto definition = std::make_shared<const Definition>(model::program::read_definition(text, file_name));
  if (definition->is_algorithm()) return std::make_shared<Algorithm>(text, std::move(definition));
  return std::make_shared<Program>(text, std::move(home), std::move(definition));
}

Program::Program(std::string yaml, fs::path folder, std::shared_ptr<const Definition> parsed)
    : Tunable(model::program::kernel(yaml, parsed)),
      text(std::move(yaml)),
      home(std::move(folder)),
      definition(std::move(parsed)) {}

void Program::require(Capability capability) const {
  switch (capability) {
    case Capability::scaling:
    case Capability::validation: return;
    case Capability::validation_grid:
      throw UsageError("a grid holds catune's own kernels; name a program on the command line");
    case Capability::predicted_splits:
      throw UsageError(
          "a program is predicted for --ranks and --threads, or for --nodes; tune takes --cores");
  }
}

std::string Program::label(const Settings& config) const {
  return config.empty() ? "the program" : results::config_label(config);
}

bool Program::names_file(const model::Key& key) const {
  return std::ranges::count(definition->file_keys, key.name) > 0;
}

void Program::add_inputs(const Settings& problem, InputFiles& files) const {
  if (!definition->folder.empty()) formats::note_use_in_place(home / definition->folder);
  if (text.find("{here}") != std::string::npos) formats::note_use_in_place(home);
  for (const std::string& key : definition->file_keys) files.add_unread(input_path(problem, key));
}

Invocation Program::invocation(const results::Case& where, const Settings& config) const {
  const Space space(*definition, where.problem, where.ranks);
  const std::vector<double> amounts = space.terms(config);
  Invocation made{command(where, config), definition->starts_ranks};
  for (const model::program::Term& term : definition->terms)
    made.terms.push_back({term.name, term.formula.text(), amounts[made.terms.size()]});
  if (definition->plan) {
    const model::program::Instance instance = space.instance(config);
    made.plan = to_string(expand_summary(instance, instance.grid(), 0, {}), {{}, definition->plan->tasks});
  }
  return made;
}

results::Trial Program::imported_trial(const Problem& /*problem*/, const results::Case& where,
                                       const Settings& given, const model::Machine& /*profile*/,
                                       Settings& /*assumed*/) const {
  const Space space(*definition, where.problem, where.ranks);
  const Settings config = space.completed(given);
  results::Trial trial{where, {config, replication(kernel, config)}};
  trial.candidate.predicted.counts = space.counts(config);
  trial.runtime.set(results::definition_key, definition->digest());
  return trial;
}

fs::path Program::input_path(const Settings& problem, const std::string& key) const {
  const std::string& name = problem.text(key);
  const bool is_default = name == find_key(kernel.keys, key).fallback;
  return fs::absolute(is_default ? home / name : fs::path(name)).lexically_normal();
}

fs::path Program::executable() const {
  if (!definition->can_run()) return {};
  const Arguments all = expansions(*this, definition->command.front());
  return all.empty() ? fs::path() : find_program(executable_path(*this, all.front()));
}

std::string Program::build_digest() const {
  if (!definition->can_run()) {
    throw UsageError(
        fmt::format("{0} is known only by imported timings, and has no command to run; add one to the "
                    "file that import --definition {0}.yaml writes",
                    definition->name));
  }
  if (home.empty())
    throw UsageError(
        fmt::format("to run {}, name its YAML file, since its own files lie beside that", definition->name));
  Arguments digests;
  const Arguments executables = expansions(*this, definition->command.front());
  for (const std::string& word : executables) {
    const fs::path path = find_program(executable_path(*this, word));
    if (!path.empty()) {
      digests.push_back(formats::content_digest(path));
    } else if (executables.size() == 1) {
      throw UsageError(fmt::format(
          "{}, which {} starts, {}", executable_path(*this, word), definition->name,
          word.find('/') == std::string::npos ? "is not in PATH" : "is missing or not executable"));
    }
  }
  for (const std::string& word : std::span(definition->command).subspan(1)) {
    const std::size_t start = word.find("{here}/");
    if (start == std::string::npos || (start > 0 && word[start - 1] == '{')) continue;
    for (const std::string& file : expansions(*this, word.substr(start))) {
      if (fs::is_regular_file(file)) digests.push_back(formats::content_digest(file));
    }
  }
  for (const std::string& file : definition->depends_on)
    digests.push_back(formats::content_digest(home / file));
  return fmt::format("files {}", fmt::join(digests, " "));
}

Command Program::command(const results::Case& where, const Settings& config) const {
  if (!definition->can_run()) return {};
  const Placeholders placeholders(*this, where, config);
  Command command;
  for (const std::string& pattern : definition->command) {
    for (std::string& word : placeholders.words(pattern)) command.words.push_back(std::move(word));
  }
  if (command.words.empty())
    throw UsageError(fmt::format("the command of {} has no words", to_string(config)));
  command.words.front() = executable_path(*this, command.words.front());
  for (const auto& [name, pattern] : definition->environment)
    command.environment[name] = placeholders.text(pattern);
  if (!definition->folder.empty()) command.folder = (home / definition->folder).lexically_normal();
  return command;
}

std::map<std::string, std::string> Program::files(const results::Case& where, const Settings& config) const {
  const Placeholders placeholders(*this, where, config);
  std::map<std::string, std::string> all = definition->files;
  for (auto& [name, content] : all) content = placeholders.text(content);
  return all;
}

StoredTrials Program::stored_trials(const results::Database& database, const std::string& machine_id,
                                    const std::string& build) const {
  std::vector<results::Trial> trials = database.trials_of(kernel.name);
  results::drop_corrected(trials);
  std::erase_if(trials, [&](const results::Trial& trial) { return trial.where.machine_id != machine_id; });
  const auto all = std::ssize(trials);
  std::erase_if(trials, [&](const results::Trial& trial) {
    return !build.empty() && !trial.build.empty() && trial.build != build;
  });
  results::keep_current(trials, *definition, results::Respelled::drop);
  const auto outdated = all - std::ssize(trials);
  return {std::move(trials), outdated};
}

}  // namespace catune::tuner::program
