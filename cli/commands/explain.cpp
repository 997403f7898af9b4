// catune explain: the winner's plan or command, its costs, and why it wins.
#include <fmt/format.h>

#include <algorithm>

#include <catune/cli/commands/all.hpp>
#include <catune/cli/output/findings.hpp>
#include <catune/cli/output/recording_answer.hpp>
#include <catune/cli/prediction.hpp>
#include <catune/formats/atomic_file.hpp>
#include <catune/model/error.hpp>
#include <catune/model/pricing/price.hpp>
#include <catune/model/pricing/roofline.hpp>
#include <catune/results/tables/labels.hpp>

namespace catune::cli {
namespace {

using model::format_count;
using model::format_seconds;
using results::Candidate;

struct ExplainOptions : MachineOptions {
  ProblemOptions problem;
  Index rank = 0;
  std::string mapping;
  std::string hosts;
};

/// Beyond this, a plan is shown with the teams that a summary assumes.
constexpr double most_effort = 1e8;

std::string plan_counts_text(const model::Counts& plan, const model::Counts& textbook,
                             const model::LowerBound& bound) {
  const auto row = [](const std::string& name, const model::Counts& counts) {
    return Row{name, format_count(counts.messages), format_count(counts.words), format_count(counts.flops),
               model::format_bytes(counts.memory_bytes)};
  };
  std::string text = columns(
      {{"", "messages", "words", "flops", "memory"}, row("plan", plan), row("textbook", textbook)}, 1);
  if (!bound.caveat.empty()) text += "  " + bound_text(bound);
  if (bound.traffic.words > 0)
    text += fmt::format("  The plan's words are {} the bound.\n",
                        results::factor_label(plan.words / bound.traffic.words));
  return text;
}

/// Compute, the purposes of communication, and idle: together they are the total.
std::vector<std::pair<std::string_view, double>> parts_of(const model::Seconds& seconds) {
  std::vector<std::pair<std::string_view, double>> parts{{"compute", seconds.compute}};
  for (std::size_t i = 0; i < model::purpose_names.size(); ++i)
    parts.emplace_back(model::purpose_names[i], seconds.by_purpose[i]);
  // A recording's messages have no purposes.
  const bool has_purposes = std::ranges::max(seconds.by_purpose) > 0;
  parts.emplace_back("shift", has_purposes ? 0 : seconds.shift);
  parts.emplace_back("collective", has_purposes ? 0 : seconds.collective);
  parts.emplace_back("idle", seconds.idle);
  return parts;
}

std::string time_text(const model::Prediction& predicted) {
  const double total = predicted.seconds.total;
  std::vector<Row> rows;
  for (const auto& [name, seconds] : parts_of(predicted.seconds)) {
    if (seconds > 1e-9 * total)
      rows.push_back(
          {std::string(name), format_seconds(seconds), fmt::format("{:.0f}%", 100 * seconds / total)});
  }
  rows.push_back({"total", format_seconds(total)});
  if (predicted.seconds.setup > 0) rows.push_back({"setup, once", format_seconds(predicted.seconds.setup)});
  return columns(rows, 1) +
         fmt::format("  The total may lie between {} and {}{}.\n", format_seconds(predicted.interval.low),
                     format_seconds(predicted.interval.high),
                     predicted.extrapolated ? "; part of it is beyond what was probed" : "");
}

/// Empty for a profile without timed rates.
std::string roofline_text(const model::Roofline& roofline, const model::Machine& machine) {
  const auto& [roofs, points] = roofline;
  if (points.empty() || machine.rates.empty()) return "";
  std::vector<Row> rows{{"local kernel", "bound by", "flops a byte", "GFlop/s", "of its roof"}};
  for (const model::RooflinePoint& point : points) {
    rows.push_back({point.kernel, point.is_bound_by_bytes ? "bytes" : "flops",
                    fmt::format("{:.3g}", point.intensity()), fmt::format("{:.3g}", point.rate() / 1e9),
                    fmt::format("{:.0f}%", 100 * point.least_seconds / point.seconds)});
  }

  return fmt::format(
      "Predicted rates, under roofs of {:.3g} GFlop/s, {:.3g} GB/s from cache and {:.3g} GB/s from "
      "memory:\n{}\n",
      roofs.flops_per_second / 1e9, roofs.cache_bytes_per_second / 1e9, roofs.memory_bytes_per_second / 1e9,
      columns(rows, 2));
}

/// Names the parts of the time in which the rival loses most and gains most.
std::string comparison(const model::Kernel& kernel, const Candidate& best, const Candidate& rival) {
  const double total = best.predicted.seconds.total;
  const double behind = rival.predicted.seconds.total - total;
  if (behind <= 1e-9 * total)
    return fmt::format("  {} takes as long, and is listed later.\n", label(kernel, rival.config));

  auto parts = parts_of(rival.predicted.seconds);
  for (std::size_t i = 0; i < parts.size(); ++i)
    parts[i].second -= parts_of(best.predicted.seconds)[i].second;
  std::sort(parts.begin(), parts.end(), [](const auto& a, const auto& b) { return a.second > b.second; });
  std::string text =
      fmt::format("  {} takes {} ({}): {} is {} longer", label(kernel, rival.config),
                  format_seconds(total + behind), results::slowdown_label(total + behind, total),
                  parts.front().first, format_seconds(parts.front().second));
  if (-parts.back().second > 0.01 * total)
    text +=
        fmt::format(", though {} is {} shorter", parts.back().first, format_seconds(-parts.back().second));
  return text + ".\n";
}

/// The runner-up, and the best with another algorithm, with less replication, with more, and with none.
std::string reasons_text(const model::Kernel& kernel, const tuner::Forecast& forecast) {
  const std::vector<Candidate>& all = forecast.candidates;
  const Candidate& best = all.front();
  const std::vector<std::function<bool(const Candidate&)>> kinds{
      [](const Candidate& /*each*/) { return true; },
      [&](const Candidate& each) {
        return results::algorithm_of(each.config) != results::algorithm_of(best.config);
      },
      [&](const Candidate& each) { return each.replication < best.replication; },
      [&](const Candidate& each) { return each.replication > best.replication; },
      [&](const Candidate& each) { return each.replication == 1 && best.replication > 1; }};
  std::vector<bool> shown(all.size());
  for (const auto& kind : kinds) {
    if (const auto rival = std::find_if(all.begin() + 1, all.end(), kind); rival != all.end())
      shown[rival - all.begin()] = true;
  }
  std::string text;
  for (std::size_t i = 0; i < all.size(); ++i) {
    if (shown[i]) text += comparison(kernel, best, all[i]);
  }
  if (!forecast.ruled_out.empty()) {
    text += fmt::format("  {} {}.\n", label(kernel, forecast.ruled_out.front().config),
                        forecast.ruled_out.front().failure);
  }
  return text.empty() ? "  It is the only configuration that the keys allow.\n" : text;
}

void explain_plan(const ExplainOptions& options, const tuner::Problem& problem, const Answer& answer,
                  const tuner::Predictor& predictor, Terminal& terminal) {
  const Index ranks = answer.where.ranks;
  note_missing_rates(problem, answer, predictor, terminal);
  const Candidate& best = answer.forecast.candidates.front();
  const model::Workload& workload = *problem.workload;
  const model::Detail detail = workload.detail_effort(ranks, best.config) < most_effort
                                   ? model::Detail::blocks
                                   : model::Detail::summary;
  const std::unique_ptr<model::Schedule> schedule = workload.schedule(ranks, best.config, detail);
  const model::Plan plan = schedule->plan(options.rank);
  const model::Counts textbook =
      price(workload.textbook(ranks, best.config), ranks, predictor.machine).counts;
  const std::string runs = stored_runs_text(options, problem, answer, predictor);

  terminal.print(fmt::format("{}\nbest: {}\n\nThe plan of rank {}, {}:\n{}\n", heading(answer.where),
                             label(problem.kernel, best.config), options.rank,
                             detail == model::Detail::blocks
                                 ? (plan.is_sized ? "step by step" : "with blocks by number")
                                 : "in outline, as the model prices it",
                             shortened(to_string(plan, problem.kernel.vocabulary), 60)));
  terminal.print(fmt::format("Counts, on the rank that has most{}:\n{}\n",
                             best.predicted.exact_counts ? "" : inexact_counts_label(problem.kernel),
                             plan_counts_text(best.predicted.counts, textbook, answer.forecast.bound)));
  terminal.print(
      fmt::format("Predicted time, on the mean rank:\n{}\n{}Why it wins:\n{}", time_text(best.predicted),
                  roofline_text(roofline(*schedule, plan, detail, predictor.machine), predictor.machine),
                  reasons_text(problem.kernel, answer.forecast)));
  if (const std::string remark = workload.remark(); !remark.empty())
    terminal.print(fmt::format("  {}\n", remark));
  for (const std::string& advice : workload.advice(ranks, best.config, predictor.machine))
    terminal.print(fmt::format("  {}\n", advice));
  terminal.print(runs);
}

void explain_recording(const ExplainOptions& options, const tuner::profile::RecordedWorkload& recorded,
                       const Answer& answer, const model::Machine& machine, Terminal& terminal) {
  const model::recording::Recording& recording = recorded.recording;
  const Candidate& best = answer.forecast.candidates.front();
  const std::vector<std::string> hosts = node_names(options.hosts, machine, recording.ranks());
  const model::recording::WhatIf base = recorded.what_if(answer.where.problem, best.config, machine);
  const Remapping remapping = best_mapping(recorded, base, best, machine);
  terminal.print(fmt::format(
      "{}\n{}\ntook {} on {}, {}\n\nThe plan of rank {}, with the nanoseconds of work before each "
      "step:\n{}\n",
      heading(answer.where), results::one_line(recording.command), format_seconds(recording.seconds),
      results::one_line(recording.machine), name_of(recording.source), options.rank,
      shortened(to_string(recording.plans[options.rank]), 12)));
  terminal.print(fmt::format(
      "Most on a rank: {} messages, {} words, {} of memory.\n\nPredicted time, on the mean rank:\n{}\n{}\n{}",
      format_count(recording.counts.messages), format_count(recording.counts.words),
      model::format_bytes(recording.counts.memory_bytes), time_text(best.predicted),
      sensitivity_text(recorded, base, best.predicted.seconds.total, machine), remapping.text));
  if (options.mapping.empty()) return;
  formats::write_atomically(options.mapping, host_file(remapping.cores, hosts, machine));
  terminal.print(host_file_text(
      options.mapping, options.hosts.empty() && std::ssize(machine.fabric.sites) < std::ssize(hosts)));
}

void explain(const ExplainOptions& options) {
  Terminal terminal;
  const tuner::Problem problem = read_problem(options.problem, options.database, terminal);
  const Index ranks = one_rank_count(with_own_ranks(options.problem, problem).ranks);
  const auto* recorded = dynamic_cast<const tuner::profile::RecordedWorkload*>(problem.tunable.get());
  if (recorded == nullptr && !(options.mapping.empty() && options.hosts.empty()))
    throw model::UsageError("--mapping and --hosts go with a recording");
  if (!options.mapping.empty()) formats::check_writable(options.mapping);
  if (options.rank >= ranks) throw model::UsageError(fmt::format("--rank must be below {}", ranks));
  const tuner::CaseModel priced =
      problem.tunable->case_model(problem, ranks, predictor_for(problem, options, terminal), options);
  const Answer answer = predicted_answer(problem, priced);
  if (recorded != nullptr)
    return explain_recording(options, *recorded, answer, priced.predictor.machine, terminal);
  if (problem.tunable->has_plans()) return explain_plan(options, problem, answer, priced.predictor, terminal);
  terminal.print(learned_model_text(answer, priced.runs));
}

}  // namespace

void declare_explain(Command& command) {
  ExplainOptions& o = command.define(
      "explain", explain, "Show the winner's plan and costs, why it wins, and why stored runs differ",
      "nbody n=2048 --ranks 256");
  command.problem(o.problem)
      .one_count(o.problem, false)
      .machine(o)
      .place(o)
      .count("--rank", o.rank, 0, model::most_ranks, "whose plan to show (default 0)")
      .text("--mapping", o.mapping, "FILE",
            "of a recording, write each rank's best host, for Open MPI and Slurm")
      .text("--hosts", o.hosts, "LIST", "the nodes' names for that, in order; by default the profile's");
}

}  // namespace catune::cli
