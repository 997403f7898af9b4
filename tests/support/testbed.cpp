#include "support/testbed.hpp"

#include <sys/wait.h>

#include <cstdlib>

namespace catune::test {

std::string testbed_obstacle() {
  static const std::string obstacle = [] {
    const Testbed testbed;
    // The hosts would not see a build in /tmp, so the script is run and not only checked.
    const Reply reply = testbed.run("--hosts 1", "true");
    constexpr int cannot_run = 77;
    const bool is_obstacle = reply.status == cannot_run || reply.err.find("cannot see") != std::string::npos;
    return is_obstacle ? reply.err : "";
  }();
  return obstacle;
}

Testbed::Testbed() : Scratch(CATUNE_BINARY_DIR "/tests") {}

Reply Testbed::run(const std::string& options, const std::string& script, int limit_seconds) const {
  write("script", "unset ${!SLURM_@} ${!SBATCH_@} ${!SALLOC_@} ${!PBS_@} ${!LSB_@} TMPDIR\n" + script + "\n");
  const std::string line = fmt::format(
      "cd '{}' && PATH='{}/bin':'{}/experiments/testbed':$PATH timeout --foreground --signal=KILL {} "
      "testbed {} -- bash -e script </dev/null >out 2>err",
      path().string(), CATUNE_BINARY_DIR, CATUNE_SOURCE_DIR, limit_seconds, options);
  const int status = std::system(line.c_str());
  return {WEXITSTATUS(status), read_file(*this / "out"), read_file(*this / "err")};
}

std::string Testbed::output(const std::string& options, const std::string& script, int limit_seconds) const {
  const Reply reply = run(options, script, limit_seconds);
  INFO(script << "\n" << reply.out << reply.err);
  REQUIRE(reply.status == 0);
  return reply.out;
}

}  // namespace catune::test
