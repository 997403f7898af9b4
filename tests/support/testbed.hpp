// Running commands on the testbed: real MPI between hosts that are namespaces of this computer.
//
//   SKIP_WITHOUT_TESTBED();
//   const Testbed testbed;
//   const Reply reply = testbed.run("--hosts 4", "catune run nbody n=64 --ranks 4 --on
//   $TESTBED/launcher.yaml");
#pragma once

#include "support/shell.hpp"
#include "support/skip.hpp"

namespace catune::test {

/// Why this computer cannot make a testbed. Empty if it can.
std::string testbed_obstacle();

/// A working folder that all hosts see.
struct Testbed : Scratch {
  Testbed();

  /// Makes a testbed with these options, and runs a script with `bash -e` on its login node. There `catune`
  /// and `with-slurm` are in the PATH, and no variable of a batch system is set. A script that outlasts
  /// `limit_seconds` is killed with all its hosts.
  Reply run(const std::string& options, const std::string& script, int limit_seconds = 300) const;
  /// The standard output of a script that must succeed.
  std::string output(const std::string& options, const std::string& script, int limit_seconds = 300) const;
};

}  // namespace catune::test

#define SKIP_WITHOUT_TESTBED() \
  SKIP_UNLESS(catune::test::testbed_obstacle().empty(), catune::test::testbed_obstacle())
