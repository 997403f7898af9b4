#include <catune/model/algorithms/pairlist/schedule.hpp>

#include <algorithm>
#include <cmath>

#include <catune/model/algorithms/pairlist/layout.hpp>
#include <catune/model/algorithms/pairlist/miss_formula.hpp>
#include <catune/model/algorithms/pairlist/scatter_loop.hpp>
#include <catune/model/pricing/call_sum.hpp>

namespace catune::model::pairlist {
namespace {

using rates::PairStep;

/// The cost of a miss, relative to one in a loop over listed pairs. Shorter loops overlap more misses.
constexpr double scatter_weight = 0.4, search_weight = 0.5, gather_weight = 0.4;

class PairlistSchedule final : public Schedule {
 public:
  PairlistSchedule(const Problem& problem, const Orders& orders, Index ranks, const InputSummary& input,
                   const LocalityModel* locality)
      : problem_(problem),
        orders_(orders),
        ranks_(ranks),
        input_(input),
        locality_(locality),
        sizes_(locality != nullptr ? locality->sizes() : input.sizes),
        disorder_(locality != nullptr ? locality->disorder(orders) : estimated_disorder()),
        is_mesh_(problem.kind == Kind::scatter),
        item_bytes_(is_mesh_ ? node_bytes : particle_bytes),
        age_((orders.every > 0 ? std::min(orders.every, problem.steps()) : problem.steps()) / 2) {
    plan_steps();
    const double weight = is_mesh_ ? scatter_weight : problem.kind == Kind::cells ? search_weight : 1;
    accesses_[evaluate] = MissFormula([this, weight](const Cache& cache) {
      return Misses{weight * loop_misses(cache).irregular / static_cast<double>(ranks_)};
    });
    accesses_[reorder] = MissFormula([this](const Cache& cache) { return Misses{reorder_misses(cache)}; });
    accesses_[search] =
        MissFormula([this](const Cache& cache) { return Misses{search_misses(cache, disorder_)}; });
    scatter_ = {sizes_.items, sizes_.pairs / static_cast<double>(ranks), load_by_parts(evaluate), weight};
  }

  Index ranks() const override { return ranks_; }
  Plan plan(Index rank) const override { return plan_of(problem_, orders_, ranks_, rank); }
  bool exact() const override { return true; }
  double words(Buffer /*buffer*/, Index /*block*/) const override {
    return static_cast<double>(sum_words(problem_, ranks_));
  }

  /// The input, its reordered copy, and the scratch of the reordering.
  double scratch_words() const override {
    const double sorting = orders_.work == WorkOrder::blocking || needs_pairs(orders_.data) ? 2 : 1;
    const double pairs = is_mesh_                                                   ? 3 * edge_bytes
                         : problem_.kind == Kind::list || needs_pairs(orders_.data) ? sorting * sizeof(Pair)
                                                                                    : 0;
    return (3 * sizes_.items * (item_bytes_ + cold_bytes) + pairs * sizes_.pairs) / bytes_per_word;
  }

  Load load(int task, std::span<const Index> /*blocks*/) const override {
    const Load parts = load_by_parts(task);
    return is_mesh_ && task == evaluate ? Load{.flops = parts.flops, .shared = &scatter_} : parts;
  }

  Result details(const Machine& machine) const override {
    Result all{{"pairs", std::round(sizes_.pairs)}, {"step_seconds", step_seconds(machine)}};
    for (const Cache& cache : caches_of(machine)) {
      const Misses misses = loop_misses(cache);
      all["misses_" + cache.name] = std::round(misses.irregular + misses.streamed);
    }
    if (!orders_.any()) return all;
    all["reorder_seconds"] = work_time(machine, load(reorder, {})).seconds;
    Orders none = orders_;
    none.data = DataOrder::none;
    none.work = WorkOrder::none;
    const double saving = PairlistSchedule(problem_, none, ranks_, input_, locality_).step_seconds(machine) -
                          all["step_seconds"];
    if (saving > 0) all["pays_after_steps"] = std::ceil(all["reorder_seconds"] / saving);
    return all;
  }

 private:
  /// A copy into new memory takes as long as this many passes, since the system must clear its pages.
  static constexpr double fresh_memory = 16;

  Load load_by_parts(int task) const {
    const double state = sizes_.items * (is_mesh_ ? node_bytes : particle_bytes + cold_bytes);
    const double edges = is_mesh_ ? sizes_.pairs * edge_bytes : 0;
    const double share = 1 / static_cast<double>(ranks_);
    Load load{.working_set_bytes = state + edges, .accesses = &accesses_[task], .shared = &steps_[task]};
    switch (task) {
      case start: load.streamed_bytes = 2 * (state + edges); break;
      case reorder: {
        // Edges that keep their order are renumbered through a copy of their ends alone.
        const double copied = orders_.work == WorkOrder::none ? edges * sizeof(Pair) / edge_bytes : edges;
        load.streamed_bytes = fresh_memory * (state + copied);
        break;
      }
      case search: load.streamed_bytes = sizes_.items * particle_bytes; break;
      case evaluate:
        load.flops = share * sizes_.pairs * (is_mesh_ ? edge_flops : problem_.particles.pair_flops(true));
        load.streamed_bytes = share * edges;
        break;
      case advance: load.streamed_bytes = state; break;
      default: load.streamed_bytes = 2 * state;
    }
    return load;
  }

  double step_seconds(const Machine& machine) const {
    const auto seconds = [&](Tasks task) { return work_time(machine, load(task, {})).seconds; };
    return seconds(evaluate) + seconds(advance) +
           (is_mesh_ ? 0 : seconds(search) / static_cast<double>(problem_.rebuild));
  }

  void add_step(Tasks task, PairStep step, const Sizes& sizes, double times = 1) {
    steps_[task].loads.push_back(
        rates::pairlist_steps.at(step, sizes.pairs / std::max(sizes.items, 1.0),
                                 {.operations = times * nominal_operations(step, sizes)}));
  }

  /// Lists the calibrated steps that each task is made of.
  void plan_steps() {
    const DataOrder data = orders_.data;
    const WorkOrder work = orders_.work;
    const auto add_if = [&](bool needed, Tasks task, PairStep step) {
      if (needed) add_step(task, step, sizes_);
    };
    add_if(needs_points(data), reorder, PairStep::curve);
    add_if(work == WorkOrder::hilbert && data != DataOrder::hilbert, reorder, PairStep::curve);
    add_if(needs_pairs(data) && !is_mesh_, reorder, PairStep::search);
    add_if(needs_pairs(data), reorder,
           data == DataOrder::rcm     ? PairStep::rcm
           : data == DataOrder::sloan ? PairStep::sloan
           : data == DataOrder::amd   ? PairStep::amd
                                      : PairStep::first_touch);
    add_step(reorder, PairStep::permute, sizes_);

    const double share = 1 / static_cast<double>(ranks_);
    if (is_mesh_) {
      add_if(work != WorkOrder::none, reorder, PairStep::sort_edges);
      add_if(data == DataOrder::hilbert_first_touch, reorder, PairStep::sort_edges);
      return add_step(evaluate, PairStep::scatter, sizes_, share);
    }
    const bool keeps_list = problem_.kind == Kind::list;
    add_step(search, PairStep::bin, sizes_);
    add_step(keeps_list ? search : evaluate, PairStep::search, sizes_, keeps_list ? 1 : share);
    add_if(work == WorkOrder::blocking, search, PairStep::sort_blocks);
    add_if(keeps_list && work == WorkOrder::lexicographic, search, PairStep::sort_runs);
    add_step(advance, PairStep::move, sizes_);

    // Each run of one particle's pairs ends at a mispredicted branch, and blocking cuts the runs short.
    const double runs = work == WorkOrder::blocking
                            ? std::lerp(2 * sizes_.items, sizes_.pairs / 4, disorder_.data)
                            : sizes_.items;
    add_step(evaluate, PairStep::forces, {runs, sizes_.pairs}, share);
    steps_[evaluate].loads.back().operations +=
        share * sizes_.pairs * (problem_.particles.pair_flops(true) - cache_probe_flops);
  }

  double reorder_misses(const Cache& cache) const {
    const DataOrder data = orders_.data;
    const double moved = data == DataOrder::none ? 0 : data == DataOrder::random ? 1 : disorder_.input;
    double misses =
        gather_weight * moved * at_random(2 * sizes_.items, sizes_.items * (item_bytes_ + cold_bytes), cache);
    if (is_mesh_) {
      misses +=
          gather_weight * disorder_.input * at_random(2 * sizes_.pairs, sizes_.items * sizeof(Item), cache);
      if (orders_.work != WorkOrder::none)
        misses += gather_weight * disorder_.input * at_random(sizes_.pairs, sizes_.pairs * edge_bytes, cache);
    } else if (needs_pairs(data)) {
      misses += search_misses(cache, {disorder_.input, disorder_.input,
                                      data == DataOrder::hilbert_first_touch ? 0 : disorder_.input});
    }
    if (needs_pairs(data) && data >= DataOrder::rcm)
      misses += disorder_.input *
                at_random(2 * sizes_.pairs + 4 * sizes_.items, sizes_.pairs * sizeof(Pair), cache);
    return misses;
  }

  /// Binning follows the data order, and each of a particle's five runs of slots follows the work order.
  double search_misses(const Cache& cache, const Disorder& disorder) const {
    constexpr double runs = 5;
    const double binning =
        gather_weight * disorder.data * at_random(2 * sizes_.items, sizes_.items * sizeof(Item), cache);
    if (problem_.kind == Kind::cells) return binning;
    return binning +
           gather_weight * disorder.data * at_random(sizes_.items, sizes_.items * particle_bytes, cache) +
           disorder.work * at_random(3 * runs * sizes_.items, sizes_.items * sizeof(Vector), cache);
  }

  Disorder estimated_disorder() const {
    const double input = input_.input_is_local ? 0 : 1;
    const DataOrder kind = orders_.data;
    const double data = kind == DataOrder::random                                   ? 1
                        : kind == DataOrder::none || kind == DataOrder::first_touch ? input
                                                                                    : 0;
    return {input, data,
            orders_.work == WorkOrder::none      ? input
            : orders_.work == WorkOrder::hilbert ? 0
                                                 : data};
  }

  /// In closed form, a disordered loop misses all that does not fit the cache. An ordered one goes through
  /// blocks that fill the cache, and reads each with a shell of neighbours.
  Misses loop_misses(const Cache& cache) const {
    if (locality_ != nullptr) return locality_->misses(orders_, age_, cache);
    if (sizes_.items == 0) return {};
    const auto line = static_cast<double>(cache.line_bytes);
    const double touches =
        problem_.kind == Kind::cells ? sizes_.candidates : (is_mesh_ ? 2 : 1) * sizes_.pairs;
    const double neighbours =
        std::max(touches / sizes_.items, 1.0) * std::pow(1 + input_.drift * static_cast<double>(age_), 3);
    const double together = std::lerp(line / item_bytes_, std::min(line / item_bytes_, 1.0), disorder_.data);
    const double jumping = at_random(touches / std::min(together, 4.0), sizes_.items * item_bytes_, cache);
    const double in_blocks =
        sizes_.items / together * std::pow(1 + std::cbrt(neighbours * line / (cache.bytes * together)), 3);
    const double streamed =
        problem_.kind == Kind::cells ? 0 : sizes_.pairs * (is_mesh_ ? edge_bytes : sizeof(Pair));
    return {std::lerp(std::min(in_blocks, jumping), jumping, disorder_.work),
            streamed > cache.bytes ? streamed / line : 0};
  }

  const Problem& problem_;
  Orders orders_;
  Index ranks_;
  InputSummary input_;
  const LocalityModel* locality_;
  Sizes sizes_;
  Disorder disorder_;
  bool is_mesh_;
  double item_bytes_;
  Index age_;  ///< steps since the last reordering, on average
  std::array<MissFormula, unpack + 1> accesses_;
  std::array<CallSequence, unpack + 1> steps_;
  ScatterLoop scatter_;
};

}  // namespace

double nominal_operations(PairStep step, const Sizes& sizes) {
  const auto [items, pairs, candidates] = sizes;
  switch (step) {
    case PairStep::bin:
    case PairStep::move:
    case PairStep::permute: return 50 * items;
    case PairStep::curve: return 300 * items;
    case PairStep::search: return 350 * items + 9 * candidates;
    case PairStep::forces: return 150 * items + cache_probe_flops * pairs;
    case PairStep::scatter: return 10 * pairs;
    case PairStep::first_touch: return 20 * pairs;
    case PairStep::sort_edges: return 250 * pairs;
    case PairStep::sloan:
    case PairStep::amd: return 2500 * pairs;
    default: return 150 * pairs;
  }
}

std::unique_ptr<Schedule> make_schedule(const Problem& problem, const Orders& orders, Index ranks,
                                        const InputSummary& input, const LocalityModel* locality) {
  return std::make_unique<PairlistSchedule>(problem, orders, ranks, input, locality);
}

}  // namespace catune::model::pairlist
