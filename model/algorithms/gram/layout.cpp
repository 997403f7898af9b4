#include <catune/model/algorithms/gram/layout.hpp>

#include <catune/model/error.hpp>
#include <catune/model/keys/precision_key.hpp>

namespace catune::model::gram {

Shape shape_of(const Settings& problem, const Inputs& inputs) {
  if (problem.has("data")) {
    const FileShape file = inputs.shape("data");
    return {file.rows, file.cols, is_single(problem)};
  }
  if (!problem.has("samples") || !problem.has("features")) {
    throw UsageError("gram needs samples=N and features=N, or data=FILE");
  }
  return {problem.integer("samples"), problem.integer("features"), is_single(problem)};
}

Layout::Layout(Shape shape, Index ranks, const Settings& config)
    : shape_(shape),
      symmetric_(config.is("algorithm", "symmetric")),
      overlap_(config.is("overlap", "on")),
      reach_(symmetric_ ? ranks / config.integer("c") / 2 + 1 : ranks / config.integer("c")),
      ring_(ranks, config.integer("c"), config.integer("c"), reach_) {}

Tasks Layout::task_at(Index offset) const {
  if (!symmetric_) return multiply;
  if (offset == 0) return square;
  return 2 * offset == ring_.fixed_blocks() ? multiply_half : multiply;
}

Tile Layout::tile(Index number) const {
  const Index team = number / reach_;
  const Index offset = number % reach_;
  Tile tile{block(wrap(team + offset, ring_.fixed_blocks())), block(team)};
  if (task_at(offset) != multiply_half) return tile;
  if (team < offset) {
    tile.rows.end = tile.rows.begin + tile.rows.size() / 2;
  } else {
    tile.cols.begin += tile.cols.size() / 2;
  }
  return tile;
}

Plan Layout::plan(Index rank) const {
  const Team team = ring_.fixed_team(rank);
  const Index own = ring_.fixed_block(rank);
  const Walk all_tiles{own * reach_, 0, 1, reach_};
  const Walk visited_tiles{own * reach_, team.position, team.size, reach_};
  Plan plan{.holdings = {{data, Walk::on(own)},
                         team.position == 0 ? Holding{product, all_tiles, reach_, team.size}
                                            : Holding{product, visited_tiles, ring_.rounds(rank)}}};

  if (team.size > 1)
    plan.stages.push_back({Purpose::replicate, 1, {Collective{Op::allgather, team, data, Walk::on(own)}}});
  ring_.turn(plan, rank, data, overlap_, [&](Index round) {
    return Work{task_at(team.position + round * team.size),
                {{product, visited_tiles.skip(round)},
                 {data, ring_.visits(rank).skip(round)},
                 {data, Walk::on(own)}}};
  });
  if (team.size > 1)
    plan.stages.push_back({Purpose::collect, 1, {Collective{Op::gather, team, product, all_tiles, reach_}}});
  return plan;
}

std::vector<RankClass> Layout::classes() const {
  return ring_.classes((reach_ - 1) % ring_.fixed_team(0).size);
}

}  // namespace catune::model::gram
