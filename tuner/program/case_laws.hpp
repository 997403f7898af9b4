// The scaling laws of a program on one machine: of the fastest trial of each case, over ranks and sizes.
#pragma once

#include <map>
#include <mutex>

#include <catune/model/program/definition.hpp>
#include <catune/results/trial.hpp>
#include <catune/tuner/laws/ensemble.hpp>

namespace catune::tuner::program {

using model::Index;

/// Something that a run has a positive value of.
struct Figure {
  enum class Kind { total, phase, region, count };

  Kind kind = Kind::total;
  std::string name = "total";

  /// 0 if the trial lacks it.
  double of(const results::Candidate& ran) const;
  bool operator<(const Figure& other) const {
    return std::tie(kind, name) < std::tie(other.kind, other.name);
  }
};

class CaseLaws {
 public:
  /// It takes the cases that differ from `here` only in ranks and sizes. The trials are of one machine.
  CaseLaws(const model::program::Definition& definition, results::Case here,
           std::span<const results::Trial> trials);

  /// "p", and the keys that are sizes.
  const std::vector<std::string>& variables() const { return variables_; }
  /// The fastest trial of each case, the nearest to `here` first.
  const std::vector<results::Trial>& runs() const { return runs_; }
  /// Those that most of the runs have.
  std::vector<Figure> figures() const;

  Index ranks_per_node(Index ranks) const { return node_ > 0 ? std::min(node_, ranks) : ranks; }
  laws::Point point_of(const results::Case& where) const;
  results::Case case_at(const laws::Point& point) const;
  /// Whether it has the layout of `here`, and its keys apart from the sizes.
  bool is_alike(const results::Case& where) const;
  bool has_run(const results::Case& where) const;
  /// The laws that predict a figure of this case; null if the runs do not tell how it varies towards there.
  const laws::Ensemble* of(const Figure& figure, const results::Case& where) const;

  /// The total's, in which the laws of the regions or phases have a say if those make up every run's total.
  std::optional<laws::Extrapolation> total_at(const results::Case& where) const;
  /// The regions, or else the phases, if they add up to the total of every run; else none.
  const std::vector<Figure>& summands() const { return summands_; }

  /// The total's own law and its held-out error, or those of the sum of its parts if that predicts better.
  std::pair<laws::Law, std::optional<double>> total_law(const results::Case& where) const;

 private:
  struct Sum {
    laws::Law law;
    double value = 0;
    double error = 0;  ///< held out
  };

  /// None unless each of the summands has a law.
  std::optional<Sum> sum_at(const results::Case& where) const;
  bool has_own_sizes(const laws::Point& point) const;
  std::vector<laws::Observation> observations(const Figure& figure, bool own_sizes_only) const;
  /// Whether the runs at the sizes of `here` predict their largest count clearly better alone.
  bool prefers_own_sizes() const;

  results::Case here_;
  Index node_ = 0;  ///< ranks on a full node; 0 if no run is known to have filled one
  std::vector<std::string> variables_{"p"};
  std::vector<results::Trial> runs_;
  std::vector<Figure> summands_;

  mutable std::mutex mutex_;
  mutable std::optional<bool> prefers_own_sizes_;
  mutable std::map<std::pair<Figure, bool>, std::optional<laws::Ensemble>> ensembles_;
};

}  // namespace catune::tuner::program
