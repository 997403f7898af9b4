// A machine's network and health in words, for the terminal and the report.
#pragma once

#include <string>
#include <vector>

#include <catune/results/health.hpp>

namespace catune::results {

struct HealthLine {
  std::string subject;  ///< empty if it is that of the line before
  std::string text;
};

/// "24.1 MB/s"
std::string rate_label(double bytes_per_second);
/// "rings of 8: 2 GB/s a link, 800 ns a hop"
std::string level_label(const model::Fabric& fabric, std::size_t level);
/// A few are spelled out, and more are written as Slurm does: "node[1-3,7] gpu2". A long list is cut.
std::string host_list(HostNames hosts);

/// Switches, congestion, errors and slow parts. They stay few however many hosts there are.
std::vector<HealthLine> network_lines(const model::Machine& machine, const Health& health);
/// Of the outermost table that knows each collective's algorithms.
std::vector<HealthLine> collective_lines(const Health& health);
std::vector<HealthLine> change_lines(const HealthChanges& changes);

}  // namespace catune::results
