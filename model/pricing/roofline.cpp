#include <catune/model/pricing/roofline.hpp>

#include <algorithm>
#include <cmath>
#include <map>

#include <catune/model/algorithms/spmm/local_kernels.hpp>
#include <catune/model/machine/caches.hpp>

namespace catune::model {
namespace {

/// In the middle round of its stage: the load, and the bytes that it must touch.
std::pair<Load, double> typical_call(const Work& work, Index round, const Schedule& schedule, Detail detail) {
  if (work.load) return {*work.load, work.load->streamed_bytes};
  std::vector<Index> blocks;
  double words = 0;
  for (const BlockRef& ref : work.blocks) {
    blocks.push_back(detail == Detail::blocks ? ref.block.at(round) : mean_block);
    words += schedule.words(ref.buffer, blocks.back());
  }
  return {schedule.load(work.task, blocks), bytes_per_word * words};
}

/// A profile that has no table for the kernel prices it from that of its fallback.
double best_rate(const Machine& machine, const LocalKernel* kernel) {
  if (kernel == nullptr) return machine.flops_per_second;
  const auto table = machine.rates.find(kernel->name);
  return table == machine.rates.end() ? best_rate(machine, kernel->fallback)
                                      : std::ranges::max(table->second.flops_per_second);
}

}  // namespace

Roofline roofline(const Schedule& schedule, const Plan& plan, Detail detail, const Machine& machine) {
  Roofs roofs{best_rate(machine, &rates::dense_product), machine.memory_bytes_per_second,
              machine.distant_bytes_per_second > 0 ? machine.distant_bytes_per_second
                                                   : machine.memory_bytes_per_second};
  std::map<std::string, RooflinePoint> points;
  for (Index s = 0; s < std::ssize(plan.stages); ++s) {
    const Stage& stage = plan.stages[s];
    const double calls = static_cast<double>(stage.rounds) * static_cast<double>(plan.repeats_of(s));
    for (const Step& step : stage.steps) {
      const auto* work = std::get_if<Work>(&step);
      if (work == nullptr || calls == 0) continue;
      const auto [load, bytes] = typical_call(*work, stage.rounds / 2, schedule, detail);
      // The roofs are those of the cores.
      if (load.kernel == nullptr || load.kernel->is_on_device() || load.flops == 0 || bytes == 0) continue;
      const double moving =
          bytes * std::lerp(1 / roofs.cache_bytes_per_second, 1 / roofs.memory_bytes_per_second,
                            uncached_share(caches_of(machine), bytes));
      RooflinePoint& point = points[load.kernel->name];
      point.flops += calls * load.flops;
      point.bytes += calls * bytes;
      point.seconds += calls * work_time(machine, load).seconds;
      point.least_seconds += calls * moving;
      roofs.flops_per_second =
          std::max(roofs.flops_per_second, load.flops_at_once * best_rate(machine, load.kernel));
    }
  }
  std::vector<RooflinePoint> all;
  for (auto& [name, point] : points) {
    point.kernel = name;
    const double computing = point.flops / roofs.flops_per_second;
    point.is_bound_by_bytes = point.least_seconds > computing;
    point.least_seconds = std::max(point.least_seconds, computing);
    all.push_back(point);
  }
  std::ranges::stable_sort(all, std::greater{}, &RooflinePoint::seconds);
  return {roofs, std::move(all)};
}

}  // namespace catune::model
