#include <catune/model/algorithms/concord/layout.hpp>

#include <algorithm>
#include <cmath>
#include <numeric>

namespace catune::model::concord {
namespace {

Algorithm algorithm_of(const Settings& config) {
  return static_cast<Algorithm>(std::ranges::find(algorithm_names, config.text("algorithm")) -
                                algorithm_names.begin());
}

Ring ring_of(Index ranks, const Settings& config) {
  const Index c_omega = config.integer("c_omega"), c_x = config.integer("c_x");
  return config.is("algorithm", "cov") ? Ring(ranks, c_omega, c_x) : Ring(ranks, c_x, c_omega);
}

/// Writes one rank's plan, a routine at a time.
class PlanWriter {
 public:
  PlanWriter(const Layout& layout, Index rank, const Team& transposers)
      : layout_(layout),
        ring_(layout.ring()),
        rank_(rank),
        team_(ring_.fixed_team(rank)),
        group_(layout.group(rank)),
        world_{0, 1, ring_.ranks(), rank},
        transposers_(transposers),
        own_(Walk::on(ring_.fixed_block(rank))),
        home_(Walk::on(ring_.home_block(rank))),
        members_{group_.first, 0, 1, group_.size} {}

  Plan write(const std::array<Index, routines>& calls) && {
    const Algorithm algorithm = layout_.algorithm();
    const bool blocked = algorithm == Algorithm::blocked;
    const bool covers = layout_.uses_covariance();
    const auto routine = [&](std::string_view name, bool exists, void (PlanWriter::*stages)()) {
      const Index first = std::ssize(plan_.stages);
      if (exists) (this->*stages)();
      plan_.loops.push_back({{first, std::ssize(plan_.stages)}, calls[plan_.loops.size()], name});
    };
    hold();
    routine("start", true, &PlanWriter::start);
    routine("form S", covers && has_samples(), &PlanWriter::form_covariance);
    routine("try a step with X", layout_.uses_scores(), &PlanWriter::obs_attempt);
    routine("try a step with S", covers, &PlanWriter::cov_attempt);
    routine("take the step", true, &PlanWriter::settle);
    routine("gradient from Y", layout_.uses_scores() && !blocked, &PlanWriter::obs_gradient);
    routine("gradient from W S", covers, &PlanWriter::cov_gradient);
    routine("gradient of all entries", blocked, &PlanWriter::sweep);
    routine("gradient of the watched entries", blocked, &PlanWriter::recheck);
    return std::move(plan_);
  }

 private:
  bool has_samples() const { return layout_.problem().samples > 0; }
  bool holds_own_data() const { return has_samples() && layout_.algorithm() != Algorithm::obs; }

  void hold() {
    std::vector<Holding>& held = plan_.holdings;
    if (has_samples()) held.push_back({data, home_});
    if (holds_own_data()) held.push_back({own_data, own_});
    if (layout_.uses_scores()) held.push_back({scores, own_});
    if (layout_.uses_covariance()) {
      held.insert(
          held.end(),
          {{covariance, own_}, {estimate, home_}, {pool, only_}, {pool_sizes, members_, group_.size}});
    }
    if (layout_.algorithm() == Algorithm::blocked) {
      held.push_back({pairs, home_});
      if (layout_.shares_scores()) held.push_back({shares, members_, group_.size});
    } else {
      held.push_back(
          {tiles, ring_.visits(rank_).plus(own_.base * ring_.moving_blocks()), ring_.rounds(rank_)});
      if (world_.size > 1) held.insert(held.end(), {{outbox, only_}, {inbox, only_}});
    }
    held.insert(held.end(), {{sums, only_}, {extremes, only_}});
  }

  void work(Purpose purpose, Tasks task, std::vector<BlockRef> blocks) {
    plan_.stages.push_back({purpose, 1, {Work{task, std::move(blocks)}}});
  }

  void collective(Purpose purpose, const Collective& step) {
    if (step.team.size > 1) plan_.stages.push_back({purpose, 1, {step}});
  }

  void turn(Tasks task, Buffer moving, Buffer fixed) {
    ring_.turn(plan_, rank_, moving, layout_.overlaps(), [&](Index round) {
      return Work{task, {{moving, ring_.visits(rank_).skip(round)}, {fixed, own_}}};
    });
  }

  /// Tiles whose mirror image is on the same rank are not sent.
  void transpose(Tasks pack) {
    if (world_.size == 1) return;
    work(Purpose::transpose, pack, {{outbox, only_}});
    plan_.stages.push_back({Purpose::transpose, 1, {Collective{Op::alltoall, transposers_, outbox, only_}}});
  }

  void weigh_step(Buffer product) {
    work(Purpose::collect, weigh, {{product, own_}});
    collective(Purpose::collect, {Op::allreduce, world_, sums, only_});
  }

  void start() {
    if (has_samples()) collective(Purpose::replicate, {Op::allgather, ring_.moving_team(rank_), data, home_});
    if (holds_own_data()) collective(Purpose::replicate, {Op::allgather, team_, own_data, own_});
    if (!has_samples()) collective(Purpose::replicate, {Op::allgather, team_, covariance, own_});
    work(Purpose::replicate, begin, {{extremes, only_}});
  }

  /// The symmetric product. Of two tiles that mirror each other, each rank computes half.
  void form_covariance() {
    if (team_.size > 1) work(Purpose::propagate, clear_covariance, {{covariance, own_}});
    turn(multiply_gram, data, own_data);
    transpose(pack_covariance);
    work(Purpose::transpose, mirror_covariance, {{covariance, own_}});
    collective(Purpose::collect, {Op::allreduce, team_, covariance, own_});
  }

  void obs_attempt() {
    work(Purpose::propagate, step, {{scores, own_}});
    turn(multiply_data, data, scores);
    collective(Purpose::collect, {Op::allreduce, team_, scores, own_});
    weigh_step(scores);
  }

  /// W is symmetric, so the tiles of a group make up the moving bands that it holds.
  void cov_attempt() {
    work(Purpose::reassign, step, {{covariance, own_}});
    collective(Purpose::reassign, {Op::allgather, group_, pool_sizes, members_, group_.size});
    work(Purpose::reassign, fill_pool, {{pool, only_}});
    collective(Purpose::reassign, {Op::allgather, group_, pool, only_});
    work(Purpose::reassign, take_from_pool, {{estimate, home_}});
    turn(multiply_covariance, estimate, covariance);
    weigh_step(covariance);
  }

  void settle() {
    work(Purpose::collect, accept, {{extremes, only_}});
    collective(
        Purpose::collect,
        {.op = Op::allreduce, .team = world_, .buffer = extremes, .block = only_, .takes_largest = true});
  }

  void obs_gradient() {
    turn(multiply_scores, data, scores);
    cov_gradient();
  }

  void cov_gradient() {
    transpose(pack_tiles);
    work(Purpose::transpose, screen, {{layout_.uses_scores() ? scores : covariance, own_}});
  }

  void turn_pairs(Tasks task) {
    if (layout_.shares_scores()) {
      work(Purpose::reassign, share_scores, {{shares, Walk::on(rank_)}});
      collective(Purpose::reassign, {Op::allgather, group_, shares, members_, group_.size});
    }
    work(Purpose::reassign, pair_up, {{pairs, home_}, {scores, own_}});
    turn(task, pairs, scores);
  }
  void sweep() { turn_pairs(sweep_tile); }
  void recheck() { turn_pairs(recheck_tile); }

  const Layout& layout_;
  const Ring& ring_;
  Index rank_;
  Team team_;
  Team group_;
  Team world_;
  Team transposers_;
  Walk own_;
  Walk home_;
  Walk members_;
  Walk only_ = Walk::on(0);
  Plan plan_{.steered = true};
};

}  // namespace

Vocabulary vocabulary() {
  return {
      {"X", "own-X", "Y", "Y-shares", "XY", "S", "W", "pool", "pool-sizes", "WS", "outbox", "inbox", "sums",
       "extremes"},
      {"begin", "clear", "multiply-half", "pack", "mirror", "soft-threshold", "multiply-by-W", "fill", "sort",
       "multiply", "weigh", "accept", "multiply", "pack", "screen", "share", "pair", "sweep", "recheck"}};
}

Layout::Layout(const Problem& problem, Index ranks, const Settings& config)
    : problem_(problem),
      algorithm_(algorithm_of(config)),
      ring_(ring_of(ranks, config)),
      group_size_(std::lcm(config.integer("c_omega"), config.integer("c_x"))),
      overlaps_(config.is("overlap", "on")) {}

double Layout::words(Buffer buffer, Index block) const {
  const auto samples = static_cast<double>(problem_.samples);
  const auto features = static_cast<double>(problem_.features);
  const auto moving = [&](Index band) { return even_size(problem_.features, band, ring_.moving_blocks()); };
  const auto fixed = [&](Index band) { return even_size(problem_.features, band, ring_.fixed_blocks()); };
  switch (buffer) {
    case data: return moving(block) * samples;
    case pairs: return 2 * moving(block) * samples;
    case own_data:
    case scores: return fixed(block) * samples;
    case shares: return even_size(problem_.features, block, ring_.ranks()) * samples;
    case covariance: return features * fixed(block);
    case tiles:
      return block < 0 ? moving(block) * fixed(block)
                       : moving(block % ring_.moving_blocks()) * fixed(block / ring_.moving_blocks());
    case outbox:
    case inbox:
      // A team of one has all tiles of its band, and among them the square that mirrors itself.
      if (ring_.fixed_team(0).size == 1) return fixed(largest_block) * (features - fixed(largest_block));
      return static_cast<double>(ring_.rounds(0)) * moving(largest_block) * fixed(largest_block);
    case sums: return sum_words;
    case extremes: return extreme_words;
    default: return 1;
  }
}

// The first product of a run, and the first after a switch, count as attempts: those of a step of length 0.
std::array<Index, routines> Layout::calls(const IterationStats& stats) const {
  const bool switches = algorithm_ == Algorithm::hybrid && stats.switches;
  const bool blocked = algorithm_ == Algorithm::blocked;
  const Index with_scores = !uses_scores() ? 0 : switches ? stats.dense_iterations : stats.iterations;
  const Index their_attempts =
      std::llround(static_cast<double>(stats.attempts) * static_cast<double>(with_scores) /
                   static_cast<double>(std::max<Index>(stats.iterations, 1)));
  const bool covers = algorithm_ == Algorithm::cov || switches;
  return {1,
          covers && problem_.samples > 0 ? 1 : 0,
          uses_scores() ? their_attempts + 1 : 0,
          covers ? stats.attempts - their_attempts + 1 : 0,
          stats.iterations + (switches ? 2 : 1),
          blocked ? 0 : with_scores,
          stats.iterations - with_scores,
          blocked ? stats.sweeps : 0,
          blocked ? stats.iterations - stats.sweeps : 0};
}

Plan Layout::plan(Index rank, const Team& transposers, const IterationStats& stats) const {
  return PlanWriter(*this, rank, transposers).write(calls(stats));
}

}  // namespace catune::model::concord
