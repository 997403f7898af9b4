// The descriptor and the workload of pairlist: irregular loops over pairs.
#include <fmt/format.h>

#include <algorithm>
#include <numbers>

#include <catune/model/algorithms/nbody/particle_files.hpp>
#include <catune/model/algorithms/nbody/workload.hpp>
#include <catune/model/algorithms/pairlist/layout.hpp>
#include <catune/model/algorithms/pairlist/local_kernels.hpp>
#include <catune/model/algorithms/pairlist/schedule.hpp>
#include <catune/model/error.hpp>
#include <catune/model/workload.hpp>

namespace catune::model::pairlist {
namespace {

/// Sampling more items would take many seconds, and by then no cache holds a noticeable share.
constexpr std::size_t most_sampled = 1 << 22;
/// Unless they are asked for, the orders that need all pairs are tried only up to this many pairs.
constexpr double most_for_a_graph = 1 << 23, most_for_sloan = 1 << 20;

class PairlistWorkload final : public Workload {
 public:
  PairlistWorkload(const Settings& settings, const Inputs& inputs)
      : problem_(read_problem(settings, inputs)),
        inputs_(inputs),
        file_name_(settings.has("particles") ? settings.text("particles") : ""),
        population_(problem_.kind == Kind::scatter
                        ? nullptr
                        : std::make_unique<nbody::Population>(problem_.particles, inputs)),
        input_(summary_of_input()) {}

  std::vector<Settings> enumerate(Index /*ranks*/, const Narrowing& narrowing,
                                  Search /*search*/) const override {
    std::vector<Settings> all;
    for (const std::string& data : narrowing.texts("data_order", order::data_order_names)) {
      for (const std::string& work : narrowing.texts("work_order", order::work_order_names)) {
        Settings config{{"data_order", data}, {"work_order", work}};
        if (!is_searched(Orders(config), narrowing)) continue;
        for (const Index every : intervals(Orders(config), narrowing)) {
          config.set("reorder_every", every);
          all.push_back(config);
        }
      }
    }
    return all;
  }

  std::unique_ptr<Schedule> build_schedule(Index ranks, const Settings& config,
                                           Detail detail) const override {
    const bool samples = detail == Detail::blocks && problem_.count() <= most_sampled;
    if (samples)
      std::call_once(locality_made_, [&] {
        locality_ = std::make_unique<LocalityModel>(problem_, population_.get(), inputs_);
      });
    return make_schedule(problem_, Orders(config), ranks, input_, samples ? locality_.get() : nullptr);
  }

  /// Counts no misses, and so gives no order an advantage.
  Textbook textbook(Index ranks, const Settings& config) const override {
    const std::unique_ptr<Schedule> summary = schedule(ranks, config, Detail::summary);
    const auto evaluations = static_cast<double>(1 + problem_.steps());
    return {.collect = evaluations * std::log2(ranks) * Traffic{1, summary->words(sums, 0)},
            .flops = evaluations * summary->load(evaluate, {}).flops,
            .memory_words = summary->scratch_words()};
  }

  OutputShape output() const override {
    if (problem_.kind == Kind::scatter) return {problem_.particles.count, 3, {"sum_x", "sum_y", "sum_z"}};
    return nbody::output_shape(problem_.particles);
  }

  void check_inputs() const override {
    if (!file_name_.empty()) population_->check(file_name_);
  }

 private:
  InputSummary summary_of_input() const {
    const auto items = static_cast<double>(problem_.count());
    if (population_ == nullptr)
      return {{items, static_cast<double>(edge_count(problem_, inputs_))}, !problem_.shuffled};
    const nbody::Problem& particles = problem_.particles;
    double share = std::array{2.0, std::numbers::pi, 4 * std::numbers::pi / 3}[particles.dims - 1];
    for (int axis = 0; axis < particles.dims; ++axis)
      share *= std::min(problem_.radius / population_->domain().length[axis], 0.5);
    const double all_pairs = items * std::max(items - 1, 0.0) / 2;
    const CellList cells(problem_.count(), problem_.radius, search_box(particles, population_->domain()));
    return {{items, share * all_pairs, cells.share_around() * all_pairs},
            particles.distribution == nbody::Distribution::lattice && !problem_.shuffled,
            population_->speed() * particles.dt / problem_.radius};
  }

  /// Throws UsageError if an impossible order was asked for.
  bool is_searched(const Orders& orders, const Narrowing& narrowing) const {
    const auto refuse = [&](const std::string& key, std::string_view cause) {
      if (narrowing.has(key)) throw UsageError(fmt::format("{} {}", narrowing.to_string(), cause));
      return false;
    };
    constexpr std::string_view no_points =
        "needs coordinates, and a matrix has none; rcm and sloan do without";
    if (!problem_.has_points && needs_points(orders.data)) return refuse("data_order", no_points);
    if (!problem_.has_points && orders.work == WorkOrder::hilbert) return refuse("work_order", no_points);
    if (problem_.kind == Kind::cells && orders.work == WorkOrder::blocking)
      return refuse("work_order", "needs a list to sort, and workload=cells keeps none");
    if (narrowing.has("data_order")) return true;
    if (orders.data == DataOrder::random || orders.data == DataOrder::amd) return false;
    if (!needs_pairs(orders.data) || (!problem_.has_points && orders.data == DataOrder::rcm)) return true;
    return input_.sizes.pairs <= (orders.data == DataOrder::sloan ? most_for_sloan : most_for_a_graph);
  }

  /// Reordering again is tried for the curves, at intervals in which the particles move noticeably.
  std::vector<Index> intervals(const Orders& orders, const Narrowing& narrowing) const {
    std::vector<Index> all = narrowing.counts("reorder_every", {0});
    for (const Index every : all) {
      if (every > 0 && problem_.kind == Kind::scatter)
        throw UsageError("a mesh does not move, so it takes no reorder_every");
      if (every % problem_.rebuild != 0)
        throw UsageError(
            fmt::format("reorder_every={} must be a multiple of rebuild={}", every, problem_.rebuild));
    }
    const bool on_a_curve = (orders.data == DataOrder::hilbert && orders.work == WorkOrder::hilbert) ||
                            (orders.data == DataOrder::morton && orders.work == WorkOrder::lexicographic);
    if (narrowing.has("reorder_every") || !on_a_curve) return all;
    constexpr double least_drift = 0.25, most_drift = 16;
    for (Index every = problem_.rebuild; every < problem_.steps(); every *= 2) {
      const double drift = input_.drift * static_cast<double>(every);
      if (least_drift <= drift && (drift <= most_drift || all.size() == 1)) all.push_back(every);
    }
    return all;
  }

  Problem problem_;
  const Inputs& inputs_;
  std::string file_name_;
  std::unique_ptr<nbody::Population> population_;
  InputSummary input_;
  mutable std::once_flag locality_made_;
  mutable std::unique_ptr<LocalityModel> locality_;
};

std::vector<Key> keys() {
  std::vector<Key> all{
      {"workload",
       Role::problem,
       Type::choice,
       "by default list, or scatter for a mesh",
       "",
       {"list", "cells", "scatter"}},
      {"mesh", Role::problem, Type::mesh_file,
       "SU2, Gmsh, OBJ, a sparse matrix or an edge list; without it, scatter has a grid of n nodes"}};
  for (Key& key : nbody::particle_keys(false, {})) {
    if (key.name == "magnetic" || key.name == "snapshots") continue;
    if (key.name != "steps") key.excluded_by = key.excluded_by.empty() ? "mesh" : key.excluded_by + " mesh";
    all.push_back(std::move(key));
  }
  all.insert(all.end(),
             {{.name = "rebuild",
               .help = "steps that a list is kept for",
               .fallback = "20",
               .least = 1,
               .implied = true},
              {.name = "skin",
               .type = Type::real,
               .help = "how far beyond the cutoff a list reaches",
               .fallback = "0",
               .most = 1e30,
               .implied = true},
              {.name = "shuffle",
               .type = Type::choice,
               .help = "the input arrives in random order",
               .fallback = "off",
               .choices = {"off", "on"},
               .implied = true},
              {"data_order", Role::config, Type::choice, "of the particles or nodes in memory", "",
               order::data_order_names},
              {"work_order", Role::config, Type::choice, "of their pairs", "", order::work_order_names},
              {.name = "reorder_every",
               .role = Role::config,
               .help = "steps; 0 orders only at the start",
               .fallback = "0"}});
  return all;
}

}  // namespace

Kernel kernel() {
  return {
      .name = "pairlist",
      .summary = "irregular loops over pairs, whose speed the orders of data and of work decide",
      .example = "n=100000 density=1 cutoff=2.5 softening=0.5 steps=40",
      .keys = keys(),
      .size_keys = {"n"},
      .vocabulary = vocabulary(),
      .workload = [](const Settings& problem,
                     const Inputs& inputs) { return std::make_unique<PairlistWorkload>(problem, inputs); },
      .local_kernels = {&rates::listed_pairs, &rates::pairlist_steps, &rates::scattered_edges},
      .sizes =
          [](const Settings& problem, const Inputs& inputs) {
            return problem.has("mesh") ? Settings{{"workload", "scatter"}, {"n", inputs.shape("mesh").rows}}
                                       : nbody::particle_sizes(problem, inputs);
          },
      .file_notes = nbody::particle_notes};
}

}  // namespace catune::model::pairlist
