#include <catune/tuner/calibrate/probes.hpp>

#include <fmt/format.h>

#include <algorithm>

#include <catune/model/replay.hpp>
#include <catune/tuner/problem.hpp>

namespace catune::tuner {
namespace {

using model::Seconds;
using model::Settings;

constexpr double least_probe_seconds = 1e-9;

Seconds of_one_round(Seconds seconds, const Settings& problem) {
  seconds.total = std::max(seconds.total, least_probe_seconds);
  for (double* phase : {&seconds.total, &seconds.compute, &seconds.shift, &seconds.collective})
    *phase /= problem.real("rounds");
  return seconds;
}

/// Noise only adds time, so no message is taken to be slower than a longer one.
void finish(model::TimeTable& table) {
  const Index sizes = std::ssize(table.grid.axes().back().points);
  for (Index cell = table.grid.size() - 1; cell > 0; --cell) {
    if (cell % sizes != 0) table.seconds[cell - 1] = std::min(table.seconds[cell - 1], table.seconds[cell]);
  }
  table.error = table.grid.interpolation_error(table.seconds);
}

}  // namespace

void Probes::add(const Settings& problem, Take take) {
  const model::Kernel& probe = model::probe_kernel();
  orders_.push_back(
      {.kernel = probe.name, .problem = with_defaults(probe.keys, problem), .repetitions = repetitions_});
  takes_.push_back(std::move(take));
}

void Probes::add_table(model::TimeTable& table, const Settings& problem, model::Axis first,
                       model::Axis bytes) {
  if (first.points.empty()) return;
  table.grid = model::Grid({std::move(first), std::move(bytes)});
  table.seconds.resize(table.grid.size());
  table.busy.resize(table.grid.size());
  tables_.push_back({&table, orders_.size()});
  for (Index cell = 0; cell < table.grid.size(); ++cell) {
    Settings each = problem;
    for (std::size_t axis = 0; axis < 2; ++axis)
      each.set(table.grid.axes()[axis].name, static_cast<Index>(table.grid.point(cell)[axis]));
    add(each, [&table, cell](const Seconds& seconds) {
      table.seconds[cell] = seconds.total;
      table.busy[cell] = std::min((seconds.shift + seconds.collective) / seconds.total, 1.0);
    });
  }
}

void Probes::run(Launcher& launcher, const model::Machine& machine, Progress& progress) {
  const std::string task = fmt::format("probing {} ranks", ranks_);
  const auto report = [&](std::size_t i, const model::Outcome& outcome, const model::Survey& /*survey*/) {
    if (!outcome.measured) {
      throw std::runtime_error(
          fmt::format("the probe {} failed: {}", to_string(orders_[i].problem), outcome.failure));
    }
    takes_[i](of_one_round(outcome.measured->seconds, orders_[i].problem));
    progress.step(task, static_cast<Index>(i + 1), std::ssize(orders_));
  };
  // A simulated network cannot tell whether a message has a payload.
  launcher.run(ranks_, machine, orders_, report, launcher.target().simulated());
  for (const Table& table : tables_) finish(*table.times);
}

void Probes::replay(const model::Machine& machine, const model::TimeTable* only) {
  // The tables may be the machine's own, and must not correct the replays that they are compared with.
  for (const Table& table : tables_) table.times->replayed.clear();
  const model::Machine uncorrected = machine;  // NOLINT(performance-unnecessary-copy-initialization)
  const model::Kernel& probe = model::probe_kernel();
  const InputFiles none(probe, {});
  for (const auto& [table, first_order] : tables_) {
    if (only != nullptr && table != only) continue;
    for (Index cell = 0; cell < table->grid.size(); ++cell) {
      const Settings& problem = orders_[first_order + cell].problem;
      const std::unique_ptr<model::Workload> workload = probe.workload(problem, none);
      const Seconds seconds =
          model::replay(*workload->schedule(ranks_, {}, model::Detail::blocks), uncorrected);
      table->replayed.push_back(of_one_round(seconds, problem).total);
    }
  }
}

}  // namespace catune::tuner
