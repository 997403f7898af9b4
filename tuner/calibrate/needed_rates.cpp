#include <catune/tuner/calibrate/needed_rates.hpp>

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>

#include <catune/model/machine/machine_file.hpp>
#include <catune/model/machine/rate_summary.hpp>
#include <catune/model/pricing/price.hpp>
#include <catune/tuner/calibrate/cache_fit.hpp>
#include <catune/tuner/calibrate/profiles.hpp>

namespace catune::tuner {
namespace {

/// The time of a flop in a slowed table. No real price comes near its square root.
constexpr double slowed_seconds = 1e40;

/// A machine on which only these tables are slow. The caches count as part of the cache probe's table.
model::Machine slowed_in(std::span<const model::LocalKernel* const> slowed) {
  model::Machine machine;
  for (const model::LocalKernel* kernel : slowed) {
    model::RateTable& table = machine.rates[kernel->name] = {model::Grid(kernel->axes)};
    table.flops_per_second.assign(table.grid.size(), 1 / slowed_seconds);
    if (kernel->name != model::cache_probe) continue;
    machine.caches = model::assumed_caches();
    // Arrays beyond the smallest last-level cache that a fit can find are priced by its size.
    machine.distant_bytes_per_second = 1 / slowed_seconds;
    for (model::Cache& cache : machine.caches) {
      cache.bytes = std::min(cache.bytes, 0x1p22);
      cache.miss_seconds = slowed_seconds;
    }
  }
  // The other tables must exist, or pricing would fall back on a similar, slowed one.
  for (const model::LocalKernel& kernel : model::local_kernels()) {
    const auto [table, is_new] =
        machine.rates.try_emplace(kernel.name, model::RateTable{model::Grid(kernel.axes)});
    if (is_new) table->second.flops_per_second.assign(table->second.grid.size(), machine.flops_per_second);
  }
  return machine;
}

/// Whether a configuration's price on a machine depends on a slowed table.
using IsSlowedOn = std::function<bool(const model::Machine&)>;

/// Finds the tables that a configuration uses by bisection. It uses at least one of `kernels`.
void find_used(const IsSlowedOn& is_slowed_on, std::span<const model::LocalKernel* const> kernels,
               std::set<std::string>& used) {
  if (kernels.size() == 1) {
    used.insert(kernels.front()->name);
    return;
  }
  for (const auto half : {kernels.first(kernels.size() / 2), kernels.subspan(kernels.size() / 2)}) {
    if (is_slowed_on(slowed_in(half))) find_used(is_slowed_on, half, used);
  }
}

}  // namespace

void NeededRates::add(const model::Workload& workload, Index ranks,
                      std::span<const results::Candidate> candidates) {
  std::vector<const model::LocalKernel*> unused;
  for (const model::LocalKernel& kernel : model::local_kernels()) {
    if (!names_.contains(kernel.name)) unused.push_back(&kernel);
  }
  model::Machine slowed = slowed_in(unused);
  for (const results::Candidate& candidate : candidates) {
    // A schedule may cache its price by the machine's address, so each price gets a new schedule.
    const IsSlowedOn is_slowed_on = [&](const model::Machine& machine) {
      const auto schedule = workload.schedule(ranks, candidate.config, model::Detail::summary);
      return price(*schedule, model::Detail::summary, machine).seconds.total > std::sqrt(slowed_seconds);
    };
    if (unused.empty() || !is_slowed_on(slowed)) continue;
    find_used(is_slowed_on, unused, names_);
    std::erase_if(unused, [&](const model::LocalKernel* kernel) { return names_.contains(kernel->name); });
    slowed = slowed_in(unused);
  }
}

std::vector<std::string> NeededRates::names() const {
  if (!names_.empty()) return {names_.begin(), names_.end()};
  // An empty list would ask for all, so the first small table stands for none.
  constexpr Index few_shapes = 32;
  return {std::ranges::find_if(model::local_kernels(), [](const model::LocalKernel& kernel) {
            return model::Grid(kernel.axes).size() <= few_shapes;
          })->name};
}

std::vector<std::string> NeededRates::missing_from(const model::Machine& machine,
                                                   const std::string& target_id) const {
  std::vector<std::string> missing;
  if (machine.target_id.empty() || machine.target_id != target_id) return missing;
  std::ranges::copy_if(names_, std::back_inserter(missing),
                       [&](const std::string& name) { return !machine.rates.contains(name); });
  return missing;
}

model::Machine stored_completion(model::Machine machine, const results::Database& database,
                                 const Target& target, Index asked_ranks) {
  std::optional<model::Machine> stored = stored_calibration(database, target, asked_ranks);
  if (!stored || stored->rates.size() <= machine.rates.size()) return machine;
  model::Machine stripped = *stored;
  std::erase_if(stripped.rates, [&](const auto& table) { return !machine.rates.contains(table.first); });
  stripped.caches = machine.caches;
  stripped.device = machine.device;
  stripped.notes = machine.notes;
  stripped.flops_per_second = machine.flops_per_second;
  if (write_machine(stripped) == write_machine(machine)) return std::move(*stored);
  return machine;
}

model::Machine with_needed_rates(model::Machine machine, const NeededRates& needed, Launcher& launcher,
                                 Pace pace, results::Database& database, Progress& progress,
                                 Index asked_ranks) {
  const Target& target = launcher.target();
  if (needed.missing_from(machine, target.id()).empty()) return machine;
  machine = stored_completion(std::move(machine), database, target, asked_ranks);
  const std::vector<std::string> missing = needed.missing_from(machine, target.id());
  if (missing.empty()) return machine;

  const std::string task = fmt::format("timing {}, which the profile lacks", fmt::join(missing, ", "));
  // Load the node with as many ranks as for the profile's other tables.
  const Index ranks =
      target.simulated() ? 1 : std::clamp<Index>(machine.probed_ranks, 1, launcher.capacity().ranks_per_node);
  progress.step(task, 0, 1);
  model::Machine timed = launcher.time_local_kernels(ranks, timing_passes(pace), missing);
  progress.step(task, 1, 1);
  progress.expect(0);
  if (timed.rates.empty() || !launcher.sharing(ranks).empty()) return machine;
  // Simulated runs are scaled to the speed that the core had in the first calibration.
  const double scale = machine.reference_loop_seconds > 0 && timed.reference_loop_seconds > 0
                           ? timed.reference_loop_seconds / machine.reference_loop_seconds
                           : 1;
  for (auto& [name, table] : timed.rates) {
    for (double& rate : table.flops_per_second) rate *= scale;
    if (name == model::cache_probe) machine.caches = fit_caches(table);
    machine.rates[name] = std::move(table);
  }
  if (timed.device) machine.device = timed.device;
  summarise_rates(machine);
  store_calibration(database, target, machine, asked_ranks);
  // Round it as the stored copy is, so that a resumed sweep ranks the candidates the same.
  return model::read_machine(write_machine(machine), "the completed profile");
}

}  // namespace catune::tuner
