#include <catune/kernels/treepm/steering.hpp>

#include <fmt/format.h>

#include <algorithm>

#include <catune/model/error.hpp>

namespace catune::kernels::treepm {

using namespace model::treepm;

void Steering::begin(Entry entry, const Course& course) {
  course_ = course;
  time_ = course.step;
  add({start});
  if (entry != Entry::with_replicas) {
    course_.interval = static_cast<double>(choices_.refresh);
    course_.kicks_since = 0;
  }
  if (entry == Entry::afresh && problem_.start == Start::zeldovich) {
    add({.loop = deposit, .noise = true});
    add({displace});
    stream_to(0, true);
  } else if (entry != Entry::with_replicas) {
    refresh(0);
  }
  const bool ended = course.step == static_cast<double>(problem_.clock.steps);
  later([=, this] {
    entry == Entry::afresh || ended ? long_range(entry == Entry::afresh, entry == Entry::afresh) : step();
  });
}

std::optional<Act> Steering::next(std::span<const double> status) {
  status_ = status;
  for (;;) {
    agenda_.insert(agenda_.begin(), added_.begin(), added_.end());
    added_.clear();
    if (agenda_.empty()) return {};
    const Item item = std::move(agenda_.front());
    agenda_.pop_front();
    if (!item.decide) return item.act;
    item.decide();
  }
}

/// The halves of two steps' kicks are one.
void Steering::long_range(bool first, bool kicks) {
  const double now = course_.step, end = static_cast<double>(problem_.clock.steps);
  const bool last = now == end;
  const double kick = kicks ? problem_.clock.kick(std::max(now - 0.5, 0.0), std::min(now + 0.5, end)) : 0;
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

void Steering::step() {
  add({classify});
  later([this] {
    const bool has_dense = status_[dense_particles] > 0;
    course_.dense_steps += has_dense ? 1 : 0;
    for (Index number = 0; number < choices_.subcycles; ++number) subcycle(number, has_dense);
    stream_to(course_.step + 1, course_.step + 1 == static_cast<double>(problem_.clock.steps));
    later([this] {
      ++course_.step;
      long_range(false, true);
    });
  });
}

void Steering::subcycle(Index number, bool has_dense) {
  const auto at = [&](double share) {
    return course_.step + (static_cast<double>(number) + share) / static_cast<double>(choices_.subcycles);
  };
  const auto kick = [&](double from, double to) { return problem_.clock.kick(at(from), at(to)); };
  for (int third = has_dense ? 0 : 1; third < (has_dense ? 3 : 2); ++third) {
    const double part = kick(third / 3.0, (third + 1) / 3.0);
    stream_to(at((third + 0.5) / 3));
    add(third == 1 ? Act{kick_short, kick(0, 1), has_dense ? part : kick(0, 1)} : Act{kick_dense, 0, part});
    later([this, third] {
      ++course_.kicks_since;
      course_.subcycles_since += third == 1 ? 1 : 0;
    });
  }
}

void Steering::stream_to(double time, bool must_refresh) {
  add({stream, problem_.clock.drift(time_, time)});
  time_ = time;
  later([this, must_refresh] {
    const double drift = status_[farthest_drift];
    checkpoint_due_ = status_[checkpoint_is_due] > 0;
    if (!(drift < static_cast<double>(problem_.grid))) {
      if (course_.step == 0 && time_ == 0)
        throw model::UsageError(
            "the start displaces a particle by more than the box; lower amplitude or slope");
      throw model::UsageError(
          fmt::format("the motion blew up in step {}: a particle crossed the whole box at once; give a "
                      "softening, or shorter steps",
                      course_.step + 1));
    }
    const bool due =
        course_.interval == 1 ? course_.kicks_since > 0 : course_.subcycles_since >= course_.interval;
    // A particle may have gone out of the block by as much as its neighbour has come in.
    const bool too_shallow = cutoff + 2 * drift > static_cast<double>(choices_.overload);
    if (too_shallow && !due && !must_refresh) ++course_.early_refreshes;
    if (too_shallow || due || must_refresh) refresh(drift);
  });
}

void Steering::refresh(double drift) {
  const bool probes = course_.kicks_since > 0;
  add({.loop = leave, .probes = probes});
  // The drift was added up in single precision.
  const auto reach = static_cast<Index>(std::ceil(static_cast<double>(choices_.overload) + 1.001 * drift));
  for (int axis = 0; axis < 3; ++axis) {
    for (Index hop = 0; hop < domains_.hops(axis, reach); ++hop)
      add({.loop = send_x + axis, .first = hop == 0});
  }
  add({.loop = settle, .probes = probes});
  later([this, age = course_.subcycles_since] { judge_replicas(age); });
  ++course_.refreshes;
  course_.subcycles_since = course_.kicks_since = 0;
}

/// The error grows at least with the square of the replicas' age. The next interval aims at a quarter of the
/// limit.
void Steering::judge_replicas(double age) {
  if (status_[square_forces] == 0) return;
  const double error = std::sqrt(status_[square_errors] / status_[square_forces]);
  // The forces that were used lay a sub-cycle back, and those after a single one came from fresh replicas.
  if (age > 1)
    course_.overload_error = std::max(course_.overload_error, error * std::pow((age - 1) / age, 2));
  if (course_.overload_error > problem_.force_error) {
    throw std::runtime_error(fmt::format(
        "in step {}, the replicas' error of {:.3g} passed force_error={}; lower refresh, or raise overload",
        course_.step + 1, course_.overload_error, problem_.force_error));
  }
  const double affordable = std::max(age, 1.0) * std::sqrt(problem_.force_error / 4 / std::max(error, 1e-30));
  course_.interval = std::clamp(std::floor(std::min(affordable, 2 * course_.interval)), 1.0,
                                static_cast<double>(choices_.refresh));
}

}  // namespace catune::kernels::treepm
