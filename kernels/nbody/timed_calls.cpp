// The calls with which calibration times the local kernels of nbody and kbody.
#include <catune/kernels/nbody/kernel.hpp>

#include <algorithm>
#include <cstring>

#include <catune/kernels/local/pairs/cutoff/zones.hpp>
#include <catune/kernels/nbody/device_field.hpp>
#include <catune/kernels/nbody/local_forces.hpp>
#include <catune/model/algorithms/nbody/local_kernels.hpp>
#include <catune/model/random.hpp>

namespace catune::kernels::nbody {
namespace {

using namespace model::nbody;
namespace rates = model::rates;
using rates::Fold;
using rates::RadialLaw;

/// A box from x to x + width, and from 0 to 1 along y and z.
struct Slab {
  double x = 0;
  double width = 1;

  Vector place(std::uint64_t key, Index number) const {
    const auto random = [&](int axis) { return model::unit_real(model::mix(key, 3 * number + axis)); };
    return {x + width * random(0), random(1), random(2)};
  }
};

/// Blocks of random points, whose interaction is computed by the same code as in a run.
class TimedBlocks {
 public:
  TimedBlocks(const Problem& problem, const Interaction& interaction)
      : problem_(problem), interaction_(interaction) {}

  void add_block(double size, const Slab& slab = {}) {
    const auto count = static_cast<Index>(size);
    std::vector<double>& words = words_.emplace_back(2 * words_per_particle * count);
    for (Index i = 0; i < count; ++i) {
      const Vector place = slab.place(words_.size(), i);
      for (Index axis = 0; axis < 3; ++axis) words[axis * count + i] = place[axis];
      words[3 * count + i] = 1;
    }
    const WordSpan all(words);
    blocks_.push_back(
        {as_points(all, count), as_field(all.part({words_per_particle * count, all.size}), count)});
    sizes_.push_back(size);
  }

  /// The flops of all tuples of the blocks, in range or not.
  double all_flops() const {
    const bool mutual = interaction_.target == all_blocks;
    const double each = problem_.dispersion ? problem_.tuple_flops() : problem_.pair_flops(mutual);
    return each * interaction_.tuples(sizes_) * (!mutual && blocks_.size() == 1 ? 2 : 1);
  }

  /// Returns the flops of the tuples in range.
  double run() {
    local_forces_.begin(0, Wanted::everything);
    return local_forces_.add(interaction_, blocks_, true);
  }

 private:
  Problem problem_;
  Interaction interaction_;
  LocalForces local_forces_{problem_};
  std::vector<std::vector<double>> words_;
  std::vector<Bodies> blocks_;
  std::vector<double> sizes_;
};

std::shared_ptr<TimedBlocks> timed_blocks(const Problem& problem, const Interaction& interaction,
                                          const std::vector<double>& sizes) {
  auto timed = std::make_shared<TimedBlocks>(problem, interaction);
  for (const double size : sizes) timed->add_block(size);
  return timed;
}

/// Counts the expected flops, so that sampling noise in a small block does not affect its rate.
TimedCall calls_of(const std::shared_ptr<TimedBlocks>& timed, double share = 1) {
  return {"", std::max(timed->all_flops(), 1.0) * share, [timed] { timed->run(); }};
}

/// The cutoff that leaves this share of the tuples with a member in each slab.
double cutoff_for(double share, const std::vector<Slab>& slabs) {
  if (share >= 1) return 4;
  constexpr Index samples = 4096;
  std::vector<double> squares(samples);
  for (Index sample = 0; sample < samples; ++sample) {
    std::array<Vector, 3> places{};
    for (std::size_t i = 0; i < slabs.size(); ++i) {
      places.at(i) = slabs[i].place(i + 1, sample);
      for (const Vector& other : std::span(places).first(i)) {
        double square = 0;
        for (int axis = 0; axis < 3; ++axis) square += std::pow(places[i][axis] - other[axis], 2);
        squares[sample] = std::max(squares[sample], square);
      }
    }
  }
  // Below what the sample resolves, each further member must fall within a ball round the first.
  const double resolved = std::max(share, 0.01);
  const auto quantile = squares.begin() + static_cast<Index>(resolved * samples);
  std::ranges::nth_element(squares, quantile);
  return std::sqrt(*quantile) * std::pow(share / resolved, 1 / (3.0 * static_cast<double>(slabs.size() - 1)));
}

/// Uses a periodic box, as most problems with a cutoff do, but so large that no images interact.
Problem with_cutoff(Problem problem, double cutoff) {
  problem.cutoff = cutoff;
  problem.boundary = Boundary::periodic;
  problem.box.length = {16, 16, 16};
  return problem;
}

Problem pair_problem(RadialLaw law) {
  if (law == RadialLaw::lennard_jones) return {.pair = Potential::lennard_jones};
  return {.pair = law == RadialLaw::inverse ? Potential::gravity : Potential::yukawa, .screening = 1};
}

Problem tuple_problem(int members) { return {.members = members, .dispersion = true}; }

constexpr Interaction both_blocks{{1, 1}};
constexpr Interaction first_block{{1, 1}, 0};

template <const Interaction& interaction>
TimedCall gravity_calls(double targets, double sources) {
  return calls_of(timed_blocks(pair_problem(RadialLaw::inverse), interaction, {targets, sources}));
}

TimedCall single_gravity_call(Index targets, Index sources) {
  const auto floats = [](Index count, std::uint64_t key) {
    std::vector<float> all(words_per_particle * count);
    for (Index i = 0; i < std::ssize(all); ++i)
      all[i] = static_cast<float>(model::unit_real(model::mix(key, i)));
    std::vector<double> words(all.size() / 2);
    std::memcpy(words.data(), all.data(), all.size() * sizeof(float));
    return words;
  };
  const auto blocks = std::make_shared<std::array<std::vector<double>, 3>>(
      std::array{floats(targets, 1), floats(sources, 2), std::vector<double>(words_per_particle * targets)});
  return {"", flops_per_pair * static_cast<double>(targets * sources), [blocks, targets] {
            auto& [at, from, field] = *blocks;
            add_field(as_single_points({at}), as_single_points({from}), 0, -1, as_field({field}, targets));
          }};
}

TimedCall self_gravity_calls(double points) {
  return calls_of(timed_blocks(pair_problem(RadialLaw::inverse), {{2}}, {points}));
}

template <int target>
TimedCall near_pair_calls(double points, double pairs_per_point, RadialLaw law) {
  const double share = std::min(2 * pairs_per_point / (points - 1), 1.0);
  const Problem problem = with_cutoff(pair_problem(law), cutoff_for(share, {{}, {}}));
  return calls_of(timed_blocks(problem, {{2}, target}, {points}), share);
}

/// Times building the neighbour list of random points in a cube, or a pass over it. The rate counts all
/// listed pairs, which take as long in range as out of it.
template <bool makes_it>
TimedCall list_calls(double points, double pairs_per_point, RadialLaw law) {
  struct Listed {
    std::vector<Vector> places;
    std::vector<ZonedSite> sites;
    ZonedList list;

    void make() { list.list({places, {}, places.size(), sites, {1}}); }
  };
  const double share = std::min(2 * pairs_per_point / (points - 1), 1.0);
  Problem problem = pair_problem(law);
  problem.cutoff = cutoff_for(share, {{}, {}});
  const std::shared_ptr<Listed> listed(new Listed{{}, {}, {pair_law(problem), 0}});
  for (std::uint32_t i = 0; i < points; ++i) {
    listed->places.push_back(Slab{}.place(1, i));
    listed->sites.push_back({.point = i});
  }
  listed->make();
  const auto pass = [listed] {
    return listed->list.add(ZonedList::early, Wanted::forces).pairs +
           listed->list.add(ZonedList::late, Wanted::forces).pairs;
  };
  const double expected = share * points * (points - 1) / 2;
  const double flops = problem.pair_flops(true) * (expected > 200 ? pass() : expected);
  if (makes_it) return {"", flops, [listed] { listed->make(); }};
  return {"", flops, pass};
}

/// Two slabs face to face, no thicker than the cutoff, as they are left when two cells have been culled.
template <const Interaction& interaction>
TimedCall facing_pair_calls(double side, double share, RadialLaw law) {
  const auto slabs = [](double width) { return std::vector<Slab>{{0, width}, {width, width}}; };
  double cutoff = std::sqrt(share);
  for (int step = 0; step < 4; ++step) cutoff = cutoff_for(share, slabs(std::min(cutoff, 1.0)));
  const auto timed = std::make_shared<TimedBlocks>(with_cutoff(pair_problem(law), cutoff), interaction);
  for (const Slab& slab : slabs(std::min(cutoff, 1.0))) timed->add_block(side, slab);
  const double in_range = timed->run() / timed->all_flops();
  // With enough pairs, their counted fraction is used, which removes the error of cutoff_for().
  return calls_of(timed, in_range * side * side > 200 ? in_range : share);
}

TimedCall triplet_calls(double side, double thinness) {
  const double thin = std::max(std::round(side / thinness), 1.0);
  return calls_of(timed_blocks(tuple_problem(3), {{1, 1, 1}}, {thin, side, side}));
}

TimedCall folded_triplet_calls(double side, Fold fold) {
  if (fold == Fold::both) return calls_of(timed_blocks(tuple_problem(3), {{3}}, {side}));
  const double lone = fold == Fold::along ? std::max(side - 1, 1.0) : side;
  return calls_of(timed_blocks(tuple_problem(3), {{2, 1}}, {side, lone}));
}

TimedCall near_triplet_calls(double side, double share, std::size_t blocks) {
  constexpr std::array<Interaction, 3> kinds{{{{3}}, {{2, 1}}, {{1, 1, 1}}}};
  const Problem problem = with_cutoff(tuple_problem(3), cutoff_for(share, {{}, {}, {}}));
  return calls_of(timed_blocks(problem, kinds.at(blocks - 1), std::vector(blocks, side)), share);
}

TimedCall near_tuple_calls(int members, double tuples_per_point) {
  constexpr double points = 512;
  // The cutoff grows until there are enough tuples.
  for (double cutoff = 0.05;; cutoff *= 1.06) {
    const auto timed = timed_blocks(with_cutoff(tuple_problem(members), cutoff), {{members}}, {points});
    const double flops = timed->run();
    if (flops >= tuple_problem(members).tuple_flops() * tuples_per_point * points)
      return calls_of(timed, flops / timed->all_flops());
  }
}

}  // namespace

std::vector<Timer> pair_timers() {
  return {timer(rates::pair_field, gravity_calls<first_block>),
          timer(rates::mutual_pairs, gravity_calls<both_blocks>),
          timer(rates::pairs_within, self_gravity_calls),
          timer(rates::near_pairs, near_pair_calls<all_blocks>),
          timer(rates::near_fields, near_pair_calls<0>),
          timer(rates::kept_pairs, list_calls<false>),
          timer(rates::pair_listing, list_calls<true>),
          timer(rates::facing_pairs, facing_pair_calls<both_blocks>),
          timer(rates::facing_fields, facing_pair_calls<first_block>),
          timer(rates::single_field, single_gravity_call),
          timer(rates::device_field, device_field_calls<double>),
          timer(rates::device_single_field, device_field_calls<float>)};
}

std::vector<Timer> tuple_timers() {
  return {timer(rates::triplets, triplet_calls), timer(rates::folded_triplets, folded_triplet_calls),
          timer(rates::near_triplets, near_triplet_calls), timer(rates::near_tuples, near_tuple_calls)};
}

}  // namespace catune::kernels::nbody
