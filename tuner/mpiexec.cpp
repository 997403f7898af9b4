#include <catune/tuner/mpiexec.hpp>

#include <fmt/format.h>
#include <sys/uio.h>
#include <unistd.h>

#include <catune/model/error.hpp>

namespace catune::tuner {
namespace {

using model::Index;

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

void suit_mpich(Command& command, bool oversubscribed, Index threads) {
  if (!oversubscribed && std::getenv("HYDRA_BINDING") == nullptr)
    command.environment["HYDRA_BINDING"] = fmt::format("core:{}", threads);
}

}  // namespace

bool built_with_open_mpi() { return CATUNE_OPEN_MPI != 0; }

Command mpiexec(Index ranks, Index threads, bool oversubscribed) {
  std::string name = variable("CATUNE_MPIRUN");
  if (name.empty()) name = find_program(CATUNE_MPIEXEC).empty() ? "mpirun" : CATUNE_MPIEXEC;
  const std::filesystem::path program = find_program(name);
  if (program.empty()) {
    throw model::UsageError(
        fmt::format("{} was not found; install {}, set CATUNE_MPIRUN, or use --on sim:NAME", name,
                    built_with_open_mpi() ? "openmpi-bin" : "mpich"));
  }
  Command command{{std::filesystem::absolute(program), "-n", std::to_string(ranks)}};
  suit_open_mpi(command, oversubscribed, threads);
  suit_mpich(command, oversubscribed, threads);
  return command;
}

}  // namespace catune::tuner
