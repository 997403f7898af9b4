// On NFS, hosts that write to one file can overwrite each other's bytes.
#include <map>
#include <set>
#include <sstream>

#include "mishaps/driver.hpp"

namespace catune::test {
namespace {

const std::string logging_writers = "TMPDIR=$PWD/tmp WRITERS_LOG=$PWD/writers " + on_cluster_file_system;

/// The processes that wrote to each file in the driver's folder.
std::map<std::string, std::set<int>> logged_writers(const Driver& driver) {
  std::map<std::string, std::set<int>> writers;
  std::istringstream log(read_file(driver / "writers"));
  std::string path;
  for (int process = 0; log >> process >> std::ws && std::getline(log, path);) {
    // Open MPI's ranks share memory through files of their own.
    if (path.starts_with(driver.path().string()) && path.find("/ompi.") == path.npos)
      writers[path].insert(process);
  }
  return writers;
}

}  // namespace

TEST_CASE("no file of a result or a checkpoint has two writers") {
  const auto [problem, writing_ranks] = GENERATE(table<std::string, int>({
      {"nbody n=50 c=1", 3},
      {"kbody n=12 c=1", 3},
      {"gram samples=9 features=7 c=1", 3},
      {"spmm rows=11 density=0.3 cols=5", 2},
      {"fmm n=60", 3},
      {"pairlist n=40 cutoff=0.3", 1},
      {"concord samples=30 features=6 --checkpoint c --checkpoint-every 0", 3},
      {"treepm n=512 steps=2 --checkpoint c --checkpoint-every 0", 3},
  }));
  CAPTURE(problem);
  const Driver driver;
  const Reply reply = driver.catune(
      "run " + problem + " --ranks 3 --machine generic --repetitions 1 -o result.csv", logging_writers);
  SKIP_UNLESS(reply.err.find("built without") == std::string::npos, reply.err);
  INFO(reply.err);
  REQUIRE(reply.status == 0);
  std::set<int> processes;
  for (const auto& [path, writers] : logged_writers(driver)) {
    CAPTURE(path);
    CHECK(writers.size() == 1);
    if (path.find("/0/") != path.npos) processes.insert(writers.begin(), writers.end());
  }
  // Or else the log would show nothing of the ranks.
  CHECK(std::ssize(processes) >= writing_ranks);
}

TEST_CASE("ranks that all fail write no common log, and the cause is told once") {
  const Driver driver;
  driver.write("c", "no checkpoint\n");
  const Reply reply = driver.catune(
      "run concord samples=30 features=6 --checkpoint c --ranks 3 --machine generic", logging_writers);
  CHECK(reply.status == 2);
  CHECK_THAT(reply.err, says("is no checkpoint of concord"));
  CHECK(reply.err.find("is no checkpoint") == reply.err.rfind("is no checkpoint"));
  for (const auto& [path, writers] : logged_writers(driver)) {
    CAPTURE(path);
    CHECK(writers.size() == 1);
  }
}

}  // namespace catune::test
