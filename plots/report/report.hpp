// Writes the HTML pages of `catune report` and `catune profile`.
#pragma once

#include <set>
#include <string>
#include <vector>

#include <catune/model/machine/machine.hpp>
#include <catune/model/workload.hpp>
#include <catune/plots/regime_map.hpp>
#include <catune/plots/roofline.hpp>
#include <catune/results/run_profile.hpp>
#include <catune/results/trial.hpp>

namespace catune::plots {

struct Report {
  std::vector<results::Ranking> rankings;  ///< as results::rankings orders them
  std::vector<RegimeMap> maps;
  std::vector<model::Machine> profiles;       ///< their fits are drawn, even without rankings
  std::set<std::string> programs;             ///< external kernels, whose runs are not diagnosed
  std::set<std::string> without_replication;  ///< the kernels that have no c
  std::map<std::string, std::vector<model::ResultCurve>> curves;  ///< by kernel
  std::size_t maps_left_out = 0;
  std::vector<Roofline> rooflines;
};

/// A self-contained page without scripts. Without gnuplot it has only the tables, and says so.
std::string report_html(const Report& report);
/// Likewise, of one profiled run.
std::string run_profile_html(const results::Case& where, const results::RunProfile& profile);

}  // namespace catune::plots
