#include <catune/kernels/engine/comm/cores.hpp>

#include <sched.h>
#include <sys/resource.h>

#include <chrono>
#include <ctime>
#include <fstream>
#include <string>

#include <catune/kernels/local/thread_clock.hpp>

namespace catune::kernels {
namespace {

/// The first of the hardware threads that share this one's core.
std::size_t core_of(std::size_t cpu) {
  std::ifstream siblings("/sys/devices/system/cpu/cpu" + std::to_string(cpu) +
                         "/topology/thread_siblings_list");
  std::size_t first = 0;
  return siblings >> first && first < cpu ? first : cpu;
}

/// As taskset spells it.
std::string core_list(const Binding& binding) {
  const auto& cores = binding.cores;
  std::string list;
  for (std::size_t core = 0; core < cores.size(); ++core) {
    if (!cores[core]) continue;
    const std::size_t first = core;
    while (core + 1 < cores.size() && cores[core + 1]) ++core;
    list += (list.empty() ? "" : ",") + std::to_string(first);
    if (core > first) list += "-" + std::to_string(core);
  }
  return list;
}

}  // namespace

Binding own_binding() {
  Binding binding{.threads = 0};
  decltype(binding.cores) cpus;
  // OpenMP may have bound each thread to a part of the rank's cores.
#pragma omp parallel
#pragma omp critical
  {
    cpu_set_t mask;
    const bool known = sched_getaffinity(0, sizeof mask, &mask) == 0;
    for (std::size_t cpu = 0; cpu < cpus.size(); ++cpu) {
      if (!known || CPU_ISSET(cpu, &mask)) cpus.set(cpu);
    }
    ++binding.threads;
  }
  for (std::size_t cpu = 0; cpu < cpus.size(); ++cpu) {
    if (cpus[cpu]) binding.cores.set(core_of(cpu));
  }
  return binding;
}

bool must_share(const Binding& own, std::span<const Binding> node) {
  std::size_t confined = 0;
  for (const Binding& other : node) {
    if ((other.cores & ~own.cores).none()) confined += other.threads;
  }
  return confined > own.cores.count();
}

std::string affinity_text(std::span<const RankBinding> ranks) {
  std::string text;
  std::string shared_lists;  // of the hosts at the end of the text
  for (std::size_t rank = 0; rank < ranks.size();) {
    const std::string& host = ranks[rank].host;
    std::string lists = ":";
    for (; rank < ranks.size() && ranks[rank].host == host; ++rank)
      lists += " " + core_list(ranks[rank].binding);
    if (!text.empty()) text += lists == shared_lists ? "," : shared_lists + "; ";
    text += host;
    shared_lists = lists;
  }
  return text + shared_lists;
}

CoreTime CoreTime::now() {
  rusage usage{};
  getrusage(RUSAGE_THREAD, &usage);
  return {std::chrono::duration<double>(std::chrono::steady_clock::now().time_since_epoch()).count(),
          thread_seconds(), usage.ru_nivcsw};
}

bool lost_core(const CoreTime& before, const CoreTime& after) {
  constexpr double least_share = 0.8;
  // One or two preemptions would spoil as many repetitions, and leave the median as it is.
  constexpr long few_preemptions = 2;
  return after.preemptions - before.preemptions > few_preemptions &&
         after.running_seconds - before.running_seconds <
             least_share * (after.wall_seconds - before.wall_seconds);
}

}  // namespace catune::kernels
