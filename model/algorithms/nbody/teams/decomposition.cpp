#include <catune/model/algorithms/nbody/teams/decomposition.hpp>

#include <catune/model/algorithms/nbody/teams/all_tuples.hpp>
#include <catune/model/algorithms/nbody/teams/window.hpp>

namespace catune::model::nbody {
namespace {

RoundList round_list_of(const Problem& problem, const Torus& torus, const Settings& config, Detail detail) {
  const std::string& algorithm = config.text("algorithm");
  if (is_spatial(problem, config) || algorithm == "window") {
    const CutoffWindow window{torus, problem.members, algorithm == "ring"};
    return detail == Detail::blocks ? window_rounds(window) : window_summary(window);
  }
  const RingOfTeams ring{torus.teams(), even_size(problem.count, mean_block, torus.teams()),
                         detail == Detail::summary};
  if (algorithm == "symmetric") return symmetric_pairs(ring);
  if (algorithm == "naive") return naive_triplets(ring);
  if (algorithm == "unique") return unique_triplets(ring);
  if (algorithm == "embedded") return embedded_triplets(ring);
  return {.one_sided = true};
}

void append(std::vector<Stage>& stages, std::vector<Stage> more) {
  stages.insert(stages.end(), std::make_move_iterator(more.begin()), std::make_move_iterator(more.end()));
}

}  // namespace

bool is_spatial(const Problem& problem, const Settings& config) {
  return problem.has_cutoff() && (config.is("algorithm", "ring") || config.is("algorithm", "symmetric") ||
                                  config.is("algorithm", "window"));
}

Torus torus_of(const Population& population, Index ranks, const Settings& config) {
  const Index teams = ranks / config.integer("c");
  if (!is_spatial(population.problem(), config)) return Torus(teams);
  return best_torus(teams, population, config.has("axes") ? config.integer("axes") : 0);
}

Decomposition::Decomposition(const Population& population, Index ranks, const Settings& config, Detail detail)
    : layers_(config.integer("c")),
      steps_(population.problem().steps),
      hops_(config.has("hops") ? config.integer("hops") : 0),
      stride_(steps_ > 0 ? population.top_speed() * population.problem().dt : 0),
      particle_words_(population.problem().particle_words()),
      force_words_(population.problem().force_words()),
      spatial_(is_spatial(population.problem(), config)),
      gathers_(config.is("algorithm", "allgather")),
      by_rows_and_columns_(config.is("algorithm", "force")),
      overlap_(config.is("overlap", "on")),
      torus_(torus_of(population, ranks, config)),
      ring_(ranks, layers_, layers_),
      round_list_(round_list_of(population.problem(), torus_, config, detail)),
      assignment_(round_list_, layers_) {}

Index Decomposition::hops(int axis) const {
  const Index all = torus_.sides()[axis] / 2;
  if (hops_ > 0) return std::min(hops_, all);
  return stride_ >= torus_.width(axis) * static_cast<double>(all)
             ? all
             : 1 + static_cast<Index>(stride_ / torus_.width(axis));
}

Index Decomposition::words_each(Buffer buffer) const {
  switch (buffer) {
    case particles: return particle_words_;
    case forces:
    case reactions: return force_words_;
    case migrants: return words_per_body;
    default: return words_per_particle + (round_list_.one_sided ? 0 : force_words_);
  }
}

// Teams are the rows of a square grid. Each block is broadcast along its row, and then down its column.
Plan Decomposition::force_decomposition(Index rank) const {
  const TeamRank at = team_rank(rank);
  const Walk own = Walk::on(at.team);
  const Walk other = Walk::on(at.layer);
  const Team row{rank - at.layer, 1, layers_, at.layer};
  const Team column{at.layer, layers_, layers_, at.team};
  return {.holdings = {{particles, own}, {forces, own}},
          .stages = {{Purpose::replicate,
                      1,
                      {Work{clear, {{forces, own}}}, Collective{Op::broadcast, row, particles, own}}},
                     {Purpose::propagate,
                      1,
                      {Collective{Op::broadcast, column, particles, other, 1, other},
                       Work{interact, {{forces, own}, {particles, own}, {particles, other}}}}},
                     {Purpose::collect, 1, {Collective{Op::reduce, row, forces, own}}}}};
}

Plan Decomposition::evaluation(Index rank) const {
  if (by_rows_and_columns_) return force_decomposition(rank);
  const TeamRank at = team_rank(rank);
  const Walk own = Walk::on(at.team);
  const Work clearing{clear, {{forces, own}}};
  if (gathers_) {
    const Walk all{0, 0, 1, ranks()};
    Plan plan{.holdings = {{particles, all, ranks()}, {forces, own}},
              .stages = {{Purpose::replicate, 1, {clearing}}}};
    if (ranks() > 1)
      plan.stages[0].steps.emplace_back(
          Collective{Op::allgather, {0, 1, ranks(), rank}, particles, all, ranks()});
    plan.stages.push_back({Purpose::propagate, 1, {Work{interact_all, {{forces, own}, {particles, own}}}}});
    return plan;
  }

  const Team team{rank - at.layer, 1, layers_, at.layer};
  Plan plan{.holdings = {{particles, own}, {forces, own}}, .stages = {{Purpose::replicate}}};
  std::vector<Step>& start = plan.stages[0].steps;
  if (elastic() && layers_ > 1) {
    plan.holdings.push_back({census, own});
    start.emplace_back(Collective{Op::broadcast, team, census, own});
  }
  start.emplace_back(clearing);
  if (layers_ > 1) start.emplace_back(Collective{Op::broadcast, team, particles, own});
  if (round_list_.segments.empty()) {
    // All pairs on a ring: Algorithm 1 of Koanantakool (2017). plan.hpp shows a rank's plan in full.
    ring_.turn(plan, rank, particles, overlap_, [&](Index round) {
      return Work{interact, {{forces, own}, {particles, own}, {particles, ring_.visits(rank).skip(round)}}};
    });
  } else {
    append(plan.stages, build_stages(round_list_, assignment_.assigned(at.layer), torus_, at, overlap_));
  }
  if (layers_ > 1) plan.stages.push_back({Purpose::collect, 1, {Collective{Op::reduce, team, forces, own}}});
  return plan;
}

// Migration goes axis by axis, so a particle reaches a diagonal neighbour in several shifts.
std::vector<Stage> Decomposition::reassignment(const TeamRank& team_rank) const {
  std::vector<Stage> stages;
  const Offset place = torus_.place(team_rank.team);
  const Walk own = Walk::on(team_rank.team);
  for (int axis = 0; axis < 3 && elastic(); ++axis) {
    const Index side = torus_.sides()[axis];
    for (const Index direction : {1, -1}) {
      if (side <= (direction > 0 ? 1 : 2)) continue;
      Offset move{};
      move[axis] = direction;
      const Index ahead = torus_.team(place + move);
      const Shift shift{migrants, team_rank.rank_in(ahead), team_rank.rank_in(torus_.team(place - move)),
                        Walk::on(ahead), own};
      stages.push_back(
          {Purpose::reassign,
           team_rank.layer == 0 ? hops(axis) : 0,
           {Work{emigrate, {{migrants, Walk::on(ahead), true}}}, shift, Work{immigrate, {{migrants, own}}}}});
    }
  }
  return stages;
}

// Velocity Verlet needs the forces of step 0, so there are steps + 1 evaluations; the first moves nothing.
Plan Decomposition::plan(Index rank) const {
  Plan plan = evaluation(rank);
  if (steps_ == 0) return plan;
  const TeamRank at = team_rank(rank);
  const auto leading = [&](int task, Buffer buffer) {
    return Stage{Purpose::reassign, at.layer == 0 ? 1 : 0, {Work{task, {{buffer, Walk::on(at.team)}}}}};
  };
  std::vector<Stage> stages{leading(restart, particles), leading(drift, forces)};
  append(stages, reassignment(at));
  stages.push_back(leading(publish, particles));
  append(stages, std::move(plan.stages));
  stages.push_back(leading(kick, forces));
  plan.stages = std::move(stages);
  plan.loops = {{{1, std::ssize(plan.stages)}, steps_ + 1}};
  return plan;
}

}  // namespace catune::model::nbody
