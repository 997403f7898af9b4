#include <catune/tuner/target.hpp>

#include <fmt/format.h>
#include <sys/uio.h>
#include <unistd.h>

#include <catune/formats/atomic_file.hpp>
#include <catune/formats/digest.hpp>
#include <catune/model/error.hpp>
#include <catune/tuner/host.hpp>

namespace catune::tuner {
namespace {

using model::UsageError;

/// Open MPI copies straight between processes, which many containers forbid.
bool may_read_other_processes() {
  char from = 0;
  char to = 0;
  const iovec source{&from, 1};
  const iovec destination{&to, 1};
  return process_vm_readv(getpid(), &destination, 1, &source, 1, 0) == 1;
}

/// Variables and not flags, since other MPIs ignore them. What the user has set stays.
void suit_open_mpi(Command& command, bool oversubscribed, Index threads) {
  const auto prefer = [&](const char* name, const char* value) {
    if (std::getenv(name) == nullptr) command.environment[name] = value;
  };
  prefer("OMPI_ALLOW_RUN_AS_ROOT", "1");
  prefer("OMPI_ALLOW_RUN_AS_ROOT_CONFIRM", "1");
  prefer("OMPI_MCA_rmaps_base_oversubscribe", "1");
  prefer("PRTE_MCA_rmaps_default_mapping_policy", ":oversubscribe");
  if (!oversubscribed && threads > 1 && std::getenv("OMPI_MCA_rmaps_base_mapping_policy") == nullptr &&
      std::getenv("OMPI_MCA_hwloc_base_binding_policy") == nullptr) {
    // This binds each rank to as many neighbouring cores as it has threads.
    command.environment["OMPI_MCA_rmaps_base_mapping_policy"] = fmt::format("slot:PE={}", threads);
  } else {
    prefer("OMPI_MCA_hwloc_base_binding_policy", oversubscribed || threads > 1 ? "none" : "core");
  }
  prefer("OMPI_MCA_mpi_yield_when_idle", oversubscribed ? "1" : "0");
  // One node needs only shared memory, and starts sooner if it looks for no network and no remote shell.
  prefer("OMPI_MCA_pml", "ob1");
  prefer("OMPI_MCA_btl", "self,vader");
  prefer("OMPI_MCA_plm_rsh_agent", "");
  if (!may_read_other_processes()) prefer("OMPI_MCA_btl_vader_single_copy_mechanism", "none");
}

}  // namespace

Target::Target(Placement placement) : placement_(std::move(placement)) {
  const std::string& on = placement_.on;
  if (on == "local") {
    if (placement_.skeleton) throw UsageError("--skeleton goes with --on sim:NAME");
    if (!placement_.trace.empty()) throw UsageError("--trace goes with --on sim:NAME");
    name_ = this_host().name;
    id_ = this_host().id;
    return;
  }
  if (on == "slurm")
    throw UsageError(
        "this catune cannot launch through Slurm; choose from: local, sim:NAME, sim:PLATFORM.xml");
  if (!on.starts_with("sim:"))
    throw UsageError(model::unknown_name("place", on, {"local", "sim:NAME", "sim:PLATFORM.xml"}));
  if (placement_.threads > 1) throw UsageError("a simulated rank has one thread; leave out --threads");
  if (!placement_.trace.empty()) formats::check_writable(placement_.trace);
  const std::filesystem::path path = file_or_shipped(on.substr(4), "cluster", ".xml");
  id_ = formats::content_digest(path);
  platform_ = path;
  name_ = "sim:" + path.stem().string();
}

model::Source Target::source(Index ranks) const {
  if (simulated()) return placement_.skeleton ? model::Source::skeleton : model::Source::simulated;
  return ranks * placement_.threads > this_host().cores ? model::Source::oversubscribed
                                                        : model::Source::measured;
}

Command Target::command(Index ranks, const std::filesystem::path& job) const {
  const std::string threads = std::to_string(placement_.threads);
  const std::string worker =
      installed(simulated() ? "libexec/catune/catune-simulator" : "libexec/catune/catune-ranks");
  if (find_program(worker).empty()) {
    throw UsageError(simulated()
                         ? "this catune was built without SimGrid; install libsimgrid-dev and build again"
                         : fmt::format("{} is missing; build or install catune again", worker));
  }
  Command command{{worker, job}, {{"OMP_NUM_THREADS", threads}, {"OPENBLAS_NUM_THREADS", threads}}};
  if (simulated()) return command;

  const char* chosen = std::getenv("CATUNE_MPIRUN");
  const std::string name = chosen == nullptr ? "mpirun" : chosen;
  const std::string mpirun = find_program(name);
  if (mpirun.empty()) {
    throw UsageError(
        fmt::format("{} was not found; install openmpi-bin, set CATUNE_MPIRUN, or use --on sim:NAME", name));
  }
  command.words.insert(command.words.begin(), {mpirun, "-n", std::to_string(ranks)});
  suit_open_mpi(command, source(ranks) == model::Source::oversubscribed, placement_.threads);
  return command;
}

}  // namespace catune::tuner
