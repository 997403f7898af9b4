// Columns of a table that a kernel has computed, such as a power spectrum.
#pragma once

#include <span>

#include <catune/model/workload.hpp>
#include <catune/plots/chart.hpp>
#include <catune/results/trial.hpp>

namespace catune::plots {

/// The curves share the first one's title and x axis. The candidate was run; if it has none of them, the
/// chart has no traces.
Chart result_chart(std::span<const model::ResultCurve> curves, const results::Candidate& candidate);

}  // namespace catune::plots
