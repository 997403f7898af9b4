// The kinds of workload: what every command needs of a built-in kernel, an external program or the like.
//
// To add a kind, derive from Tunable, override what differs from a kernel, and have find_tunable() return it.
#pragma once

#include <catune/tuner/machine_options.hpp>
#include <catune/tuner/search/findings.hpp>
#include <catune/tuner/search/runners/runner.hpp>

namespace catune::tuner {

namespace program {
class LearnedModel;
}

/// What a kind of workload may be unable to do.
enum class Capability { scaling, validation, validation_grid, predicted_splits };

struct RunnerSetup {
  Launcher& launcher;
  const MachineOptions& machine;
  TrialOptions trial;
  Progress& progress;
  /// Called only by a runner that prices plans. It may calibrate first.
  std::function<model::Machine()> profile;
};

/// How one case is predicted.
struct CaseModel {
  Predictor predictor;
  results::Case where;  ///< its source is `predicted`
  CaseFindings findings;
  results::Ranking runs;  ///< of a learned model: the case as it would run, and its stored runs
  std::shared_ptr<const program::LearnedModel> learned;  ///< null for a workload with plans
};

/// A regime map: the winner over a plane of two problem keys, or of one and the ranks.
struct MapRequest {
  model::Request request;
  std::string x, y;  ///< KEY=LO:HI
  Index ranks = 0;   ///< unless they are an axis
  Index points = 64;
  const results::Case* like = nullptr;  ///< if set, a learned model uses the trials of that machine
  /// "winner", a configuration key, or for a program "limit"; empty for limits only where there is no choice.
  std::string regions;
};

struct MapModel {
  Predictor predictor;
  Index points = 0;   ///< along each axis
  std::string basis;  ///< of the costs, in words; empty if they need no model
  std::shared_ptr<const program::LearnedModel> learned;  ///< null for a workload with plans
};

/// Of a workload without plans: the command of a configuration, and the terms of its cost formulas.
struct Invocation {
  struct Term {
    std::string name, formula;
    double amount = 0;
  };
  Command command;
  bool starts_ranks = false;
  std::vector<Term> terms;
  std::string plan;  ///< of rank 0, if that takes the place of the formulas
};

/// "inner-a ca=4 cb=2", without the settings that are at their defaults.
std::string label(const model::Kernel& kernel, const model::Settings& config);

/// This class itself serves a workload with plans, which catune's worker executes.
class Tunable : public std::enable_shared_from_this<Tunable> {
 public:
  explicit Tunable(model::Kernel descriptor) : kernel(std::move(descriptor)) {}
  virtual ~Tunable() = default;

  const model::Kernel kernel;

  /// Without plans, times are learned from trials, and counts come from formulas.
  virtual bool has_plans() const { return true; }
  /// Throws a UsageError that says why, if this kind lacks the capability. No other code refuses a kind.
  virtual void require(Capability /*capability*/) const {}
  /// The one number of ranks that it has, so that --ranks may be left out; or 0.
  virtual Index only_ranks() const { return 0; }
  virtual Index default_trials() const { return 5; }
  virtual std::string label(const model::Settings& config) const { return tuner::label(kernel, config); }

  virtual bool names_file(const model::Key& key) const { return key.is_file(); }
  /// Adds the inputs that catune does not read itself.
  virtual void add_inputs(const model::Settings& /*problem*/, InputFiles& /*files*/) const {}
  /// Stores what later commands need to use the trials without the user's file.
  virtual void store_definition(results::Database& /*database*/) const {}

  virtual std::unique_ptr<Runner> runner(const Problem& problem, Index ranks, const RunnerSetup& setup) const;

  /// The profile and the cost, from which the next two start.
  virtual Predictor predictor(const MachineOptions& options, Progress& progress) const;
  /// A learned model takes 0 ranks for the most that have run.
  virtual CaseModel case_model(const Problem& problem, Index ranks, const Predictor& predictor,
                               const MachineOptions& options) const;
  virtual MapModel map_model(const MapRequest& map, const Predictor& predictor,
                             const MachineOptions& options) const;
  /// The name of a configuration's region on a map; empty for the kernel's name.
  virtual std::string region(const model::Settings& config) const;
  /// The map that a report draws around a tuned case, if any. `cases` were tuned on its machine.
  virtual std::optional<MapRequest> map_around(const results::Case& where, const model::Machine& machine,
                                               Index cases) const;
  virtual Invocation invocation(const results::Case& /*where*/, const model::Settings& /*config*/) const {
    return {};
  }

  /// Whether its ranks run on another machine than the target, or cannot be started at all.
  virtual bool runs_elsewhere() const { return false; }
  /// What the columns of its timings hold, by heading, unless the user says otherwise.
  virtual std::vector<std::pair<std::string, std::string>> known_columns() const { return {}; }
  /// The machine of imported timings that name none.
  virtual std::string default_machine() const { return ""; }
  /// The trial that an imported timing stands for, without its outcome. Keys that `given` lacks are added to
  /// `assumed`. Throws UsageError if it is no valid configuration.
  virtual results::Trial imported_trial(const Problem& problem, const results::Case& where,
                                        const model::Settings& given, const model::Machine& profile,
                                        model::Settings& assumed) const;
};

/// From a kernel's name, the YAML file of a program or an algorithm or its name in the database, if there is
/// one, or a recording.
SharedTunable find_tunable(const std::string& name, const std::filesystem::path& database = {});
/// From the definition that a database keeps under this name.
SharedTunable stored_tunable(const std::string& name, const std::string& definition);

}  // namespace catune::tuner
