// The descriptor and the workload of fmm: the fast multipole method.
#include <fmt/format.h>

#include <algorithm>
#include <mutex>
#include <set>

#include <catune/model/algorithms/fmm/local_kernels.hpp>
#include <catune/model/algorithms/fmm/schedule.hpp>
#include <catune/model/algorithms/nbody/particle_files.hpp>
#include <catune/model/algorithms/nbody/workload.hpp>
#include <catune/model/error.hpp>
#include <catune/model/workload.hpp>

namespace catune::model::fmm {
namespace {

const std::vector<std::string> algorithm_names{"direct", "fmm"};

class Sums final : public Workload {
 public:
  Sums(const Settings& settings, const Inputs& inputs)
      : problem_(settings, inputs), cleared_order_(cleared_value(settings, "order")) {}

  std::vector<Settings> enumerate(Index /*ranks*/, const Narrowing& narrowing,
                                  Search /*search*/) const override {
    const bool shapes_a_tree = std::ranges::any_of(std::array{"leaf", "order", "grain", "schedule"},
                                                   [&](const char* key) { return narrowing.has(key); });
    const bool fast = narrowing.allows("algorithm", "fmm");
    if (shapes_a_tree && !fast)
      throw UsageError("leaf, order, grain and schedule go with algorithm=fmm, and not with direct");
    std::vector<Settings> all;
    if (narrowing.allows("algorithm", "direct") && (narrowing.has("algorithm") || !shapes_a_tree))
      all.push_back({{"algorithm", "direct"}});
    if (!fast) return all;
    for (const Index order : orders(narrowing)) {
      for (const Index leaf : narrowing.counts("leaf", leaves(static_cast<int>(order)))) {
        for (const auto& [grain, schedule] : schedules(narrowing))
          all.push_back({{"algorithm", "fmm"},
                         {"leaf", leaf},
                         {"order", order},
                         {"grain", grain},
                         {"schedule", schedule}});
      }
    }
    return all;
  }

  std::unique_ptr<Schedule> build_schedule(Index ranks, const Settings& config,
                                           Detail detail) const override {
    return make_schedule(
        problem_, config, ranks,
        detail == Detail::blocks && !is_direct(config) ? &tree_model(method_of(config)) : nullptr);
  }

  OutputShape output() const override {
    nbody::Problem targets = problem_.particles();
    targets.count = problem_.targets();
    return nbody::output_shape(targets);
  }

  void check_inputs() const override {
    if (std::max(problem_.sources(), problem_.targets()) > most_points)
      throw UsageError(fmt::format("fmm runs on at most {} sources, and as many targets", most_points));
    problem_.check_files();
  }

  double tolerance() const override { return problem_.tolerance(); }

  /// A run below the safe order verifies its own accuracy.
  std::string inaccuracy(const Settings& config, const Narrowing& /*asked*/, bool has_run) const override {
    const int safe = order_for(problem_.digits());
    if (has_run || is_direct(config) || config.integer("order") >= safe) return "";
    return fmt::format(
        "order={} may miss digits={}, which order={} meets; only tuning this very problem can clear it",
        config.integer("order"), problem_.digits(), safe);
  }
  bool bears_on_accuracy(std::string_view key) const override { return key == "digits"; }

  std::optional<Shortcuts> shortcuts(const Narrowing& asked) const override {
    if (cleared_order_ || asked.has("order") || !asked.allows("algorithm", "fmm")) return {};
    Shortcuts lower{"order", order_for(problem_.digits()), {}, false, asked};
    for (Index order = lower.by_rule - 1; order >= std::max<Index>(lower.by_rule - 2, least_order); --order)
      lower.values.push_back(order);
    lower.pilot.set("algorithm", {"fmm"});
    return lower;
  }
  double shortcut_error(const Result& result, const Result& /*by_rule*/) const override {
    return result.at("error");
  }

  std::string remark() const override {
    return "algorithm=fmm runs on the threads of rank 0 alone. algorithm=direct deals the targets out to all "
           "ranks, each of which holds every source.";
  }

 private:
  /// A lower order may suffice for an easy distribution; a run then verifies its accuracy.
  std::vector<Index> orders(const Narrowing& narrowing) const {
    const int safe = order_for(problem_.digits());
    // A trial of a cleared order can still miss the digits with another leaf, so the safe one stays.
    std::vector<Index> searched{safe};
    if (cleared_order_.value_or(safe) < safe) searched.push_back(cleared_order_.value_or(safe));
    std::vector<Index> all = narrowing.counts("order", searched);
    if (const Index least = std::ranges::min(all); least < safe - 2)
      throw UsageError(fmt::format("order={} cannot give digits={}; {} does, and {} may", least,
                                   problem_.digits(), safe, safe - 1));
    return all;
  }

  /// Pairs and translations balance at about as many points in a leaf as on its surface.
  static std::vector<Index> leaves(int order) {
    std::vector<Index> all{16, 24, 32, 48, 64, 96, 128, 192, 256, 384, 512, 768, 1024};
    std::erase_if(
        all, [&](Index leaf) { return 2 * leaf < inner_points(order) || leaf > 3 * inner_points(order); });
    return all;
  }

  /// By default, the static schedules are tried at one grain only.
  static std::vector<std::pair<Index, std::string>> schedules(const Narrowing& narrowing) {
    constexpr Index usual_grain = 32;
    std::vector<std::pair<Index, std::string>> all;
    for (const std::string& schedule : narrowing.texts("schedule", {"dynamic", "rank", "barrier"})) {
      for (const Index grain : narrowing.counts("grain", {usual_grain, 8, 128})) {
        if (grain == usual_grain || schedule == "dynamic" || narrowing.has("grain") ||
            narrowing.has("schedule"))
          all.emplace_back(grain, schedule);
      }
    }
    return all;
  }

  const TreeModel& tree_model(const Method& method) const {
    // A tree of this many full leaves is built and counted in about a tenth of a second.
    constexpr Index most_leaves = 1 << 13, most_sampled = 1 << 20;
    const std::lock_guard lock(mutex_);
    return tree_models_
        .try_emplace({method.leaf, method.order}, problem_, method,
                     std::min(most_leaves * method.leaf, most_sampled))
        .first->second;
  }

  Problem problem_;
  std::optional<Index> cleared_order_;
  mutable std::mutex mutex_;
  mutable std::map<std::pair<Index, int>, TreeModel> tree_models_;
};

std::vector<Key> keys() {
  const std::set<std::string> shared{"particles", "n",      "distribution", "seed",
                                     columns_key, "charge", "screening",    "dims"};
  std::vector<Key> all = nbody::particle_keys(false, {});
  std::erase_if(all, [&](const Key& key) { return !shared.contains(key.name); });
  all.insert(all.begin() + 3,
             {{.name = "targets",
               .help = "to generate, or their file; by default the sources are the targets",
               .most = 0x1p40,
               .excluded_by = "target_file",
               .file_key = "target_file"},
              {"target_file", Role::problem, Type::particle_file, "what targets=FILE sets"},
              choice_key("potential", Role::problem, "-m m / r, q q / r, or q q exp(-screening r) / r",
                         {"gravity", "coulomb", "yukawa"}),
              {.name = "digits",
               .help = "of potentials and of forces, in the L2 norm",
               .fallback = "6",
               .least = 3,
               .most = 9}});
  find_if(all.begin(), all.end(), [](const Key& key) { return key.name == "distribution"; })->help =
      "of those, in the unit cube";
  all.insert(all.end(),
             {{"algorithm", Role::config, Type::choice, "all pairs on all ranks, or the fast method on one",
               "", algorithm_names},
              {.name = "leaf",
               .role = Role::config,
               .help = "the most points of a box that is not split",
               .least = 1,
               .most = 1e6},
              {.name = "order",
               .role = Role::config,
               .help = "points along an edge of an expansion; by default, what digits needs",
               .least = least_order,
               .most = most_order},
              {.name = "grain", .role = Role::config, .help = "boxes in a task", .least = 1, .most = 1e6},
              {"schedule", Role::config, Type::choice, "which of the tasks that are ready goes first", "",
               tasks::policy_names}});
  return all;
}

}  // namespace

Kernel kernel() {
  return {
      .name = "fmm",
      .summary = "potentials and forces in open space, by the fast multipole method on a task graph",
      .example = "n=200000 digits=6",
      .keys = keys(),
      .size_keys = {"n"},
      .vocabulary = vocabulary(),
      .workload = [](const Settings& problem,
                     const Inputs& inputs) { return std::make_unique<Sums>(problem, inputs); },
      .local_kernels = {&rates::screened_field, &rates::translations, &rates::box_products, &rates::octree},
      .file_notes = nbody::particle_notes};
}

}  // namespace catune::model::fmm
