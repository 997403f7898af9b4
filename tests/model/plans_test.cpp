// Proofs by enumeration: every send has its receive, every block is there when it is used, and every tile or
// pair is worked on exactly once.
#include <algorithm>
#include <map>
#include <numeric>
#include <set>
#include "support/catch.hpp"
#include "support/inputs.hpp"

#include <catune/model/gram/layout.hpp>
#include <catune/model/nbody/layout.hpp>
#include <catune/model/price.hpp>
#include <catune/model/spmm/transpose.hpp>

using namespace catune::model;
using catune::test::every_factor;
using catune::test::Stated;

namespace {

struct Done {
  Index rank;
  int task;
  std::vector<Index> blocks;
};

/// Walks through all ranks' plans without data. `faults` names whatever could not work.
class Prover {
 public:
  explicit Prover(const Schedule& schedule) {
    for (Index rank = 0; rank < schedule.ranks(); ++rank) plans_.push_back(schedule.plan(rank));
    for (Index rank = 0; rank < schedule.ranks(); ++rank) follow(rank);
    expect(sent_ == received_, "sends and receives differ");
    for (const auto& [name, members] : teams_) check_team(members);
  }

  std::vector<Done> work;
  std::set<std::string> faults;

 private:
  using Blocks = std::vector<std::pair<Buffer, Index>>;
  struct Member {
    Index rank;
    Collective step;
    Index round;
  };

  void expect(bool holds, const char* fault) {
    if (!holds) faults.insert(fault);
  }

  bool holds(Index rank, Buffer buffer, Index block) const {
    const std::vector<Holding>& all = plans_[rank].holdings;
    return std::any_of(all.begin(), all.end(),
                       [&](const Holding& h) { return h.buffer == buffer && position_in(h, block) >= 0; });
  }

  void follow(Index rank) {
    const Plan& plan = plans_[rank];
    expect(plan.stages.size() == plans_[0].stages.size(), "ranks have different stages");
    const std::array<int, most_buffers> slots = landing_slots(plan);
    std::array<std::vector<Index>, most_buffers> landed;
    const auto has = [&](Buffer buffer, Index block) {
      return holds(rank, buffer, block) ||
             std::count(landed[buffer].begin(), landed[buffer].end(), block) > 0;
    };
    const auto land = [&](Buffer buffer, Index block) {
      landed[buffer].push_back(block);
      if (std::ssize(landed[buffer]) > slots[buffer]) landed[buffer].erase(landed[buffer].begin());
    };
    for (Index s = 0; s < std::ssize(plan.stages); ++s) {
      const Stage& stage = plan.stages[s];
      for (Index round = 0; round < stage.rounds; ++round) {
        for (Index i = 0; i < std::ssize(stage.steps); ++i) {
          if (const auto* task = std::get_if<Work>(&stage.steps[i])) {
            work.push_back({rank, task->task, {}});
            for (const BlockRef& ref : task->blocks) {
              work.back().blocks.push_back(ref.block.at(round));
              expect(has(ref.buffer, ref.block.at(round)), "work on a block that is not there");
            }
          } else if (const auto* shift = std::get_if<Shift>(&stage.steps[i])) {
            if (shift->from != nobody) {
              received_[{shift->from, rank, s}].emplace_back(shift->buffer, shift->received.at(round));
              land(shift->buffer, shift->received.at(round));
            }
            if (shift->to == nobody) continue;
            expect(has(shift->buffer, shift->sent.at(round)), "a send of a block that is not there");
            sent_[{rank, shift->to, s}].emplace_back(shift->buffer, shift->sent.at(round));
          } else {
            const auto& step = std::get<Collective>(stage.steps[i]);
            teams_[{s, i, round, step.team.first}].push_back({rank, step, round});
            if (step.op == Op::broadcast && !holds(rank, step.buffer, step.block.at(round)))
              land(step.buffer, step.block.at(round));
          }
        }
      }
    }
  }

  void check_team(const std::vector<Member>& members) {
    const auto& [leader, first, round] = members.front();
    expect(leader == first.team.first && std::ssize(members) == first.team.size, "a team lacks members");
    std::set<Index> positions;
    for (const Member& member : members) {
      const Collective& step = member.step;
      positions.insert(step.team.position);
      expect(step.op == first.op && step.buffer == first.buffer && step.count == first.count &&
                 step.block.at(round) == first.block.at(round) && step.root.at(round) == first.root.at(round),
             "members disagree");
      const bool is_root = step.team.position == step.root.at(round);
      for (Index i = 0; i < step.count; ++i) {
        const bool gives = step.op == Op::broadcast
                               ? is_root
                               : step.op != Op::gather || is_root || i % step.team.size == step.team.position;
        expect(!gives || holds(member.rank, step.buffer, step.block.at(round + i)),
               "a member lacks its part");
      }
    }
    expect(std::ssize(positions) == first.team.size && *positions.rbegin() == first.team.size - 1,
           "positions clash");
  }

  std::vector<Plan> plans_;
  std::map<std::array<Index, 3>, Blocks> sent_;  ///< by sender, receiver and stage
  std::map<std::array<Index, 3>, Blocks> received_;
  std::map<std::array<Index, 4>, std::vector<Member>> teams_;
};

/// Proves each configuration, and hands its work to a check of coverage.
template <class Covers>
void prove_all(const Stated& stated, Index ranks, const Covers& covers) {
  for (const Settings& config : stated.configurations(ranks)) {
    const Prover prover(*stated.workload->schedule(ranks, config, Detail::blocks));
    INFO(to_string(config) << " on " << ranks << " ranks");
    CAPTURE(prover.faults);
    REQUIRE(prover.faults.empty());
    REQUIRE(covers(config, prover.work));
  }
}

std::string every_matrix_factor(Index ranks) {
  return every_factor("c", ranks) + every_factor("ca", ranks) + every_factor("cb", ranks) +
         " overlap=off algorithm=col-a,col-abc,inner-abc,summa,col,inner-a,inner-b,row,outer";
}

/// A schedule whose rank 1 waits for the wrong block.
struct Miswired final : Schedule {
  explicit Miswired(const Schedule& of) : sound(of) {}
  Index ranks() const override { return sound.ranks(); }
  std::vector<RankClass> classes() const override { return sound.classes(); }
  double words(Buffer buffer, Index block) const override { return sound.words(buffer, block); }
  Load load(int task, std::span<const Index> blocks) const override { return sound.load(task, blocks); }
  bool exact() const override { return true; }
  Plan plan(Index rank) const override {
    Plan plan = sound.plan(rank);
    if (rank == 1) ++std::get<Shift>(plan.stages[2].steps[1]).received.first;
    return plan;
  }
  const Schedule& sound;
};

}  // namespace

TEST_CASE("the prover finds a receive that nobody sends") {
  const Stated stated("nbody", "n=8 c=1 overlap=off");
  const auto schedule = stated.workload->schedule(4, stated.configurations(4).front(), Detail::blocks);
  CHECK(Prover(*schedule).faults.empty());
  CHECK(Prover(Miswired(*schedule)).faults.contains("sends and receives differ"));
}

TEST_CASE("the N-body ring meets each pair of blocks once") {
  for (Index ranks = 1; ranks <= 64; ++ranks) {
    prove_all(Stated("nbody", "n=100" + every_factor("c", ranks)), ranks,
              [&](const Settings& config, const std::vector<Done>& work) {
                const Index teams = ranks / config.integer("c");
                std::vector<int> met(teams * teams);
                for (const Done& done : work) {
                  if (done.task == nbody::interact) ++met.at(done.blocks[1] * teams + done.blocks[2]);
                }
                return met == std::vector<int>(met.size(), 1);
              });
  }
}

TEST_CASE("every matrix product multiplies each triple of bands once, and overwrites before it adds") {
  const Index ranks = GENERATE(range(1, 25), 30, 36, 64);
  const Stated stated("spmm", "rows=50 inner=40 cols=30 operands=dense-dense" + every_matrix_factor(ranks));
  prove_all(stated, ranks, [&](const Settings& config, const std::vector<Done>& work) {
    const spmm::Layout layout(spmm::read_problem(stated.settings, stated.inputs), ranks, config);
    const spmm::Tile bands = layout.bands();
    std::vector<int> met(bands.row * bands.inner * bands.col);
    std::set<std::pair<Index, Index>> begun;
    for (const Done& done : work) {
      if (done.task == spmm::clear) continue;
      const spmm::Tile a = layout.tile(layout.first(), done.blocks[0]);
      const spmm::Tile b = layout.tile(layout.second(), done.blocks[1]);
      const spmm::Tile c = layout.tile(spmm::product, done.blocks[2]);
      const bool is_first = begun.insert({done.rank, done.blocks[2]}).second;
      if (a.row != c.row || a.inner != b.inner || b.col != c.col || is_first != (done.task == spmm::multiply))
        return false;
      ++met.at((a.row * bands.inner + a.inner) * bands.col + b.col);
    }
    return met == std::vector<int>(met.size(), 1);
  });
}

TEST_CASE("the symmetric product covers each entry or its mirror image once") {
  constexpr Index features = 37;
  for (Index ranks = 1; ranks <= 64; ++ranks) {
    const Stated stated("gram", "samples=3 features=37 algorithm=symmetric" + every_factor("c", ranks));
    prove_all(stated, ranks, [&](const Settings& config, const std::vector<Done>& work) {
      const gram::Layout layout({3, features}, ranks, config);
      std::vector<int> met(features * features);
      for (const Done& done : work) {
        const auto [rows, cols] = layout.tile(done.blocks[0]);
        if (overlap(rows, layout.block(done.blocks[1])).size() != rows.size()) return false;
        if (overlap(cols, layout.block(done.blocks[2])).size() != cols.size()) return false;
        for (Index i = rows.begin; i < rows.end; ++i) {
          for (Index j = cols.begin; j < cols.end; ++j) {
            ++met[i * features + j];
            if (done.task != gram::square) ++met[j * features + i];
          }
        }
      }
      return met == std::vector<int>(met.size(), 1);
    });
  }
}

TEST_CASE("transposes stay within the groups of Theorem 6.4") {
  const auto group_sizes = [](Index ranks, Index ca, Index cb) {
    const spmm::Layout layout({.rows = 128, .inner = 8, .cols = 128}, ranks,
                              {{"algorithm", "inner-a"}, {"ca", ca}, {"cb", cb}});
    std::map<Index, Index> groups;
    for (Index rank = 0; rank < ranks; ++rank) {
      const std::vector<Index> members = transpose_group(layout, 128, rank).members;
      if (members.front() == rank) ++groups[std::ssize(members)];
    }
    REQUIRE(groups.rbegin()->first <= transpose_group_bound(layout));
    return groups;
  };
  CHECK(group_sizes(64, 8, 4) == std::map<Index, Index>{{4, 4}, {8, 6}});
  CHECK(group_sizes(16, 1, 1) == std::map<Index, Index>{{16, 1}});
  for (const Index ca : divisors(36)) {
    for (const Index cb : divisors(36)) group_sizes(36, ca, cb);
  }
  const std::string factors = every_factor("ca", 12) + every_factor("cb", 12);
  prove_all(Stated("spmm", "rows=30 cols=30 density=0.1 transpose=on" + factors), 12,
            [](const Settings& /*config*/, const std::vector<Done>& work) {
              return std::count_if(work.begin(), work.end(),
                                   [](const Done& done) { return done.task == spmm::add_transpose; }) == 12;
            });
}

TEST_CASE("pricing one rank of each class gives the counts of pricing them all") {
  const auto [kernel, keys] = GENERATE(table<std::string, std::string>(
      {{"nbody", "n=2880"}, {"spmm", "rows=2880 inner=5760 cols=2880 operands=dense-dense iterations=3"}}));
  const Stated stated(kernel, keys);
  for (const Index ranks : {1, 4, 6, 16, 24, 36, 64}) {
    for (const Settings& config : stated.configurations(ranks)) {
      const Prediction few =
          price(*stated.workload->schedule(ranks, config, Detail::summary), Detail::summary, {});
      const Prediction all =
          price(*stated.workload->schedule(ranks, config, Detail::blocks), Detail::blocks, {});
      INFO(to_string(config) << " on " << ranks << " ranks");
      const bool nested = !config.has("ca") || std::lcm(config.integer("ca"), config.integer("cb")) ==
                                                   replication(stated.kernel, config);
      REQUIRE(few.exact_counts == nested);
      if (!nested) continue;
      CHECK(few.counts.messages == all.counts.messages);
      CHECK(few.counts.words == all.counts.words);
      CHECK(few.counts.flops == all.counts.flops);
      CHECK(few.counts.memory_bytes == all.counts.memory_bytes);
      CHECK(few.seconds.total == Approx(all.seconds.total).epsilon(0.05));
    }
  }
}
