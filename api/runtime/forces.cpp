#include <catune/runtime/forces.hpp>

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <cmath>

#include <catune/model/algorithms/nbody/halo/plan.hpp>
#include <catune/model/algorithms/nbody/halo/shape.hpp>
#include <catune/model/error.hpp>
#include <catune/model/keys/precision_key.hpp>
#include <catune/runtime/internal/distributed_particles.hpp>
#include <catune/runtime/internal/driver.hpp>

namespace catune::runtime::detail {
namespace {

using model::UsageError;

constexpr double infinity = std::numeric_limits<double>::infinity();
/// The range of the keys `cutoff` and `box`.
constexpr double shortest_length = 1e-30;
constexpr double longest_length = 1e30;

/// Slightly below the caller's cutoff, so that rounding never decides whether lattice neighbours interact.
double inner_cutoff(const Space& space) { return space.cutoff * (1 - 0x1p-40); }

void check(const Space& space, int members) {
  const auto is_length = [](double length) { return length >= shortest_length && length <= longest_length; };
  if (space.cutoff != infinity && !is_length(space.cutoff))
    throw UsageError(
        fmt::format("the cutoff is {}, and must be from 1e-30 to 1e30, or infinite", space.cutoff));
  for (int axis = 0; axis < 3; ++axis) {
    const double period = space.period[axis];
    if (period == 0) continue;
    if (!is_length(period))
      throw UsageError(fmt::format("the period along {} is {}, and must be from 1e-30 to 1e30, or 0",
                                   "xyz"[axis], period));
    if ((members == 3 || space.cutoff != infinity) && inner_cutoff(space) > period / members) {
      throw UsageError(fmt::format("with a period of {} along {}, {} need a cutoff of at most {:.9g}, not {}",
                                   period, "xyz"[axis], members == 2 ? "pairs" : "triplets", period / members,
                                   space.cutoff));
    }
  }
}

/// The bounding box and the sizes of a call's input, which are reduced by maximum over ranks.
struct InputSummary {
  std::array<double, 3> highest{-infinity, -infinity, -infinity};
  std::array<double, 3> lowest_negated{-infinity, -infinity, -infinity};
  double count_changed = 0;
  double property_bytes = 0;
  double property_bytes_negated = 0;

  std::span<double> words() { return as_words(std::span(this, 1)).span(); }

  void take(const Vectors<const double>& positions, double farthest = model::nbody::farthest_place) {
    if (!positions.whole()) throw UsageError("its positions do not have as many of x, y and z");
    for (std::size_t i = 0; i < positions.size(); ++i) {
      for (int axis = 0; axis < 3; ++axis) {
        const double x = positions(i, axis);
        if (!(std::abs(x) <= farthest))
          throw UsageError(fmt::format("its particle {} has {} = {}", i, "xyz"[axis], x));
        highest[axis] = std::max(highest[axis], x);
        lowest_negated[axis] = std::max(lowest_negated[axis], -x);
      }
    }
  }
};

class ForcesDriver final : public Driver {
 public:
  ForcesDriver(MPI_Comm comm, int members, const Vectors<const double>& positions, const Space& space,
               const Options& options)
      : Driver(comm, options), space_(space), members_(members) {
    InputSummary summary;
    const auto check_input = [&] {
      check(space, members);
      summary.take(positions);
    };
    group().together(check_input, summary.words(), Combine::max);
    group().require_same(fmt::format("tuples of {}, cutoff {} and period {}", members, space.cutoff,
                                     fmt::join(space.period, " x ")));
    starts_ = group().starts(static_cast<Index>(positions.size()));
    is_single_ = members == 2 && asks_for_single(group(), "nbody", options);
    extent_ = extent_of(summary);
    choose(
        {.kernel = members == 2 ? "nbody" : "kbody",
         .reserved = {"n", "k", "cutoff"},
         .complete = [&](model::Settings& keys) { describe(keys); },
         .refit = [&](model::Settings& config, const model::Narrowing& asked) { fit_grid(config, asked); }});
  }

  Sums sum(const Vectors<const double>& positions, const Properties& properties,
           const Vectors<double>& forces, const BatchLaw& law) {
    const auto count = static_cast<Index>(positions.size());
    const auto bytes = static_cast<double>(properties.bytes_each);
    const bool changed = count != starts_[group().rank() + 1] - starts_[group().rank()];
    InputSummary summary{
        .count_changed = changed ? 1.0 : 0.0, .property_bytes = bytes, .property_bytes_negated = -bytes};
    const auto check_input = [&] {
      summary.take(positions, is_single_ ? std::numeric_limits<float>::max() : model::nbody::farthest_place);
      if (!forces.whole()) throw UsageError("its forces do not have as many of x, y and z");
      if (forces.size() != positions.size())
        throw UsageError(fmt::format("it has {} positions, but {} forces", count, forces.size()));
      if (properties.bytes_each > 0 && properties.count != positions.size())
        throw UsageError(fmt::format("it has {} positions, but {} properties", count, properties.count));
    };
    enter(check_input, summary.words());
    if (summary.property_bytes != -summary.property_bytes_negated)
      group().require_same(fmt::format("properties of {} bytes", properties.bytes_each));
    follow(summary, count);

    ForceTotals totals{};
    const auto scatter = [&] {
      distributed_->kernel().begin(law, totals);
      distributed_->scatter(positions, properties, starts_);
    };
    run({scatter, totals, [&] { distributed_->gather(forces); }});
    return {totals[0], totals[1], std::llround(totals[2])};
  }

 private:
  bool periodic() const { return std::ranges::count(space_.period, 0.0) == 0; }

  /// The period along periodic axes, and the particles' bounding box along open ones.
  model::nbody::Box extent_of(const InputSummary& summary) const {
    model::nbody::Box box{.length = space_.period};
    for (int axis = 0; axis < 3; ++axis) {
      if (space_.period[axis] > 0 || summary.highest[axis] == -infinity) continue;
      box.origin[axis] = -summary.lowest_negated[axis];
      box.length[axis] = summary.highest[axis] - box.origin[axis];
    }
    return box;
  }

  /// Updates the routes and the cells after particles have been added, removed or moved.
  void follow(const InputSummary& summary, Index count) {
    if (summary.count_changed > 0) starts_ = group().starts(count);
    if (distributed_ && (summary.count_changed > 0 || summary.property_bytes != property_bytes_))
      distributed_->forget_route();
    property_bytes_ = summary.property_bytes;

    // The outermost cells reach to infinity, so cells that are out of date only spoil the balance.
    extent_ = extent_of(summary);
    for (int axis = 0; axis < 3 && prepared() && distributed_->spatial(); ++axis) {
      const double low = extent_.origin[axis] - cells_.origin[axis];
      const double high = low + extent_.length[axis] - cells_.length[axis];
      if (std::max(std::abs(low), std::abs(high)) > std::max(cells_.length[axis], space_.cutoff) / 4)
        unsettle();
    }
  }

  /// The model has only cubic boxes, so the keys describe a cube of the same volume.
  void describe(model::Settings& keys) const {
    if (model::is_single(keys) && (space_.cutoff != infinity || space_.period != std::array<double, 3>{}))
      throw UsageError("precision=single needs all pairs in open space, with no cutoff and no period");
    keys.set("n", starts_.back());
    const bool has_cutoff = space_.cutoff != infinity;
    if (has_cutoff) keys.set("cutoff", space_.cutoff);
    if (keys.has("box") || keys.has("density") || (!has_cutoff && !periodic())) return;
    std::array<double, 3> sides = extent_.length;
    for (double& side : sides) side = std::clamp(side, has_cutoff ? space_.cutoff : 0, longest_length);
    const bool cube = sides[0] == sides[1] && sides[1] == sides[2];
    keys.set("box", cube ? sides[0] : std::cbrt(sides[0] * sides[1] * sides[2]));
    if (!periodic() && !keys.has("boundary")) keys.set("boundary", "open");
  }

  model::nbody::Problem problem_here() const {
    using model::nbody::Boundary;
    return {.count = starts_.back(),
            .members = members_,
            .dispersion = members_ > 2,
            .cutoff = inner_cutoff(space_),
            .boundary = periodic() ? Boundary::periodic : Boundary::open,
            .box = extent_,
            .distribution = model::nbody::Distribution::uniform,
            .is_single = is_single_};
  }

  /// A grid that suits a cube could cut a long or a flat box where it is thin, and leave ranks without
  /// particles.
  void fit_grid(model::Settings& config, const model::Narrowing& asked) {
    constexpr double nearly_cubic = 1.25;
    const auto [shortest, longest] = std::ranges::minmax(extent_.length);
    if (!config.has("grid") || asked.has("grid") || longest <= nearly_cubic * shortest) return;
    const model::nbody::HaloSetup setup(problem_here(), group().size(), config);
    for (const auto& sides : promising_grids(group().size(), extent_.length, 3, setup.region)) {
      if (!asked.has("axes") || model::nbody::cut_axes(sides) == model::nbody::cut_axes(setup.sides))
        return config.set("grid", model::nbody::grid_name(sides));
    }
  }

  Engine& set_up(const model::Settings& config) override {
    cells_ = extent_;
    const model::nbody::Problem problem = problem_here();
    distributed_.reset();
    distributed_ = std::make_unique<DistributedParticles>(
        group(), problem, kernels::Reach{problem.cutoff, space_.period}, config);
    return distributed_->engine();
  }

  Space space_;
  int members_;
  bool is_single_ = false;
  std::vector<Index> starts_;
  double property_bytes_ = 0;
  model::nbody::Box extent_;  ///< in the latest call
  model::nbody::Box cells_;   ///< the box that the current cells divide
  std::unique_ptr<DistributedParticles> distributed_;
};

}  // namespace

AnyForces::AnyForces(MPI_Comm comm, int members, const Vectors<const double>& positions, const Space& space,
                     const Options& options)
    : Tuned(std::make_unique<ForcesDriver>(comm, members, positions, space, options)) {}

Sums AnyForces::sum(const Vectors<const double>& positions, const Properties& properties,
                    const Vectors<double>& forces, const std::function<void(Batch&)>& law) {
  return static_cast<ForcesDriver&>(driver()).sum(positions, properties, forces, law);
}

}  // namespace catune::runtime::detail
