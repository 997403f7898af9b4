#include <catune/tuner/laws/ensemble.hpp>

#include <algorithm>
#include <cmath>
#include <map>
#include <numeric>

#include <catune/tuner/laws/least_squares.hpp>

namespace catune::tuner::laws {
namespace {

/// The laws of each length that are tried with one more term.
constexpr std::size_t beam_width = 40;
constexpr std::size_t most_laws = 96;

/// The runs at one value of a coordinate, and a fit to those below it.
struct Fold {
  LeastSquares training;
  Eigen::MatrixXd held_out;  ///< each term over the observed value, with a row for each run
  double weight = 1;

  Eigen::ArrayXd errors(const Selection& selection) const {
    const Coefficients coefficients = training.solve(selection);
    Eigen::ArrayXd ratios = Eigen::ArrayXd::Constant(held_out.rows(), 1e-9);
    for (std::size_t i = 0; i < selection.size(); ++i)
      ratios += coefficients.at(i) * held_out.col(selection[i]).array();
    return ratios.log();
  }
};

/// The largest values of each coordinate are held out in turn, and the later ones count more.
std::vector<Fold> folds_of(std::span<const Observation> observations, std::span<const CandidateTerm> terms) {
  constexpr std::size_t most_folds = 5;
  constexpr double fading = 0.7;
  std::vector<Fold> folds;
  for (std::size_t i = 0; i < observations.front().point.size(); ++i) {
    const std::vector<double> values = values_along(observations, i);
    for (std::size_t age = 0; age < most_folds && age + 2 < values.size(); ++age) {
      const double limit = values[values.size() - 1 - age];
      std::vector<Observation> below;
      std::vector<Observation> held;
      for (const Observation& each : observations) {
        if (each.point[i] <= limit) (each.point[i] < limit ? below : held).push_back(each);
      }
      Eigen::MatrixXd ratios(std::ssize(held), std::ssize(terms));
      for (Eigen::Index row = 0; row < ratios.rows(); ++row) {
        for (Eigen::Index column = 0; column < ratios.cols(); ++column)
          ratios(row, column) = terms[column].term.at(held[row].point) / held[row].value;
      }
      folds.push_back({{std::move(below), terms}, std::move(ratios), std::pow(fading, age)});
    }
  }
  return folds;
}

/// The logarithm of the likelihood of a law's mean squared errors, which have heavy tails. Most programs
/// follow no law closely, and a few do, so their scale is a mixture.
double log_likelihood(std::span<const Fold> folds, const Selection& selection) {
  constexpr std::array<std::pair<double, double>, 4> scales{
      {{0.25, 1}, {0.06, 1}, {0.015, 0.3}, {0.002, 0.01}}};
  std::array<double, scales.size()> logs{};
  for (const Fold& fold : folds) {
    const double square = fold.errors(selection).square().mean();
    // Runs that are held out together err together.
    const double evidence = 1.2 * fold.weight * std::sqrt(static_cast<double>(fold.held_out.rows()));
    for (std::size_t i = 0; i < scales.size(); ++i) {
      const double scale = scales.at(i).first;
      logs.at(i) -= evidence * (std::log(scale) + 2 * std::log1p(square / (3 * scale * scale)));
    }
  }
  const double top = std::ranges::max(logs);
  double sum = 0;
  for (std::size_t i = 0; i < scales.size(); ++i) sum += scales.at(i).second * std::exp(logs.at(i) - top);
  return top + std::log(sum);
}

struct Scored {
  Selection selection;
  double log_weight = 0;
};

/// By a beam search over the laws' lengths. The best comes first.
std::vector<Scored> best_selections(std::span<const Observation> observations, std::span<const Fold> folds,
                                    std::span<const CandidateTerm> terms) {
  // One term alone says that nothing else will ever matter.
  constexpr std::array<double, most_law_terms> length_penalties{4.5, 0, 0.5};
  std::vector<Scored> all;
  std::vector<Scored> beam(1);
  for (std::size_t length = 0; length < std::min(most_law_terms, observations.size()); ++length) {
    std::map<Selection, double> longer;
    for (const Scored& start : beam) {
      for (Eigen::Index term = 0; term < std::ssize(terms); ++term) {
        if (std::ranges::binary_search(start.selection, term)) continue;
        Selection selection = start.selection;
        selection.insert(std::ranges::upper_bound(selection, term), term);
        const auto [entry, is_new] = longer.try_emplace(selection, -length_penalties.at(length));
        if (!is_new) continue;
        entry->second += log_likelihood(folds, selection);
        for (const Eigen::Index each : selection) entry->second -= terms[each].penalty;
      }
    }
    beam.clear();
    for (const auto& [selection, log_weight] : longer) beam.push_back({selection, log_weight});
    std::ranges::stable_sort(beam, std::greater{}, &Scored::log_weight);
    beam.resize(std::min(beam.size(), most_laws));
    all.insert(all.end(), beam.begin(), beam.end());
    beam.resize(std::min(beam.size(), beam_width));
  }
  std::ranges::stable_sort(all, std::greater{}, &Scored::log_weight);
  all.resize(std::min(all.size(), most_laws));
  return all;
}

/// Without the terms that add next to nothing to any run.
Law law_of(const Selection& selection, const LeastSquares& squares, std::span<const CandidateTerm> terms,
           std::span<const Observation> observations) {
  constexpr double least_share = 1e-3;
  const Coefficients coefficients = squares.solve(selection);
  Law law;
  for (std::size_t i = 0; i < selection.size(); ++i) {
    const Term term{terms[selection[i]].term.factors, coefficients.at(i)};
    const auto matters = [&](const Observation& each) {
      return term.at(each.point) > least_share * each.value;
    };
    if (std::ranges::any_of(observations, matters)) law.terms.push_back(term);
  }
  return law;
}

double doublings_between(const Point& a, const Point& b) {
  double squares = 0;
  for (std::size_t i = 0; i < a.size(); ++i) squares += std::pow(std::log2(a[i] / b[i]), 2);
  return std::sqrt(squares);
}

}  // namespace

Ensemble::Ensemble(std::vector<Observation> observations) : observations_(std::move(observations)) {
  const std::vector<CandidateTerm> terms = candidate_terms(observations_);
  const std::vector<Fold> folds = folds_of(observations_, terms);
  squares_ = std::make_shared<const LeastSquares>(observations_, terms);
  std::vector<Selection> selections;
  const std::vector<Scored> best = best_selections(observations_, folds, terms);
  for (const auto& [selection, log_weight] : best) {
    Law law = law_of(selection, *squares_, terms, observations_);
    if (law.terms.empty()) continue;
    laws_.push_back(std::move(law));
    weights_.push_back(std::exp(log_weight - best.front().log_weight));
    selections.push_back(selection);
  }
  const double sum = std::accumulate(weights_.begin(), weights_.end(), 0.0);
  for (double& weight : weights_) weight /= sum;
  shown_ = most_telling();

  Eigen::VectorXd misfits(std::ssize(observations_));
  for (Eigen::Index i = 0; i < misfits.size(); ++i)
    misfits(i) = std::log(observations_[i].value) - mean_of(logs_at(observations_[i].point));
  const Eigen::VectorXd kriging = squares_->kriging_weights(misfits);
  kriging_weights_.assign(kriging.begin(), kriging.end());

  double squares = 0;
  double evidence = 0;
  for (const Fold& fold : folds) {
    Eigen::ArrayXd errors = Eigen::ArrayXd::Zero(fold.held_out.rows());
    for (std::size_t i = 0; i < selections.size(); ++i) errors += weights_[i] * fold.errors(selections[i]);
    squares += fold.weight * errors.square().mean();
    evidence += fold.weight;
  }
  if (evidence > 0) held_out_error_ = std::sqrt(squares / evidence);
  // A few folds may pass by luck, so a usual error counts as much as some more.
  constexpr double usual_error = 0.2;
  constexpr double usual_weight = 8;
  step_variance_ = (squares + usual_weight * usual_error * usual_error) / (evidence + usual_weight);
}

std::size_t Ensemble::most_telling() const {
  // A term is worth reading only if it makes the law this many times likelier.
  constexpr double odds_for_term = 5;
  constexpr double tolerated_error = 0.1;
  Point far;
  for (std::size_t i = 0; i < observations_.front().point.size(); ++i)
    far.push_back(values_along(observations_, i).back());
  far.front() *= 4;
  const std::vector<double> logs = logs_at(far);
  std::vector<double> worths;
  worths.reserve(laws_.size());
  for (std::size_t i = 0; i < laws_.size(); ++i) {
    worths.push_back(std::log(weights_[i] / std::pow(odds_for_term, laws_[i].terms.size())) -
                     std::pow((logs[i] - mean_of(logs)) / tolerated_error, 2) / 2);
  }
  return std::ranges::max_element(worths) - worths.begin();
}

bool Ensemble::reaches(const Point& point) const {
  for (std::size_t i = 0; i < point.size(); ++i) {
    const std::vector<double> values = values_along(observations_, i);
    if (values.size() == 1 && values.front() != point[i]) return false;
  }
  return true;
}

std::vector<double> Ensemble::logs_at(const Point& point) const {
  // A law that is only logarithms is 0 on one rank.
  const double least = 1e-6 * std::ranges::min(observations_, {}, &Observation::value).value;
  std::vector<double> logs;
  logs.reserve(laws_.size());
  for (const Law& law : laws_) logs.push_back(std::log(std::max(law.at(point), least)));
  return logs;
}

double Ensemble::mean_of(std::span<const double> logs) const {
  return std::inner_product(logs.begin(), logs.end(), weights_.begin(), 0.0);
}

double Ensemble::shared_variance(const Point& point) const {
  double nearest = HUGE_VAL;
  for (const Observation& each : observations_)
    nearest = std::min(nearest, doublings_between(point, each.point));
  // Real programs stray from a law in steps, so the error hardly grows after the first doubling.
  constexpr double growth = 0.3;
  return step_variance_ * std::min(nearest, std::pow(nearest, growth));
}

double Ensemble::covariance(const Point& a, const Point& b) const {
  constexpr double doublings_alike = 2;
  // The rest of the laws' disagreement shows in the held-out errors already.
  constexpr double own_share = 0.5;
  const std::vector<double> first = logs_at(a);
  const std::vector<double> second = logs_at(b);
  const double first_mean = mean_of(first);
  const double second_mean = mean_of(second);
  double between_laws = 0;
  for (std::size_t i = 0; i < weights_.size(); ++i)
    between_laws += weights_[i] * (first[i] - first_mean) * (second[i] - second_mean);
  return own_share * between_laws + std::sqrt(shared_variance(a) * shared_variance(b)) *
                                        std::exp(-doublings_between(a, b) / doublings_alike);
}

Extrapolation Ensemble::at(const Point& point) const {
  constexpr double nine_in_ten = 1.645;
  // What a law misses more often slows a run than speeds it up.
  constexpr double skew = 0.15;
  const Eigen::VectorXd alike = squares_->walk_covariances(point);
  const double mean =
      std::inner_product(alike.begin(), alike.end(), kriging_weights_.begin(), mean_of(logs_at(point)));
  const double reach = nine_in_ten * std::sqrt(covariance(point, point));
  return {std::exp(mean), {std::exp(mean - (1 - skew) * reach), std::exp(mean + (1 + skew) * reach)}};
}

}  // namespace catune::tuner::laws
