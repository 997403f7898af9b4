#include <catune/model/algorithms/treepm/time_stepper.hpp>

#include <fmt/format.h>

#include <algorithm>

#include <catune/model/error.hpp>

namespace catune::model::treepm {

void TimeStepper::begin(Entry entry, const StepCounters& counters) {
  counters_ = counters;
  time_ = counters.step;
  add({start});
  if (entry != Entry::with_replicas) {
    counters_.interval = static_cast<double>(choices_.refresh);
    counters_.kicks_since = 0;
  }
  if (entry == Entry::afresh && problem_.start == Start::zeldovich) {
    add({.loop = deposit, .noise = true});
    add({displace});
    stream_to(0, true);
  } else if (entry != Entry::with_replicas) {
    refresh(0);
  }
  const bool ended = counters.step == static_cast<double>(clock_.steps);
  later([=, this] {
    entry == Entry::afresh || ended ? long_range(entry == Entry::afresh, entry == Entry::afresh) : step();
  });
}

std::optional<LoopCall> TimeStepper::next(std::span<const double> status) {
  status_ = status;
  for (;;) {
    queue_.insert(queue_.begin(), added_.begin(), added_.end());
    added_.clear();
    if (queue_.empty()) return {};
    if (!queue_.front().decide) {
      if (const std::optional<int> transfer = transfer_before(queue_.front().call.loop))
        return LoopCall{*transfer};
    }
    const Item item = std::move(queue_.front());
    queue_.pop_front();
    if (!item.decide) return item.call;
    item.decide();
  }
}

std::optional<int> TimeStepper::transfer_before(int loop) {
  if (!choices_.on_device || loop == stream) return {};
  const bool needs_device = loop >= classify && loop <= record;
  if (needs_device != is_on_device_) return (is_on_device_ = needs_device) ? upload : download;
  // It moves no particle, so only its field comes back.
  if (loop == record) is_on_device_ = false;
  return {};
}

/// The closing half kick of a step is merged with the opening one of the next.
void TimeStepper::long_range(bool first, bool kicks) {
  const double now = counters_.step, end = static_cast<double>(clock_.steps);
  const bool last = now == end;
  const double kick = kicks ? clock_.kick(std::max(now - 0.5, 0.0), std::min(now + 0.5, end)) : 0;
  for (Index mesh = 0; mesh < choices_.scheme.meshes; ++mesh) {
    add({.loop = deposit, .first = first && mesh == 0, .last = last && mesh == 0, .mesh = mesh});
    add({.loop = last ? record_long : kick_long,
         .amount = kick / static_cast<double>(choices_.scheme.meshes),
         .mesh = mesh});
  }
  if (last) add({record});
  later([=, this] {
    if (kicks && (!first || last)) at_step_(checkpoint_due_ || last);
    if (!last) step();
  });
}

void TimeStepper::step() {
  add({classify});
  later([this] {
    const bool has_dense = status_[dense_particles] > 0;
    counters_.dense_steps += has_dense ? 1 : 0;
    for (Index number = 0; number < choices_.subcycles; ++number) subcycle(number, has_dense);
    stream_to(counters_.step + 1, counters_.step + 1 == static_cast<double>(clock_.steps), true);
    later([this] {
      ++counters_.step;
      long_range(false, true);
    });
  });
}

void TimeStepper::subcycle(Index number, bool has_dense) {
  const auto at = [&](double share) {
    return counters_.step + (static_cast<double>(number) + share) / static_cast<double>(choices_.subcycles);
  };
  const auto kick = [&](double from, double to) { return clock_.kick(at(from), at(to)); };
  for (int third = has_dense ? 0 : 1; third < (has_dense ? 3 : 2); ++third) {
    const double part = kick(third / 3.0, (third + 1) / 3.0);
    stream_to(at((third + 0.5) / 3));
    add(third == 1 ? LoopCall{kick_short, kick(0, 1), has_dense ? part : kick(0, 1)}
                   : LoopCall{kick_dense, 0, part});
    later([this, third] {
      ++counters_.kicks_since;
      counters_.subcycles_since += third == 1 ? 1 : 0;
    });
  }
}

/// Particles leave a device at the end of each step anyway. So a refresh that would fall within the next step
/// is brought forward to there.
bool TimeStepper::refresh_is_due(double drift, bool ends_step) const {
  const double age = counters_.subcycles_since, interval = counters_.interval;
  const auto subcycles = static_cast<double>(choices_.subcycles);
  if (interval == 1) return counters_.kicks_since > 0;
  if (!choices_.on_device || interval < subcycles) return age >= interval;
  // Particles speed up as they fall.
  constexpr double speed_up = 1.5;
  return ends_step &&
         (age + subcycles > interval || drift * (age + speed_up * subcycles) > choices_.drift_room() * age);
}

void TimeStepper::stream_to(double time, bool must_refresh, bool ends_step) {
  add({stream, clock_.drift(time_, time)});
  time_ = time;
  later([this, must_refresh, ends_step] {
    const double drift = status_[farthest_drift];
    checkpoint_due_ = status_[checkpoint_is_due] > 0;
    if (!(drift < static_cast<double>(problem_.grid))) {
      if (counters_.step == 0 && time_ == 0)
        throw UsageError("the start displaces a particle by more than the box; lower amplitude or slope");
      throw UsageError(
          fmt::format("the motion blew up in step {}: a particle crossed the whole box at once; give a "
                      "softening, or shorter steps",
                      counters_.step + 1));
    }
    const bool due = refresh_is_due(drift, ends_step);
    // A particle may have gone out of the block by as much as its neighbour has come in.
    const bool too_shallow = cutoff + 2 * drift > static_cast<double>(choices_.overload);
    if (too_shallow && !due && !must_refresh) ++counters_.early_refreshes;
    if (too_shallow || due || must_refresh) refresh(drift);
  });
}

void TimeStepper::refresh(double drift) {
  const bool probes = counters_.kicks_since > 0;
  add({.loop = leave, .probes = probes});
  // The drift was added up in single precision.
  const auto reach = static_cast<Index>(std::ceil(static_cast<double>(choices_.overload) + 1.001 * drift));
  for (int axis = 0; axis < 3; ++axis) {
    for (Index hop = 0; hop < domains_.hops(axis, reach); ++hop)
      add({.loop = send_x + axis, .first = hop == 0});
  }
  add({.loop = settle, .probes = probes});
  later([this, age = counters_.subcycles_since] { check_replicas(age); });
  ++counters_.refreshes;
  counters_.subcycles_since = counters_.kicks_since = 0;
}

/// The error grows at least with the square of the replicas' age. The next interval aims at a quarter of the
/// limit.
void TimeStepper::check_replicas(double age) {
  if (status_[square_forces] == 0) return;
  const double error = std::sqrt(status_[square_errors] / status_[square_forces]);
  // The forces that were used lay a sub-cycle back, and those after a single one came from fresh replicas.
  if (age > 1)
    counters_.overload_error = std::max(counters_.overload_error, error * std::pow((age - 1) / age, 2));
  if (counters_.overload_error > problem_.force_error) {
    throw std::runtime_error(fmt::format(
        "in step {}, the replicas' error of {:.3g} passed force_error={}; lower refresh, or raise overload",
        counters_.step + 1, counters_.overload_error, problem_.force_error));
  }
  const double affordable = std::max(age, 1.0) * std::sqrt(problem_.force_error / 4 / std::max(error, 1e-30));
  counters_.interval = std::clamp(std::floor(std::min(affordable, 2 * counters_.interval)), 1.0,
                                  static_cast<double>(choices_.refresh));
}

}  // namespace catune::model::treepm
