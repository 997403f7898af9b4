#include <catune/model/pricing/script.hpp>

#include <algorithm>
#include <cmath>
#include <map>
#include <numeric>

#include <catune/model/machine/placement.hpp>
#include <catune/model/pricing/transfers.hpp>

namespace catune::model {

double message_slowdown(const Machine& machine, Index ranks, Index from, Index to, double bytes) {
  const Index node = machine.ranks_per_node;
  if (from / node == to / node) ranks = std::min(node, ranks);
  return shift_time(machine, ranks, ring_distance(from, to, ranks), bytes).slowdown;
}

void add_collective(Op op, const Team& team, Index root, Index words, std::span<const Index> parts,
                    std::span<const Index> members, const StepTime& probed, ReplayStep& out) {
  for (const Transfer& transfer : transfers(op, team, root, words, parts, probed.algorithm)) {
    out.actions.push_back({transfer.sends ? Action::send : Action::receive, members[transfer.partner],
                           static_cast<double>(transfer.words * bytes_per_word), probed.slowdown});
    if (transfer.waits) out.actions.push_back({Action::wait});
  }
}

ScheduleScript::ScheduleScript(const Schedule& schedule, const Machine& machine, std::span<const Index> times)
    : schedule_(schedule), machine_(machine) {
  // Every plan has the same collectives in the same order, so their count and a team's first rank name it.
  std::map<std::pair<Index, Index>, Index> numbers;
  for (Index rank = 0; rank < schedule.ranks(); ++rank) {
    RankCursor& cursor = cursors_.emplace_back(schedule.plan(rank));
    for (std::size_t loop = 0; loop < times.size(); ++loop) cursor.plan.loops[loop].times = times[loop];
    cursor.teams.resize(cursor.plan.stages.size());
    Index collectives = 0;
    for (std::size_t s = 0; s < cursor.teams.size(); ++s) {
      const std::vector<Step>& steps = cursor.plan.stages[s].steps;
      for (std::size_t i = 0; i < steps.size(); ++i) {
        const auto* step = std::get_if<Collective>(&steps[i]);
        if (step == nullptr) continue;
        const auto [number, is_new] =
            numbers.try_emplace({collectives++, step->team.first}, std::ssize(teams_));
        const auto words = [&](Index block) { return std::llround(schedule.words(step->buffer, block)); };
        if (is_new) teams_.push_back({std::vector<Index>(step->team.size), gathered_parts(*step, words)});
        teams_[number->second].ranks.at(step->team.position) = rank;
        cursor.teams[s].resize(steps.size());
        cursor.teams[s][i] = number->second;
      }
    }
  }
}

std::vector<Index> ScheduleScript::cores() const {
  const Index ranks = schedule_.ranks();
  const std::vector<Index> grouped =
      schedule_.grouped() ? cores_by_switch(machine_, ranks) : std::vector<Index>{};
  std::vector<Index> all(ranks);
  for (Index rank = 0; rank < ranks; ++rank)
    all[rank] = grouped.empty() ? schedule_.core(rank) : grouped[schedule_.core(rank)];
  return all;
}

bool ScheduleScript::next(Index rank, ReplayStep& out) {
  RankCursor& cursor = cursors_[rank];
  PlanCursor& at = cursor.at;
  if (!at.advance()) return false;
  const auto [local, messages] = at.group();
  out.actions.clear();
  out.purpose = cursor.plan.stages[at.stage()].purpose;
  out.team = nobody;
  const auto* step = std::get_if<Collective>(&at.step(local.begin));
  out.is_collective = step != nullptr;
  if (out.is_collective) {
    out.team = cursor.teams[at.stage()][local.begin];
    add(*step, at.round(), out);
    return true;
  }

  double seconds = 0;
  for (Index i = local.begin; i < local.end; ++i)
    seconds += seconds_of(std::get<Work>(at.step(i)), at.round());
  for (Index i = messages.begin; i < messages.end; ++i) {
    if (const auto* shift = std::get_if<Shift>(&at.step(i))) add(rank, *shift, at.round(), out);
    if (const auto* exchange = std::get_if<Exchange>(&at.step(i))) add(rank, *exchange, out);
  }
  const bool shifts = messages.size() > 0;

  // Where messages move only while a rank waits, it is as if they had started that much later.
  const double beside = shifts ? seconds * outer_network(machine_, schedule_.ranks()).overlap : 0;
  if (beside < seconds) out.actions.insert(out.actions.begin(), {Action::work, nobody, seconds - beside});
  if (beside > 0) out.actions.push_back({Action::work, nobody, beside});
  if (shifts) out.actions.push_back({Action::wait});
  return true;
}

void ScheduleScript::add(Index rank, const Shift& shift, Index round, ReplayStep& out) const {
  if (shift.from != nobody) out.actions.push_back({Action::receive, shift.from});
  if (shift.to != nobody) add_send(rank, shift.to, schedule_.words(shift.buffer, shift.sent.at(round)), out);
}

void ScheduleScript::add(Index rank, const Exchange& exchange, ReplayStep& out) const {
  for (const Message& message : exchange.received) out.actions.push_back({Action::receive, message.partner});
  for (const Message& message : exchange.sent) add_send(rank, message.partner, message.words, out);
  const Index partners = std::min(std::ssize(exchange.sent), schedule_.ranks() - 1);
  if (partners <= 2) return;
  // Each of many messages takes work at both ends, which the probes of an all-to-all show and those of a
  // shift do not.
  const double bytes = bytes_per_word * counts_of(exchange.sent).words;
  const Team team{.size = partners + 1};
  const double crowded = collective_time(machine_, schedule_.ranks(), Op::alltoall, team,
                                         bytes + bytes / static_cast<double>(partners))
                             .slowdown;
  for (Action& send : std::span(out.actions).last(exchange.sent.size()))
    send.slowdown = std::max(send.slowdown, crowded);
}

void ScheduleScript::add_send(Index rank, Index partner, double words, ReplayStep& out) const {
  const double bytes = bytes_per_word * words;
  const double slowdown =
      message_slowdown(machine_, schedule_.ranks(), schedule_.core(rank), schedule_.core(partner), bytes);
  out.actions.push_back({Action::send, partner, bytes, slowdown});
}

void ScheduleScript::add(const Collective& step, Index round, ReplayStep& out) const {
  const Members& members = teams_[out.team];
  out.team_size = step.team.size;
  if (step.team.size == 1) return;
  const Index words = members.parts.empty()
                          ? std::llround(schedule_.words(step.buffer, step.block.at(round)))
                          : std::accumulate(members.parts.begin(), members.parts.end(), Index{0});
  const StepTime probed =
      collective_time(machine_, schedule_.ranks(), step.op, on_cores(step.team, schedule_),
                      static_cast<double>(words * bytes_per_word));
  add_collective(step.op, step.team, step.root.at(round), words, members.parts, members.ranks, probed, out);
}

double ScheduleScript::seconds_of(const Work& work, Index round) const {
  if (work.load) return work_time(machine_, *work.load).seconds;
  std::array<Index, most_work_blocks> blocks{};
  for (std::size_t i = 0; i < work.blocks.size(); ++i) blocks.at(i) = work.blocks[i].block.at(round);
  return work_time(machine_, schedule_.load(work.task, std::span(blocks).first(work.blocks.size()))).seconds;
}

}  // namespace catune::model
