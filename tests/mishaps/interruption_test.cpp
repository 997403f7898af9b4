// The driver is killed, interrupted, or has company.
#include <random>
#include <set>

#include "mishaps/driver.hpp"

namespace catune::test {
namespace {

/// Skeletons, whose times and so whose searches repeat exactly.
const std::string sweep = R"(on: sim:ethernet
skeleton: true
machine: generic
tune:
  - {kernel: nbody, keys: {n: [256, 512]}, ranks: [4, 8], trials: 3}
  - {kernel: spmm, keys: {rows: 256, density: 0.01, cols: 8, algorithm: [col-a, summa]}, ranks: 4, exhaustive: true}
)";

std::vector<std::string> names_of(const std::vector<results::Trial>& trials) {
  std::vector<std::string> names;
  names.reserve(trials.size());
  for (const results::Trial& trial : trials) {
    names.push_back(fmt::format("{} on {}: {} {}", to_string(trial.where.problem), trial.where.ranks,
                                to_string(trial.candidate.config), trial.candidate.failure));
  }
  return names;
}

}  // namespace

TEST_CASE("a sweep that is killed at 100 random moments loses no trial, and repeats none") {
  SKIP_UNLESS(has_simulator, "built without SimGrid");
  const Driver driver;
  driver.write("s.yaml", sweep);
  const auto start = std::chrono::steady_clock::now();
  driver.output("sweep s.yaml");
  const auto whole = std::chrono::steady_clock::now() - start;
  const std::vector<std::string> undisturbed = names_of(driver.trials());
  const std::string table = driver.output("table");
  REQUIRE(std::set(undisturbed.begin(), undisturbed.end()).size() == undisturbed.size());

  std::mt19937 random(11);
  std::set<std::size_t> stages;
  for (int kills = 0; kills < 100;) {
    std::filesystem::remove(driver / "catune.db");
    for (std::size_t stored = 0;; ++kills) {
      const pid_t id = driver.start("sweep s.yaml");
      if (stored < undisturbed.size()) {
        std::this_thread::sleep_for(whole * std::uniform_real_distribution(0.0, 0.4)(random));
        kill(id, SIGKILL);
      }
      const int status = Driver::status_of(id);
      const std::vector<std::string> found = names_of(driver.trials());
      REQUIRE(found.size() >= stored);
      REQUIRE(found.size() <= undisturbed.size());
      REQUIRE(found == std::vector(undisturbed.begin(), undisturbed.begin() + std::ssize(found)));
      stages.insert(stored = found.size());
      if (WIFSIGNALED(status)) continue;
      REQUIRE(status == 0);
      REQUIRE(driver.output("table") == table);
      break;
    }
  }
  CHECK(stages.size() > undisturbed.size() / 3);
  CHECK(soon([&] { return driver.processes() == 0; }));
}

TEST_CASE("Ctrl-C ends the ranks, and leaves no process, no scratch folder and no false failure") {
  const Driver driver;
  driver.write("slow.yaml", R"(format: 1
name: slow
parameters: {a: [1, 2]}
command: [sh, -c, 'trap "" TERM; sleep 600 & sleep 600', '{a}']
starts_ranks: true
output: {total: 'time (\S+)'}
)");
  const auto [arguments, processes] = GENERATE(table<std::string, int>({
      {"tune nbody n=200000 --ranks 2 --machine generic --repetitions 100", 5},
      {"tune slow.yaml --ranks 1", 5},
  }));
  SKIP_UNLESS(has_muparser(), "built without muParser");
  const pid_t id = driver.start(arguments);
  CHECK(soon([&, least = processes] { return driver.processes() >= least; }));
  kill(id, SIGINT);
  const int status = Driver::status_of(id);
  CHECK((WIFSIGNALED(status) && WTERMSIG(status) == SIGINT));
  CHECK(driver.processes() == 0);
  CHECK(driver.trials().empty());
  for (const auto& entry : std::filesystem::directory_iterator(driver / "tmp"))
    CHECK_FALSE(entry.path().filename().string().starts_with("catune-"));
}

TEST_CASE("a killed catune's ranks end, and the next one removes its scratch folder but not a living one's") {
  SKIP_UNLESS(has_simulator, "built without SimGrid");
  const Driver driver;
  const auto folders = [&] { return std::distance(std::filesystem::directory_iterator(driver / "tmp"), {}); };
  const std::string quick = "run nbody n=8 --ranks 1 --on sim:ethernet";
  const pid_t id = driver.start("run nbody n=200000 --ranks 2 --repetitions 100 --on sim:ethernet");
  CHECK(soon([&] { return driver.processes() == 2; }));
  CHECK(Driver::status_of(driver.start(quick)) == 0);
  CHECK(folders() == 1);
  kill(id, SIGKILL);
  Driver::status_of(id);
  CHECK(soon([&] { return driver.processes() == 0; }));
  CHECK(Driver::status_of(driver.start(quick)) == 0);
  CHECK(folders() == 0);
}

TEST_CASE("what a program has started ends with a killed catune") {
  SKIP_UNLESS(has_muparser(), "built without muParser");
  const std::string rank = R"(sh -c 'touch "$TMPDIR/started"; exec sleep 100')";
  const std::string script = GENERATE_COPY(
      "OMPI_ALLOW_RUN_AS_ROOT=1 OMPI_ALLOW_RUN_AS_ROOT_CONFIRM=1 OMPI_MCA_plm_rsh_agent= mpiexec -n 1 " +
          rank,
      "trap '' TERM; setsid " + rank + " & wait", "env -i TMPDIR=\"$TMPDIR\" " + rank);
  CAPTURE(script);
  const Driver driver;
  driver.write("job.sh", script + "\necho time 1\n");
  driver.write("job.yaml", R"(name: job
parameters: {a: [1, 2]}
command: [sh, '{here}/job.sh', '{a}']
starts_ranks: true
output: {total: 'time (\S+)'}
)");
  const pid_t id = driver.start("tune job.yaml --ranks 1");
  CHECK(soon([&] { return std::filesystem::exists(driver / "tmp/started"); }));
  kill(id, SIGKILL);
  Driver::status_of(id);
  CHECK(soon([&] { return driver.processes() == 0; }));
}

TEST_CASE("the next catune removes a killed one's folder beside the database, and no other") {
  namespace fs = std::filesystem;
  const Driver driver;
  driver.write("slow.sh", "touch \"$TMPDIR/started\"; sleep 100; echo\n");
  driver.write("slow.yaml", "launch: [sh, slow.sh]\ncores_per_node: 1\n");
  driver.write("broken.yaml", "launch: [sh, -c, 'exit 1']\ncores_per_node: 1\n");
  // One that another host has claimed, and one of the user's own.
  for (const std::string file : {"catune-remote/claimed-on-another-host", "catune-backup/notes"}) {
    fs::create_directory((driver / file).parent_path());
    driver.write(file, "");
  }
  const auto folders = [&] {
    return std::ranges::count_if(fs::directory_iterator(driver.path()), [](const fs::directory_entry& each) {
      return each.path().filename().string().starts_with("catune-");
    });
  };
  const std::string run = "run nbody n=8 --ranks 1 --machine generic --on ";
  const pid_t id = driver.start(run + "slow.yaml");
  CHECK(soon([&] { return fs::exists(driver / "tmp/started"); }));
  Driver::status_of(driver.start(run + "broken.yaml"));
  CHECK(folders() == 3);
  kill(id, SIGKILL);
  Driver::status_of(id);
  CHECK(soon([&] { return driver.processes() == 0; }));
  Driver::status_of(driver.start(run + "broken.yaml"));
  CHECK(folders() == 2);
  CHECK(fs::exists(driver / "catune-remote/claimed-on-another-host"));
  CHECK(fs::exists(driver / "catune-backup/notes"));
}

TEST_CASE("two sweeps share one database, and those of two machines merge") {
  SKIP_UNLESS(has_simulator, "built without SimGrid");
  const Driver shared;
  const Driver apart;
  for (const Driver* driver : {&shared, &apart}) driver->write("s.yaml", sweep);
  const std::string other = "sweep s.yaml --on sim:fat-tree";
  for (const pid_t id : {shared.start("sweep s.yaml"), shared.start(other)})
    CHECK(Driver::status_of(id) == 0);

  apart.output("sweep s.yaml");
  apart.output(other + " --db other.db");
  const std::size_t own = apart.trials().size();
  check_refusal(apart.catune("merge other.db s.yaml"), "s.yaml: not a catune database");
  CHECK(apart.trials().size() == own);
  apart.output("merge other.db");
  CHECK(apart.output("table") == shared.output("table"));
  CHECK_THAT(apart.output("table"), says("sim:ethernet") && says("sim:fat-tree"));
  apart.output(other);
  CHECK(apart.trials().size() == shared.trials().size());
}

}  // namespace catune::test
