#include <catune/tuner/launch/target.hpp>

#include <fmt/format.h>

#include <algorithm>
#include <set>

#include <catune/formats/atomic_file.hpp>
#include <catune/formats/digest.hpp>
#include <catune/model/error.hpp>
#include <catune/tuner/launch/batch/slurm.hpp>
#include <catune/tuner/launch/host.hpp>
#include <catune/tuner/launch/mpiexec.hpp>
#include <catune/tuner/launch/tail.hpp>

namespace catune::tuner {
namespace {

namespace fs = std::filesystem;
using model::UsageError;

/// More processes than this on one core only exhaust the machine.
constexpr Index most_ranks_a_core = 128;

void refuse_batch_options(const BatchOptions& batch) {
  for (const auto& [name, given] : {std::pair{"--account", !batch.account.empty()},
                                    {"--partition", !batch.partition.empty()},
                                    {"--time-limit", batch.time_limit_seconds > 0},
                                    {"--batch-option", !batch.options.empty()},
                                    {"--detach", batch.detach}}) {
    if (given) throw UsageError(fmt::format("{} goes with --on slurm, or another batch system", name));
  }
}

/// The nodes of the current allocation; 0 if unknown.
Index allocated_nodes(const Scheduler& scheduler) {
  if (const Index told = std::atol(variable(nodes_variable).c_str()); told > 0) return told;
  const Arguments hosts = split(Tail(variable(scheduler.node_file_variable)).rest(), '\n');
  return std::ssize(std::set(hosts.begin(), hosts.end()));
}

}  // namespace

bool names_cluster(const std::string& on) { return on != "local" && !on.starts_with("sim:"); }

Target::Target(Placement placement) : placement_(std::move(placement)) {
  const std::string& on = placement_.on;
  if (!names_cluster(on)) refuse_batch_options(placement_.batch);
  if (!on.starts_with("sim:")) {
    if (names_cluster(on)) scheduler_ = read_scheduler(scheduler_file(on));
    if (!placement_.trace.empty()) throw UsageError("--trace goes with --on sim:NAME");
    if (scheduler_) {
      find_cluster();
      return;
    }
    const Host& host = this_host();
    nodes_ = {.count = 1, .held = true, .cores = host.cores, .memory_bytes = host.memory_bytes};
    name_ = host.name;
    id_ = host.id;
    return;
  }
  if (placement_.threads > 1) throw UsageError("a simulated rank has one thread; leave out --threads");
  if (!placement_.launch_options.empty()) throw UsageError("a simulation takes no --launch-option");
  if (!placement_.trace.empty()) formats::check_writable(placement_.trace);
  const fs::path path = file_or_shipped(on.substr(4), "cluster", ".xml");
  id_ = formats::content_digest(path);
  platform_ = path;
  name_ = "sim:" + path.stem().string();
}

void Target::find_cluster() {
  const Scheduler& system = *scheduler();
  job_ = variable(system.job_variable);
  nodes_ = system.asks_slurm ? slurm_nodes(system, placement_.batch, placement_.launch_options, !job_.empty())
                             : system.nodes;
  name_ = nodes_.cluster;
  id_ = text_digest(fmt::format("{} {}", nodes_.cluster, nodes_.kind));
  if (system.asks_slurm) return;
  if (nodes_.cores == 0) nodes_.cores = placement_.ranks_per_node * placement_.threads;
  if (const Index held = can_launch() ? allocated_nodes(system) : 0; held > 0) {
    nodes_.count = held;
    nodes_.held = true;
  }
}

Index Target::ranks_per_node(Index ranks) const {
  if (nodes_.cores == 0) {
    throw UsageError(fmt::format(
        "--on {} does not know its nodes; give --ranks-per-node, or a template with cores_per_node",
        placement_.on));
  }
  if (scheduler_ && placement_.ranks_per_node > 0) return placement_.ranks_per_node;
  return std::max({nodes_.cores / placement_.threads, model::ceil_div(ranks, nodes_.count), Index{1}});
}

void Target::check(Index ranks) const {
  if (can_launch()) command(ranks, "");
  const Index asked = placement_.ranks_per_node;
  if (is_local() && asked > 0 && ranks > asked) {
    throw UsageError(
        fmt::format("--on local is one node, so {} ranks cannot run with --ranks-per-node {}", ranks, asked));
  }
  const Index each = std::min(ranks, ranks_per_node(ranks));
  const Index needed = model::ceil_div(ranks, each);
  if (needed > nodes_.count) {
    throw UsageError(fmt::format("{} ranks with --ranks-per-node {} need {} nodes, and {} has {}", ranks,
                                 each, needed, nodes_.held ? "this allocation" : name_, nodes_.count));
  }
  if (const Index most = most_ranks_a_core * nodes_.cores; each > most) {
    throw UsageError(
        fmt::format("{} has room for {} ranks, not {}; use --on sim:NAME", name_, most * needed, ranks));
  }
  if (placement_.demand != nullptr)
    placement_.demand->nodes = std::max({placement_.demand->nodes, needed, nodes_.least_count});
}

void Target::refuse_real_skeleton() const {
  if (placement_.skeleton && !simulated()) throw UsageError("--skeleton goes with --on sim:NAME");
}

model::Source Target::source(Index ranks) const {
  if (simulated()) return placement_.skeleton ? model::Source::skeleton : model::Source::simulated;
  return std::min(ranks, ranks_per_node(ranks)) * placement_.threads > nodes_.cores
             ? model::Source::oversubscribed
             : model::Source::measured;
}

Command Target::launcher(Index ranks) const {
  const bool oversubscribed = source(ranks) == model::Source::oversubscribed;
  if (!scheduler_) return mpiexec(ranks, placement_.threads, oversubscribed);
  const Index each = std::min(ranks, ranks_per_node(ranks));
  Command command = launch_command(*scheduler_, {ranks, each, placement_.threads, oversubscribed}, nodes_);
  if (scheduler_->asks_slurm) configure_srun(command, nodes_);
  return command;
}

std::string Target::worker() const {
  std::string path =
      installed(simulated() ? "libexec/catune/catune-simulator" : "libexec/catune/catune-ranks");
  if (find_program(path).empty()) {
    throw UsageError(simulated()
                         ? "this catune was built without SimGrid; install libsimgrid-dev and build again"
                         : fmt::format("{} is missing; build or install catune again", path));
  }
  return path;
}

std::string Target::worker_digest() const { return text_digest(formats::content_digest(worker())); }

Command Target::command(Index ranks, const fs::path& job) const {
  return program_command(ranks, {{worker(), job}});
}

Command Target::direct_command(Command program) const {
  if (!program.folder.empty() && !fs::is_directory(program.folder))
    throw UsageError(fmt::format("there is no folder {}", program.folder.string()));
  std::string& name = program.words.at(0);
  const bool is_path = name.find('/') != std::string::npos;
  const fs::path found = find_program(is_path ? (program.folder / name).string() : name);
  if (found.empty()) throw UsageError(fmt::format("{} was not found, or cannot be run", name));
  name = fs::absolute(found);
  for (const char* each : {"OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS"})
    program.environment.emplace(each, std::to_string(placement_.threads));
  return program;
}

Command Target::program_command(Index ranks, Command program) const {
  program = direct_command(std::move(program));
  if (simulated()) {
    // SimGrid allocates many small objects for each message.
    if (variable("GLIBC_TUNABLES").empty())
      program.environment["GLIBC_TUNABLES"] = "glibc.malloc.tcache_count=4096";
    return program;
  }

  Command command = launcher(ranks);
  Arguments& words = command.words;
  words.insert(words.end(), placement_.launch_options.begin(), placement_.launch_options.end());
  // Not every launcher takes its environment to other nodes.
  const bool may_name_hosts = !placement_.launch_options.empty() || !variable("CATUNE_MPIRUN").empty();
  const bool spelled_out = scheduler_ ? !scheduler_->passes_environment
                                      : may_name_hosts && program.environment.contains("LD_PRELOAD");
  if (spelled_out) words.emplace_back("/usr/bin/env");
  for (const auto& [key, value] : program.environment) {
    command.environment[key] = value;
    if (spelled_out) words.push_back(fmt::format("{}={}", key, value));
  }
  words.insert(words.end(), program.words.begin(), program.words.end());
  command.folder = program.folder;
  command.streams = program.streams;
  return command;
}

}  // namespace catune::tuner
