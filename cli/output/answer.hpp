// The commands' answers, as text and as JSON.
#pragma once

#include <catune/cli/output/terminal.hpp>
#include <catune/model/keys/json.hpp>
#include <catune/results/run_profile.hpp>
#include <catune/results/scalability.hpp>
#include <catune/results/tables/ranking.hpp>
#include <catune/results/validation.hpp>
#include <catune/tuner/calibrate/calibrate.hpp>
#include <catune/tuner/search/tune.hpp>
#include <catune/tuner/tunable.hpp>

namespace catune::cli {

using model::Index;
using tuner::Answer;
using tuner::label;
using tuner::SplitAnswers;

/// "nbody n=4096 on sim:torus, 64 ranks, 16 a node"
std::string heading(const results::Case& where);
/// The same case, without the problem keys that are at their defaults.
results::Case tersely(results::Case where);
/// Configurations lose such keys too, unless the winner changes them.
results::Ranking tersely(results::Ranking ranking);
std::vector<results::Ranking> tersely(std::vector<results::Ranking> rankings);

/// Appends the total, compute, shift, collective and idle times.
Row phase_cells(Row row, const model::Seconds& seconds);
/// Over c = 1. Without plans it is measured or unknown, since the search does not price c = 1.
std::optional<results::Gain> replication_gain(const Answer& answer);
/// The total of the first candidate, and its source.
std::pair<double, model::Source> leading_time(const Answer& answer);
/// Whether the split's rates were scaled from a profile of other threads.
bool is_assumed(const SplitAnswers& splits, const Answer& answer);

/// The first `top` candidates, or all if that is 0.
std::string prediction_text(const Answer& answer, const tuner::Predictor& predictor, Index top = 10);
/// Measured beside predicted costs of the candidates that ran, and the winner.
std::string trials_text(const Answer& answer);
/// The winner of each split, and the best split.
std::string splits_text(const SplitAnswers& splits);
std::string bound_text(const model::LowerBound& bound);

/// Without `are_split`, each of `splits` is just one case. For `objective`, see objective_of().
std::string answers_json(const std::vector<SplitAnswers>& splits, bool are_split,
                         const std::string& objective = "");

/// The answer of `profile`: its tables and its diagnosis, or the object of `run` with all that added.
std::string profile_text(const results::Case& where, const results::RunProfile& profile);
std::string profile_json(const results::Case& where, const results::RunProfile& profile,
                         const std::string& failure);
model::Json run_profile_json(const results::RunProfile& profile);

/// Scalars and tables that a kernel computed. Each line of the text starts with a line break.
std::string result_text(const model::Result& result);
model::Json result_json(const model::Result& result);
/// Of a prediction, likewise.
std::string details_text(const model::Result& details);

/// `listed` says that the best counts are the best of those that the user gave.
std::string scaling_text(const results::Scalability& study, const model::Kernel& kernel,
                         std::string_view model_label, bool listed);
std::string scaling_json(const results::Scalability& study, bool listed);

/// What a prediction without exact counts rests on, after a comma.
const char* inexact_counts_label(const model::Kernel& kernel);

struct ValidationAnswer {
  std::vector<results::ValidatedCase> cases;
  model::Index planned = 0;  ///< cases, including those without a run
  model::Index trials = 0;   ///< that a chooser could have
};

std::string validation_text(const ValidationAnswer& answer);
std::string validation_json(const ValidationAnswer& answer);

/// For explain: stored runs beside their predictions, and why they differ. Empty unless the database has runs
/// of the answer's case on the place that --on names, or else on the one that the profile was made for.
std::string stored_runs_text(const tuner::MachineOptions& options, const tuner::Problem& problem,
                             const Answer& answer, const tuner::Predictor& predictor);

/// On a machine like `guess`. Throws UsageError if the ranks cannot be started.
tuner::PlannedWork planned_calibration(tuner::Launcher& launcher, const tuner::CalibrationRequest& request,
                                       const model::Machine& guess);

std::string dry_run_answer(const std::vector<tuner::PlannedWork>& steps, const tuner::Target& target,
                           bool json);

}  // namespace catune::cli
