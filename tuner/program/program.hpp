// An external program as a kind of workload: its definition, files and commands. See
// docs/reference/program-files.md.
#pragma once

#include <catune/model/program/definition.hpp>
#include <catune/tuner/program/learned_model.hpp>
#include <catune/tuner/tunable.hpp>

namespace catune::tuner::program {

struct StoredTrials {
  std::vector<results::Trial> current;
  Index outdated = 0;  ///< of other definitions or builds
};

class Program final : public Tunable {
 public:
  Program(std::string yaml, std::filesystem::path folder,
          std::shared_ptr<const model::program::Definition> parsed);

  const std::string text;
  const std::filesystem::path home;  ///< the folder of its file; empty if the text came from a database
  const std::shared_ptr<const model::program::Definition> definition;

  bool has_plans() const override { return false; }
  void require(Capability capability) const override;
  /// More than a kernel gets, as there is no calibrated model to start from.
  Index default_trials() const override { return 10; }
  /// It leaves no setting out.
  std::string label(const model::Settings& config) const override;
  bool names_file(const model::Key& key) const override;
  void add_inputs(const model::Settings& problem, InputFiles& files) const override;
  void store_definition(results::Database& database) const override {
    database.add_program(kernel.name, text);
  }
  std::unique_ptr<Runner> runner(const Problem& problem, Index ranks,
                                 const RunnerSetup& setup) const override;
  /// It has the rates that the fit starts from. Memory counts only if --machine is given.
  Predictor predictor(const MachineOptions& options, Progress& progress) const override;
  /// Throws UsageError if there are neither formulas nor trials.
  CaseModel case_model(const Problem& problem, Index ranks, const Predictor& predictor,
                       const MachineOptions& options) const override;
  MapModel map_model(const MapRequest& map, const Predictor& predictor,
                     const MachineOptions& options) const override;
  /// All parameters but the replication factors, which the map's colours show, and the sides of a grid, which
  /// change with the ranks.
  std::string region(const model::Settings& config) const override;
  std::optional<MapRequest> map_around(const results::Case& where, const model::Machine& machine,
                                       Index cases) const override;
  Invocation invocation(const results::Case& where, const model::Settings& config) const override;
  bool runs_elsewhere() const override { return !definition->runs_on.empty() || !definition->can_run(); }
  std::vector<std::pair<std::string, std::string>> known_columns() const override {
    return definition->columns;
  }
  std::string default_machine() const override { return definition->runs_on; }
  results::Trial imported_trial(const Problem& problem, const results::Case& where,
                                const model::Settings& given, const model::Machine& profile,
                                model::Settings& assumed) const override;

  /// Of a key that names a file. Its default lies beside the definition.
  std::filesystem::path input_path(const model::Settings& problem, const std::string& key) const;
  /// The first that the command may name; empty if it is not on this computer.
  std::filesystem::path executable() const;
  /// A digest of the executable, of the files that the command names under {here}, and of those in
  /// `depends_on`. Throws UsageError if a required one is missing.
  std::string build_digest() const;
  /// Without the launcher's words. Its folder is empty if it needs a new one.
  Command command(const results::Case& where, const model::Settings& config) const;
  /// The files to write into that new folder, by name.
  std::map<std::string, std::string> files(const results::Case& where, const model::Settings& config) const;

  /// The trials that ran on one machine. If `build` is empty, the last build that ran there counts.
  StoredTrials stored_trials(const results::Database& database, const std::string& machine_id,
                             const std::string& build) const;
  /// The replays of this problem and ranks, the fastest first: for that machine, or else for the latest.
  std::vector<results::Candidate> replayed_candidates(const results::Database& database,
                                                      const results::Case& where) const;
  /// Replaces the predictor's plans by the cost model, fitted to `trials` of the machine of `here`.
  CaseModel fitted(Predictor predictor, const Problem& problem, const results::Case& here,
                   std::span<const results::Trial> trials, Pricing pricing = Pricing::never) const;
};

/// `file_name` is only for errors.
SharedTunable read_program(const std::string& text, const std::string& file_name, std::filesystem::path home);

}  // namespace catune::tuner::program
