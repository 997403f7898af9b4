#include <catune/tuner/program/learned_surrogate.hpp>

#include <algorithm>
#include <cmath>
#include <numbers>
#include <numeric>

#include <catune/tuner/program/cost_model.hpp>

namespace catune::tuner::program {
namespace {

using model::Prediction;
using model::Settings;
using model::program::Definition;

class LearnedCosts final : public Surrogate {
 public:
  LearnedCosts(const Definition& definition, const model::Machine& machine, results::Case where,
               const std::vector<results::Candidate>& candidates, std::vector<results::Trial> history,
               std::vector<results::Candidate> replayed)
      : definition_(definition),
        machine_(machine),
        where_(std::move(where)),
        trials_(std::move(history)),
        replayed_(std::move(replayed)) {
    configs_.reserve(candidates.size());
    for (const results::Candidate& candidate : candidates) configs_.push_back(candidate.config);
  }

  void learn(const Settings& config, const Prediction& /*predicted*/,
             const model::Measurement& measured) override {
    trials_.push_back({where_, {.config = config, .measured = measured}});
    outcomes_.emplace_back(config, false);
    if (const double replay = replayed_seconds(config); replay > 0)
      replay_errors_.push_back(std::log(measured.seconds.total / replay));
    cost_model_.reset();
  }

  /// A failure says nothing about costs, so it stays out of their fit.
  void learn_failure(const Settings& config, const Prediction& /*predicted*/,
                     double /*best_seconds*/) override {
    outcomes_.emplace_back(config, true);
    cost_model_.reset();
  }

  std::vector<Prospect> prospects(std::span<const results::Candidate* const> candidates,
                                  double best_seconds) const override {
    std::vector<const Settings*> configs(candidates.size());
    std::ranges::transform(candidates, configs.begin(), [](const auto* each) { return &each->config; });
    std::vector<Prospect> all = cost_model().prospects(where_, configs, best_seconds);
    for (std::size_t i = 0; i < all.size() && !replay_errors_.empty(); ++i) {
      if (const double replay = replayed_seconds(*configs[i]); replay > 0)
        all[i] = {corrected(replay).seconds, expected_gain(corrected(replay), best_seconds)};
    }
    if (std::ranges::any_of(outcomes_, [](const auto& outcome) { return outcome.second; }))
      discount_failures(configs, all);
    return all;
  }

  std::vector<Settings> leads() const override {
    constexpr std::size_t most_leads = 3;
    constexpr double within = 1.25;
    std::vector<Settings> all;
    for (const results::Candidate& each :
         std::span(replayed_).first(std::min(replayed_.size(), most_leads))) {
      if (replayed_seconds(each.config) <= within * replayed_seconds(replayed_[0].config))
        all.push_back(each.config);
    }
    return all;
  }

  /// A few runs that agree with the formulas by chance make the fit too sure of the times between them.
  bool are_neighbours(const Settings& a, const Settings& b) const override {
    return cost_model().space().are_neighbours(a, b);
  }

  Prediction prediction(const results::Candidate& candidate) const override {
    return cost_model().predict(where_, candidate.config);
  }

  FittedFormulas final_fit(const RunNoise& noise) override {
    run_deviation_ = noise.deviation;
    cost_model_.reset();
    return cost_model().formulas();
  }

 private:
  /// 0 if it was not replayed.
  double replayed_seconds(const Settings& config) const {
    const auto found = std::ranges::find(replayed_, config, &results::Candidate::config);
    return found != replayed_.end() && found->measured ? found->measured->seconds.total : 0;
  }

  /// A replay's time, by how the runs so far have differed from theirs.
  Estimate corrected(double replay) const {
    constexpr double usual_error = 0.15;
    const auto count = static_cast<double>(replay_errors_.size());
    const double mean = std::accumulate(replay_errors_.begin(), replay_errors_.end(), 0.0) / count;
    double squares = usual_error * usual_error;
    for (const double error : replay_errors_) squares += (error - mean) * (error - mean);
    return {replay * std::exp(mean), std::sqrt(squares / count)};
  }

  const CostModel& cost_model() const {
    if (!cost_model_) cost_model_.emplace(definition_, machine_, where_, trials_, configs_, run_deviation_);
    return *cost_model_;
  }

  /// Multiplies the gains by the chance of success. A second Gaussian process learns that, and so which
  /// parameters cause the failures: its logarithm is 1 for a failure and 0 for a success.
  void discount_failures(Configs configs, std::vector<Prospect>& all) const {
    constexpr std::size_t most_outcomes = 48;
    constexpr double outcome_noise = 0.1;
    constexpr double blur = 0.06;
    const FeatureSpace& space = cost_model().space();
    std::vector<Sample> samples;
    for (const auto& [config, failed] : std::span(outcomes_).last(std::min(outcomes_.size(), most_outcomes)))
      samples.push_back({space.features(where_, config), {}, {failed ? std::numbers::e : 1}, outcome_noise});
    // While nothing has succeeded, distance from the failures is all that there is to go by.
    const bool all_failed =
        std::ranges::all_of(outcomes_, [](const auto& outcome) { return outcome.second; });
    const std::unique_ptr<Regression> fit = fit_regression(space, {}, std::move(samples), Use::prediction);

    const CaseFeatures placed = space.case_features(where_);
    Queries queries{{}, std::vector<std::vector<double>>(configs.size())};
    for (const Settings* config : configs) queries.points.push_back({placed, space.config_features(*config)});
    if (all_failed) {
      const std::vector<Estimate> estimates = fit->estimates(queries);
      for (std::size_t i = 0; i < all.size(); ++i) all[i].gain = estimates[i].deviation;
      return;
    }
    const std::vector<double> latent = fit->rough_seconds(queries);
    for (std::size_t i = 0; i < all.size(); ++i)
      all[i].gain /= 1 + std::exp((std::log(latent[i]) - 0.5) / blur);
  }

  const Definition& definition_;
  const model::Machine& machine_;
  results::Case where_;
  std::vector<Settings> configs_;
  std::vector<results::Trial> trials_;
  std::vector<results::Candidate> replayed_;
  std::vector<double> replay_errors_;                ///< logarithms of runs over their replays
  std::vector<std::pair<Settings, bool>> outcomes_;  ///< in this case; true for a failure
  double run_deviation_ = 0;

  mutable std::optional<CostModel> cost_model_;  ///< made on demand
};

}  // namespace

std::unique_ptr<Surrogate> learned_surrogate(const Definition& definition, const model::Machine& machine,
                                             const results::Case& where,
                                             const std::vector<results::Candidate>& candidates,
                                             const std::vector<results::Trial>& history,
                                             std::vector<results::Candidate> replayed) {
  return std::make_unique<LearnedCosts>(definition, machine, where, candidates, history, std::move(replayed));
}

}  // namespace catune::tuner::program
