#include <catune/tuner/batch/slurm.hpp>

#include <fmt/format.h>

#include <algorithm>
#include <set>

#include <catune/model/error.hpp>
#include <catune/tuner/mpiexec.hpp>

namespace catune::tuner {
namespace {

using model::UsageError;

constexpr double mebibyte = 1 << 20;

/// Each question is put once, to spare the controller.
const std::string& answer(const Words& question) {
  static std::map<Words, std::string> answers;
  if (answers.contains(question)) return answers.at(question);
  Command command{question};
  command.words[0] = find_program(question[0]);
  if (command.words[0].empty()) {
    throw UsageError(
        fmt::format("{} was not found; --on slurm needs a cluster that runs Slurm", question[0]));
  }
  const Reply reply = ask(command);
  if (!reply.succeeded)
    throw std::runtime_error(fmt::format("{} failed: {}", question[0], first_match("^.+$", reply.text)));
  return answers[question] = reply.text;
}

std::string setting(const std::string& name) {
  return first_match(fmt::format("^{} *= *([^ ]+)", name), answer({"scontrol", "show", "config"}));
}

/// The number that the text begins with, or 0.
Index number(const std::string& text) { return std::atol(text.c_str()); }

/// A line of sinfo. A node has one for each of its partitions.
struct Node {
  std::string name;
  std::string partition;
  bool in_default_partition = false;
  std::string layout;  ///< sockets:cores:threads
  Index cores = 1;
  Index cpus = 1;
  double memory_bytes = 0;
  Words features;
};

std::vector<Node> listed_nodes(const std::string& selection) {
  std::vector<Node> nodes;
  const Words question{"sinfo", "--all", "--noheader", "--Node", "--format=%N|%P|%z|%c|%m|%f"};
  Words narrowed = question;
  narrowed.push_back("--nodes=" + selection);
  for (const std::string& line : split(answer(selection.empty() ? question : narrowed), '\n')) {
    const Words fields = split(line, '|');
    if (fields.size() != 6 || split(fields[2], ':').size() != 3) continue;
    const Words layout = split(fields[2], ':');
    const Index cpus = std::max<Index>(number(fields[3]), 1);
    // 1 MiB is what Slurm says where nobody has told it.
    const Index memory = number(fields[4]) > 1 ? number(fields[4]) : 0;
    nodes.push_back({fields[0], fields[1].substr(0, fields[1].find('*')), fields[1].ends_with('*'), fields[2],
                     std::clamp<Index>(number(layout[0]) * number(layout[1]), 1, cpus), cpus,
                     static_cast<double>(memory) * mebibyte, split(fields[5], ',')});
  }
  return nodes;
}

/// Of the last option that begins with `start`.
std::string value_among(const Words& options, const std::string& start) {
  std::string value;
  for (const std::string& option : options) {
    if (option.starts_with(start)) value = option.substr(start.size());
  }
  return value;
}

void keep_partitions(std::vector<Node>& nodes, const std::string& given) {
  std::set<std::string> known;
  for (const Node& node : nodes) known.insert(node.partition);
  const Words asked = split(given.empty() ? variable("SBATCH_PARTITION") : given, ',');
  for (const std::string& name : asked) {
    if (!known.contains(name))
      throw UsageError(model::unknown_name("partition", name, {known.begin(), known.end()}));
  }
  if (asked.empty() && std::ranges::none_of(nodes, &Node::in_default_partition)) return;
  std::erase_if(nodes, [&](const Node& node) {
    return asked.empty() ? !node.in_default_partition : std::ranges::count(asked, node.partition) == 0;
  });
}

/// A constraint that is more than a list of features is left to sbatch.
void keep_features(std::vector<Node>& nodes, const std::string& constraint) {
  if (constraint.find_first_of("|*[(") != std::string::npos) return;
  for (const std::string& feature : split(constraint, '&')) {
    const auto lacks = [&](const Node& node) { return std::ranges::count(node.features, feature) == 0; };
    if (!std::ranges::all_of(nodes, lacks)) std::erase_if(nodes, lacks);
  }
}

/// An allocation need not have its nodes whole.
void keep_share(Nodes& nodes) {
  // Such as "72(x2),36".
  for (const std::string& cpus : split(variable("SLURM_JOB_CPUS_PER_NODE"), ','))
    nodes.cores = std::clamp<Index>(number(cpus) / nodes.cpus_per_core, 1, nodes.cores);
  if (const Index memory = number(variable("SLURM_MEM_PER_NODE")); memory > 1)
    nodes.memory_bytes = static_cast<double>(memory) * mebibyte;
}

}  // namespace

Nodes slurm_nodes(const BatchOptions& options, bool allocated) {
  std::vector<Node> all =
      listed_nodes(allocated ? variable("SLURM_JOB_NODELIST") : value_among(options.options, "--nodelist="));
  if (!allocated) {
    keep_partitions(all, options.partition);
    keep_features(all, value_among(options.options, "--constraint="));
  }
  if (all.empty()) throw UsageError("sinfo lists no node that a job could get");

  const Node& least =
      *std::ranges::min_element(all, {}, [](const Node& node) { return std::tie(node.cores, node.layout); });
  std::set<std::string> names;
  for (const Node& node : all) names.insert(node.name);
  Nodes nodes{.cluster = "slurm:" + setting("ClusterName"),
              .kind = least.layout,
              .count = std::ssize(names),
              .held = allocated,
              .cores = least.cores,
              .cpus_per_core = least.cpus / least.cores,
              .memory_bytes = std::ranges::min_element(all, {}, &Node::memory_bytes)->memory_bytes};
  if (allocated) keep_share(nodes);
  return nodes;
}

void suit_srun(Command& command) {
  // From a shell that srun started, whose own step holds the cores.
  if (!variable("SLURM_STEP_ID").empty()) command.environment["SLURM_OVERLAP"] = "1";
  const std::string usual = setting("MpiDefault");
  if (!variable("SLURM_MPI_TYPE").empty() || (usual != "none" && usual != "(null)")) return;
  const bool has_pmix = answer({"srun", "--mpi=list"}).find("pmix") != std::string::npos;
  command.environment["SLURM_MPI_TYPE"] = built_with_open_mpi() && has_pmix ? "pmix" : "pmi2";
}

}  // namespace catune::tuner
