// Every command, on every kind of workload.
#include <set>
#include <sstream>

#include "support/shell.hpp"
#include "tuner/programs/samples.hpp"

namespace catune::test {
namespace {

TEST_CASE_METHOD(Shell, "each command answers for a kernel, a plan and a program, or says why not") {
  write("ring.sh", ring_script);
  write("ring.yaml", ring_definition);
  write("mine.yaml",
        "name: mine\nproblem: {n: 8}\nparameters: {c: {divisors: ranks, replication: on}}\n"
        "plan: {grid: {i: ranks / c, l: c}, steps: [{broadcast: n, along: l}, work: n^2 / ranks]}\n");
  write("times.csv", "ranks,c,seconds\n1,1,0.5\n");
  const auto [name, kernel, keys, is_program] = GENERATE(table<std::string, std::string, std::string, bool>(
      {{"nbody", "nbody", "algorithm=ring overlap=off", false},
       {"mine", "mine.yaml", "", false},
       {"ring", "ring.yaml", "", true}}));
  const std::string problem = fmt::format("{} n=64 {} --machine generic", kernel, keys);
  const std::string entry = fmt::format("{{kernel: {}, keys: {{n: 64}}, ranks: 1", kernel);
  write("sweep.yaml", fmt::format("machine: generic\ntune: {0}, trials: 1}}\npredict: {0}}}\n", entry));
  write("grid.yaml", fmt::format("groups: {{on: local, machine: generic, problems: {}}}}}\n", entry));

  struct Use {
    std::string arguments;
    std::string answer;
    std::string refusal;  ///< of a program
  };
  const std::vector<Use> uses{
      {"kernels " + kernel, name + ": "},
      {"predict " + problem + " --ranks 4", "best: "},
      {"predict " + problem + " --cores 4", "best split", "tune takes --cores"},
      {"explain " + problem + " --ranks 4", "best: "},
      {"scaling " + problem + " --ranks 1,4", "best rank count"},
      {"map " + problem + " --x n=64:128 --y ranks=2:4 --points 2 -o map.csv", "wrote map.csv"},
      {"run " + problem + " --ranks 1 --repetitions 1", name + " n=64 on "},
      {"tune " + problem + " --ranks 1 --dry-run", "up to "},
      {"tune " + problem + " --cores 1 --repetitions 1", "best split of 1 core"},
      {"sweep sweep.yaml --repetitions 1", "predicted by "},
      {"validate " + problem + " --ranks 1 --repetitions 1", "1 case", "too few trials to leave any out"},
      {"validate grid.yaml --repetitions 1", "1 case", "name a program on the command line"},
      {"import times.csv " + problem + " --from far --db far.db", "imported 1 trial of " + name},
      {"merge far.db", "trials 1 new"},
      {"table -o best.yaml", "wrote best.yaml"},
      {"best best.yaml " + name + " n=64 --ranks 1", "exact: " + name},
      {"report", "wrote report.html"}};
  // These take no workload.
  std::set<std::string> commands{"bound", "calibrate", "profile", "jobs", "reorder", "cluster"};
  for (const Use& use : uses) {
    INFO(use.arguments);
    commands.insert(use.arguments.substr(0, use.arguments.find(' ')));
    const Reply reply = catune(use.arguments);
    if (is_program && !use.refusal.empty()) {
      check_refusal(reply, use.refusal);
      continue;
    }
    CHECK(reply.status == 0);
    CHECK_THAT(reply.out + reply.err, says(use.answer));
  }
  std::istringstream listed(output("complete --line 'catune '"));
  CHECK(commands == std::set(std::istream_iterator<std::string>(listed), {}));
}

}  // namespace
}  // namespace catune::test
