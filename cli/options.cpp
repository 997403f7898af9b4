#include <catune/cli/options.hpp>

#include <fmt/format.h>

#include <catune/formats/text/words.hpp>
#include <catune/model/error.hpp>

namespace catune::cli {

using model::UsageError;

tuner::Problem read_problem(const ProblemOptions& given, const std::string& database,
                            tuner::Progress& progress) {
  tuner::Problem problem = tuner::parse_problem(given.kernel, given.words, database);
  for (const std::string& note : problem.files->notes()) progress.note(note);
  return problem;
}

ProblemOptions with_own_ranks(ProblemOptions given, const tuner::Problem& problem) {
  if (const Index only = problem.tunable->only_ranks();
      only > 0 && given.ranks.empty() && given.cores.empty() && given.nodes.empty())
    given.ranks = std::to_string(only);
  return given;
}

Index one_rank_count(const std::string& ranks) {
  if (ranks.empty()) throw UsageError("--ranks is required");
  const std::vector<Index> all = model::parse_ranks(ranks);
  if (all.size() != 1)
    throw UsageError(fmt::format("this command takes one count for --ranks, not {}", ranks));
  return all.front();
}

std::vector<Index> checked_counts(std::vector<Index> ranks, const tuner::Problem& problem) {
  for (const Index count : ranks)
    problem.workload->configurations(count, problem.narrowing, model::Search::textbook);
  return ranks;
}

Counted counted_by(const ProblemOptions& given, const MachineOptions& options) {
  if (given.ranks.empty() && given.cores.empty() && given.nodes.empty())
    throw UsageError("--ranks is required, or --cores or --nodes to try each split into ranks and threads");
  if (given.nodes.empty() && given.node_cores > 0) throw UsageError("--node-cores goes with --nodes");
  if (!given.nodes.empty()) {
    if (given.ranks.empty() && given.cores.empty()) return Counted::nodes;
    throw UsageError(
        fmt::format("give --nodes or {}, not both", given.ranks.empty() ? "--cores" : "--ranks"));
  }
  if (given.cores.empty()) return Counted::ranks;
  if (!given.ranks.empty()) throw UsageError("give --ranks or --cores, not both");
  if (options.threads_given || options.placement.ranks_per_node > 0) {
    throw UsageError(
        fmt::format("--cores chooses the threads and fills the nodes; leave out {}, or give --ranks",
                    options.threads_given ? "--threads" : "--ranks-per-node"));
  }
  return Counted::cores;
}

std::vector<Index> split_counts(const ProblemOptions& given, const MachineOptions& options,
                                tuner::Progress& progress) {
  const bool of_nodes = !given.nodes.empty();
  if (tuner::Target(options.placement).simulated()) {
    progress.note(of_nodes ? "a simulated rank has one thread, so only the ranks on a node are chosen"
                           : "a simulated rank has one thread, so the only split is a rank for each core");
  }
  try {
    return model::parse_ranks(of_nodes ? given.nodes : given.cores);
  } catch (const UsageError& error) {
    throw UsageError(
        fmt::format("{} takes a list as --ranks does: {}", of_nodes ? "--nodes" : "--cores", error.what()));
  }
}

std::vector<tuner::Split> all_splits(Counted counted, Index count, Index node_cores,
                                     const MachineOptions& options) {
  const bool simulated = tuner::Target(options.placement).simulated();
  std::vector<tuner::Split> all;
  if (counted == Counted::cores) {
    for (const Index threads : tuner::thread_counts(count, simulated ? 1 : node_cores))
      all.push_back({count / threads, threads});
    return all;
  }
  const Index threads = options.threads_given || simulated ? options.placement.threads : 0;
  all = tuner::node_splits(count, node_cores, threads, options.placement.ranks_per_node);
  if (all.empty())
    throw UsageError(
        fmt::format("--threads and --ranks-per-node need more than a node's {} cores", node_cores));
  if (all.front().ranks > model::most_ranks)
    throw UsageError(fmt::format("{} nodes hold more than {} ranks", count, model::most_ranks));
  return all;
}

std::vector<tuner::Split> possible_splits(std::span<const tuner::Split> splits, tuner::Progress& progress,
                                          const std::function<void(const tuner::Split&)>& attempt) {
  std::vector<tuner::Split> possible;
  std::string first_refusal;
  for (const tuner::Split& split : splits) {
    try {
      attempt(split);
      possible.push_back(split);
    } catch (const UsageError& error) {
      if (first_refusal.empty()) first_refusal = error.what();
      progress.note(
          fmt::format("leaving out the split {} x {}: {}", split.ranks, split.threads, error.what()));
    }
  }
  if (possible.empty()) throw UsageError(first_refusal);
  return possible;
}

double parse_bytes(const std::string& text) {
  const std::size_t end = text.find_last_of("0123456789.") + 1;
  const double number = end > 0 ? formats::parse_number(text.substr(0, end)).value_or(0) : 0;
  const std::string unit = formats::lower_case(formats::trim(std::string_view(text).substr(end)));
  const std::size_t power = unit.empty() ? 0 : std::string_view("bkmgt").find(unit.front());
  const std::string rest = unit.empty() ? "" : unit.substr(1);
  if (!std::isfinite(number) || number <= 0 || power == std::string_view::npos ||
      !formats::is_one_of(rest, {"", "b", "ib"}))
    throw UsageError(fmt::format("--node-memory takes a size such as 64GiB, 500MB or 2e9, not '{}'", text));
  // As in Slurm, a letter alone is a power of 1024.
  return number * std::pow(rest == "b" ? 1000 : 1024, power);
}

std::string assumed_rates_note(const model::Machine& profile) {
  return fmt::format("the profile of {} is for ranks of {}; rates for other threads are assumed from it",
                     profile.name, tuner::counted(profile.threads, "thread"));
}

}  // namespace catune::cli
