#include <catune/tuner/program/case_laws.hpp>

#include <algorithm>
#include <cmath>

#include <catune/results/named_regions.hpp>
#include <catune/results/run_profile.hpp>
#include <catune/results/tables/ranking.hpp>

namespace catune::tuner::program {
namespace {

using laws::Observation;
using results::Trial;

/// The work of a fit grows with this.
constexpr std::size_t most_runs = 96;
/// Held-out errors that differ by less are alike.
constexpr double least_error = 0.01;

bool add_up(std::span<const Figure> parts, std::span<const Trial> runs) {
  constexpr double tolerance = 0.05;
  return std::ranges::all_of(runs, [&](const Trial& run) {
    double sum = 0;
    for (const Figure& part : parts) sum += part.of(run.candidate);
    return std::abs(sum / Figure{}.of(run.candidate) - 1) < tolerance;
  });
}

}  // namespace

double Figure::of(const results::Candidate& ran) const {
  if (!ran.measured) return 0;
  if (kind == Kind::region) {
    const auto found = ran.result.find(std::string(results::region_prefix) + name);
    return found == ran.result.end() ? 0 : found->second;
  }
  if (kind == Kind::count) {
    if (!results::was_recorded(*ran.measured)) return 0;
    return name == "words" ? ran.measured->counts.words : ran.measured->counts.messages;
  }
  using model::program::Phase;
  return ran.measured->seconds.*std::ranges::find(model::program::phases, name, &Phase::name)->seconds;
}

CaseLaws::CaseLaws(const model::program::Definition& definition, results::Case here,
                   std::span<const Trial> trials)
    : here_(std::move(here)) {
  if (here_.ranks_per_node < here_.ranks) node_ = here_.ranks_per_node;
  for (const Trial& trial : trials) {
    const results::Case& other = trial.where;
    // A case on one node belongs to the series of the emptiest nodes that hold it.
    if (here_.ranks_per_node == here_.ranks && other.ranks_per_node < other.ranks &&
        other.ranks_per_node >= here_.ranks && other.threads == here_.threads)
      node_ = node_ == 0 ? other.ranks_per_node : std::min(node_, other.ranks_per_node);
  }
  for (const model::Key& key : definition.problem) {
    if (key.type > model::Type::real || here_.problem.real(key.name) <= 0) continue;
    // A real key, such as a tolerance, is rather a condition than a size, if it has runs of its own.
    const auto has_value = [&](const Trial& trial) {
      return trial.where.problem.real(key.name) == here_.problem.real(key.name);
    };
    if (key.type == model::Type::count || std::ranges::none_of(trials, has_value))
      variables_.push_back(key.name);
  }
  if (std::ranges::count(variables_, "p") > 1) variables_.front() = "ranks";

  std::map<laws::Point, const Trial*> fastest;
  const Figure total;
  for (const Trial& trial : trials) {
    if (!results::succeeded(trial.candidate) || total.of(trial.candidate) <= 0 || !is_alike(trial.where))
      continue;
    const Trial*& best = fastest.try_emplace(point_of(trial.where), &trial).first->second;
    if (total.of(trial.candidate) < total.of(best->candidate)) best = &trial;
  }
  for (const auto& [point, trial] : fastest) runs_.push_back(*trial);
  const laws::Point origin = point_of(here_);
  std::ranges::stable_sort(runs_, {}, [&](const Trial& trial) {
    const laws::Point point = point_of(trial.where);
    double doublings = 0;
    for (std::size_t i = 1; i < point.size(); ++i) doublings += std::abs(std::log2(point[i] / origin[i]));
    return std::pair(doublings, -point[0]);
  });
  runs_.resize(std::min(runs_.size(), most_runs));
  for (const Figure::Kind kind : {Figure::Kind::phase, Figure::Kind::region}) {
    std::vector<Figure> parts = figures();
    std::erase_if(parts, [&](const Figure& each) { return each.kind != kind; });
    if (parts.size() > 1 && add_up(parts, runs_)) summands_ = std::move(parts);
  }
}

std::optional<CaseLaws::Sum> CaseLaws::sum_at(const results::Case& where) const {
  Sum sum;
  for (const Figure& part : summands_) {
    const laws::Ensemble* own = of(part, where);
    if (own == nullptr) return std::nullopt;
    const double value = own->at(point_of(where)).value;
    sum.law += own->law();
    sum.value += value;
    sum.error += value * own->held_out_error().value_or(0);
  }
  if (sum.value <= 0) return std::nullopt;
  sum.error /= sum.value;
  return sum;
}

std::pair<laws::Law, std::optional<double>> CaseLaws::total_law(const results::Case& where) const {
  const laws::Ensemble* own = of({}, where);
  if (own == nullptr) return {};
  const std::optional<Sum> sum = sum_at(where);
  if (sum && sum->error + least_error < own->held_out_error().value_or(0)) return {sum->law, sum->error};
  return {own->law(), own->held_out_error()};
}

std::optional<laws::Extrapolation> CaseLaws::total_at(const results::Case& where) const {
  const laws::Ensemble* own = of({}, where);
  if (own == nullptr) return std::nullopt;
  const laws::Extrapolation total = own->at(point_of(where));
  const std::optional<Sum> sum = sum_at(where);
  if (!sum) return total;
  // Each way is weighted by the inverse square of its held-out error.
  const double of_parts = std::pow(std::hypot(sum->error, least_error), -2);
  const double of_total = std::pow(std::hypot(own->held_out_error().value_or(0), least_error), -2);
  const double factor = std::pow(sum->value / total.value, of_parts / (of_parts + of_total));
  return {{factor * total.value, {factor * total.interval.low, factor * total.interval.high}}};
}

bool CaseLaws::is_alike(const results::Case& where) const {
  if (where.threads != here_.threads || where.input_digest != here_.input_digest ||
      where.ranks_per_node != ranks_per_node(where.ranks))
    return false;
  return std::ranges::all_of(where.problem, [&](const model::Settings::Entry& entry) {
    const bool is_size = std::count(variables_.begin() + 1, variables_.end(), entry.first) > 0;
    return is_size ? where.problem.real(entry.first) > 0 : *here_.problem.find(entry.first) == entry.second;
  });
}

std::vector<Figure> CaseLaws::figures() const {
  std::vector<Figure> all(1);
  for (const model::program::Phase& phase : std::span(model::program::phases).subspan(1))
    all.push_back({Figure::Kind::phase, std::string(phase.name)});
  results::RegionSeconds regions;
  for (const Trial& run : runs_) regions.merge(results::regions_of(run.candidate.result));
  for (const auto& [name, seconds] : regions) all.push_back({Figure::Kind::region, name});
  for (const char* name : {"messages", "words"}) all.push_back({Figure::Kind::count, name});
  std::erase_if(all,
                [&](const Figure& each) { return 2 * observations(each, false).size() <= runs_.size(); });
  return all;
}

laws::Point CaseLaws::point_of(const results::Case& where) const {
  laws::Point point{static_cast<double>(where.ranks)};
  for (const std::string& key : std::span(variables_).subspan(1)) point.push_back(where.problem.real(key));
  return point;
}

results::Case CaseLaws::case_at(const laws::Point& point) const {
  results::Case where = here_;
  where.ranks = std::llround(point[0]);
  where.ranks_per_node = ranks_per_node(where.ranks);
  for (std::size_t i = 1; i < point.size(); ++i) {
    const bool is_whole = std::holds_alternative<Index>(*where.problem.find(variables_[i]));
    where.problem.set(variables_[i], is_whole ? model::Value(Index{std::llround(point[i])}) : point[i]);
  }
  return where;
}

bool CaseLaws::has_run(const results::Case& where) const {
  return is_alike(where) && std::ranges::count(runs_, point_of(where),
                                               [&](const Trial& run) { return point_of(run.where); }) > 0;
}

bool CaseLaws::has_own_sizes(const laws::Point& point) const {
  return std::equal(point.begin() + 1, point.end(), point_of(here_).begin() + 1);
}

std::vector<Observation> CaseLaws::observations(const Figure& figure, bool own_sizes_only) const {
  std::vector<Observation> all;
  for (const Trial& run : runs_) {
    Observation seen{point_of(run.where), figure.of(run.candidate)};
    if (seen.value > 0 && (!own_sizes_only || has_own_sizes(seen.point))) all.push_back(std::move(seen));
  }
  return all;
}

bool CaseLaws::prefers_own_sizes() const {
  constexpr std::size_t least_counts = 4;
  constexpr double clear_margin = 0.1;
  const std::vector<Observation> own = observations({}, true);
  if (own.size() < least_counts || own.size() == runs_.size()) return false;
  const Observation& largest = own.front();
  const auto error = [&](std::vector<Observation> known) {
    std::erase_if(known, [&](const Observation& each) { return each.point[0] >= largest.point[0]; });
    return std::abs(std::log(laws::Ensemble(std::move(known)).at(largest.point).value / largest.value));
  };
  return 2 * error(own) + clear_margin < error(observations({}, false));
}

const laws::Ensemble* CaseLaws::of(const Figure& figure, const results::Case& where) const {
  if (!is_alike(where)) return nullptr;
  const laws::Point point = point_of(where);
  const std::scoped_lock lock(mutex_);
  if (!prefers_own_sizes_) prefers_own_sizes_ = prefers_own_sizes();
  const bool own_only = *prefers_own_sizes_ && has_own_sizes(point);
  const auto [entry, is_new] = ensembles_.try_emplace({figure, own_only});
  std::optional<laws::Ensemble>& found = entry->second;
  if (is_new) {
    if (std::vector<Observation> seen = observations(figure, own_only); seen.size() > 1)
      found.emplace(std::move(seen));
  }
  return found && found->reaches(point) ? &*found : nullptr;
}

}  // namespace catune::tuner::program
