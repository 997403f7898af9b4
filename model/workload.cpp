#include <catune/model/workload.hpp>

#include <algorithm>
#include <utility>

#include <catune/model/error.hpp>
#include <catune/model/keys/letters.hpp>
#include <catune/model/machine/placement.hpp>
#include <catune/model/pricing/price.hpp>

namespace catune::model {

std::vector<Settings> Workload::configurations(Index ranks, const Narrowing& narrowing, Search search) const {
  std::vector<Settings> all = enumerate(ranks, narrowing, search);
  if (!placed_ || !narrowing.has(placement_key)) return all;
  const auto allows = [&](const char* placement) { return narrowing.allows(placement_key, placement); };
  for (const Settings& config : std::exchange(all, {})) {
    // With one team, or teams of one, striding changes nothing.
    const Index team = replication(*placed_, config);
    const bool strides = 1 < team && team < ranks && ranks % team == 0;
    const auto add = [&](const char* placement) { all.emplace_back(config).set(placement_key, placement); };
    // Tables are probed switch by switch, so where they price both alike, only the grouped price is right.
    if (allows("grouped") || (!strides && allows("grouped-strided"))) add("grouped");
    if (strides && allows("grouped-strided")) add("grouped-strided");
    if (allows("adjacent") || (!strides && allows("strided"))) all.push_back(config);
    if (strides && allows("strided")) add("strided");
  }
  return all;
}

std::unique_ptr<Schedule> Workload::schedule(Index ranks, const Settings& config, Detail detail) const {
  std::unique_ptr<Schedule> plans = build_schedule(ranks, config, detail);
  if (placed_) {
    plans->strided_team_ = strided_team(*placed_, config);
    plans->grouped_ = is_grouped(config);
  }
  return plans;
}

Textbook Workload::textbook(Index ranks, const Settings& config) const {
  const Counts counts = price(*schedule(ranks, config, Detail::summary), Detail::summary, {}).counts;
  return {.propagate = {counts.messages, counts.words},
          .flops = counts.flops,
          .memory_words = counts.memory_bytes / bytes_per_word};
}

OutputShape Workload::output() const {
  throw UsageError((placed_ ? placed_->name : "this kernel") +
                   " computes nothing that --verify or --output could use");
}

Kernel with_placements(Kernel kernel) {
  kernel.workload = [plain = std::make_shared<const Kernel>(kernel)](const Settings& problem,
                                                                     const Inputs& inputs) {
    std::unique_ptr<Workload> workload = plain->workload(problem, inputs);
    workload->placed_ = plain;
    return workload;
  };
  kernel.keys.push_back(placement_choice());
  return kernel;
}

const Kernel& probe_kernel() { return find_kernel("probe"); }

const std::vector<LocalKernel>& local_kernels() {
  static const std::vector<LocalKernel> all = [] {
    std::vector<LocalKernel> found;
    for (const Kernel& kernel : kernels()) {
      for (const LocalKernel* local : kernel.local_kernels) {
        if (std::ranges::count(found, local->name, &LocalKernel::name) == 0) found.push_back(*local);
      }
    }
    return found;
  }();
  return all;
}

const Kernel& find_kernel(std::string_view name) {
  if (const auto kernel = find_name(kernels(), name, &Kernel::name); kernel != kernels().end())
    return *kernel;
  std::vector<std::string> names;
  for (const Kernel& kernel : kernels()) names.push_back(kernel.name);
  throw UsageError(unknown_name("kernel", name, names));
}

Index replication(const Kernel& kernel, const Settings& config) {
  Index largest = 1;
  for (const Key& key : kernel.keys) {
    if (key.role == Role::replication && config.has(key.name))
      largest = std::max(largest, config.integer(key.name));
  }
  return largest;
}

}  // namespace catune::model
