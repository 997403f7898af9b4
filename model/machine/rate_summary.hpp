// Derives a profile's overall flop rates from its tables of rates.
#pragma once

#include <algorithm>
#include <cmath>
#include <string>

#include <catune/model/machine/machine.hpp>
#include <catune/model/workload.hpp>

namespace catune::model {

/// The rates that lie at a quantile of each of a processor's tables.
inline std::vector<double> quantile_rates(const Machine& machine, Processor processor, double share) {
  std::vector<double> all;
  for (const LocalKernel& kernel : local_kernels()) {
    const auto table = machine.rates.find(kernel.name);
    if (table == machine.rates.end() || kernel.processor != processor) continue;
    std::vector<double> rates = table->second.flops_per_second;
    std::ranges::sort(rates);
    all.push_back(rates[static_cast<std::size_t>(share * static_cast<double>(rates.size() - 1))]);
  }
  return all;
}

/// Sets the one rate of the textbook model, which is the geometric mean of the tables' upper quartiles; the
/// device's rates; and the note on the local kernels that have no table.
inline void summarise_rates(Machine& machine) {
  const std::string heading = "local kernels that were not timed:";
  std::erase_if(machine.notes, [&](const std::string& note) { return note.starts_with(heading); });
  std::string untimed;
  for (const LocalKernel& kernel : local_kernels()) {
    if (!machine.rates.contains(kernel.name) && (machine.device || !kernel.is_on_device()))
      untimed += ' ' + kernel.name;
  }
  if (!untimed.empty()) machine.notes.push_back(heading + untimed);
  const std::vector<double> of_cores = quantile_rates(machine, Processor::core, 0.75);
  double log_sum = 0;
  for (const double rate : of_cores) log_sum += std::log(rate);
  if (!of_cores.empty()) machine.flops_per_second = std::exp(log_sum / static_cast<double>(of_cores.size()));
  if (!machine.device) return;
  const auto fastest = [&](Processor processor) {
    const std::vector<double> medians = quantile_rates(machine, processor, 0.5);
    return medians.empty() ? machine.flops_per_second : std::ranges::max(medians);
  };
  machine.device->flops_per_second = fastest(Processor::device_in_single);
  machine.device->double_flops_per_second = fastest(Processor::device_in_double);
}

}  // namespace catune::model
