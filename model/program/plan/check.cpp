#include <catune/model/program/plan/check.hpp>

#include <fmt/format.h>

#include <algorithm>
#include <map>
#include <numeric>
#include <set>

#include <catune/model/error.hpp>
#include <catune/model/program/plan/expansion.hpp>

namespace catune::model::program {
namespace {

/// "line 12", from "cannon.yaml:12: "
std::string line_of(std::string_view place) {
  place = place.substr(0, place.rfind(':'));
  return fmt::format("line {}", place.substr(place.rfind(':') + 1));
}

class PlanChecker {
 public:
  PlanChecker(const Instance& instance, const RankGrid& grid) : instance_(instance), grid_(grid) {}

  /// Returns the rank's partners.
  std::vector<Index> add_rank(Index rank) {
    std::vector<Index> partners;
    if (!ranks_.insert(rank).second) return partners;
    for (const Call& call : calls_of(instance_, grid_, rank)) {
      entries_.push_back({call, rank});
      partners.push_back(call.partner);
    }
    return partners;
  }

  Index ranks() const { return std::ssize(ranks_); }

  void check() {
    // The calls that may meet: those of one team in one step, or of one sender with one receiver.
    std::vector<Entry*> sorted;
    for (Entry& entry : entries_) {
      if (entry.kind == Call::collective || ranks_.contains(entry.partner)) sorted.push_back(&entry);
    }
    std::ranges::stable_sort(sorted, {},
                             [](const Entry* entry) { return std::pair(entry->group(), entry->kind); });
    for (auto begin = sorted.begin(); begin != sorted.end();) {
      const auto end = std::find_if(begin, sorted.end(),
                                    [&](const Entry* entry) { return entry->group() != (*begin)->group(); });
      (*begin)->kind == Call::collective ? match_team({begin, end}) : match_pair({begin, end});
      begin = end;
    }
    if (fault_.first != nullptr) throw PlanError(describe_fault());
    if (crosses_steps_ && ranks() == grid_.size()) refuse_deadlock();
  }

 private:
  struct Entry : Call {
    Index rank = 0;
    Index meeting = nobody;

    std::array<Index, 3> group() const {
      if (kind == collective) return {0, position, partner};
      return kind == send ? std::array<Index, 3>{1, rank, partner} : std::array<Index, 3>{1, partner, rank};
    }
    const std::string& place() const { return message != nullptr ? message->place : step->place; }
  };
  using Entries = std::span<Entry* const>;
  using Waits = std::map<Index, const Entry*>;  ///< by rank, the call that it is stuck in

  /// `other` is null if `entry` has no counterpart.
  void note_fault(const Entry& entry, const Entry* other) {
    // Of two faults in one step, a send without a receive says more than a receive without a send.
    const auto order = [](const Entry& each) { return std::pair(each.position, each.kind); };
    if (fault_.first == nullptr || order(entry) < order(*fault_.first)) fault_ = {&entry, other};
  }

  void add_meeting(Entries members) {
    for (Entry* member : members) member->meeting = std::ssize(meetings_);
    meetings_.emplace_back(members.begin(), members.end());
  }

  void match_team(Entries members) {
    const Entry& first = *members.front();
    for (const Entry* member : members) {
      if (member->words != first.words || member->root != first.root) return note_fault(first, member);
    }
    if (first.words != nobody) add_meeting(members);
  }

  /// Messages between two ranks are received in the order in which they are sent.
  void match_pair(Entries calls) {
    const auto count = static_cast<std::size_t>(std::ranges::count(calls, Call::send, &Entry::kind));
    const Entries sends = calls.first(count);
    const Entries receives = calls.subspan(count);
    for (std::size_t i = 0; i < std::max(sends.size(), receives.size()); ++i) {
      if (i == receives.size()) return note_fault(*sends[i], nullptr);
      if (i == sends.size()) return note_fault(*receives[i], nullptr);
      const Entry& send = *sends[i];
      const Entry& receive = *receives[i];
      if (send.position != receive.position && (send.message->is_shift() || receive.message->is_shift()))
        return note_fault(send.position < receive.position ? send : receive, nullptr);
      if (send.words != receive.words) return note_fault(send, &receive);
      crosses_steps_ |= send.position != receive.position;
      add_meeting(std::array{sends[i], receives[i]});
    }
  }

  std::string name_of(Index rank) const { return rank_text(instance_.plan, rank, grid_.coordinates(rank)); }
  std::string round_of(const Entry& entry) const { return round_at(instance_, grid_, entry.position); }

  static std::string_view step_name(const Entry& entry) {
    if (entry.kind == Call::collective)
      return op_names[static_cast<int>(std::get<WrittenCollective>(entry.step->action).op)];
    return entry.message->is_shift() ? "shift" : entry.kind == Call::send ? "send" : "receive";
  }

  std::string describe_team_fault(const Entry& first, const Entry& other) const {
    const auto part = [&](const Entry& each) {
      return name_of(each.rank) + (each.words == nobody         ? " stays out"
                                   : first.words != other.words ? fmt::format(" has {} words", each.words)
                                                                : fmt::format(" has root {}", each.root));
    };
    return fmt::format("the members of this {} disagree{}: {}, and {}", step_name(first), round_of(first),
                       part(first), part(other));
  }

  std::string describe_message_fault(const Entry& entry, const Entry* other) const {
    const std::string own = fmt::format(
        "{} {} {} words {} {}{}", name_of(entry.rank), entry.kind == Call::send ? "sends" : "expects",
        entry.words, entry.kind == Call::send ? "to" : "from", name_of(entry.partner), round_of(entry));
    if (other == nullptr) {
      return entry.kind == Call::send ? "a send with no receive: " + own : "a receive with no send: " + own;
    }
    const std::string there = other->message == entry.message && other->position == entry.position
                                  ? ""
                                  : fmt::format(" on {}{}", line_of(other->place()), round_of(*other));
    return fmt::format("a mismatched size: {}, but that rank expects {}{}", own, other->words, there);
  }

  std::string describe_fault() const {
    const auto [entry, other] = fault_;
    const bool is_team = entry->kind == Call::collective;
    const bool lacks_size = !is_team && other != nullptr && entry->message->is_shift();
    return entry->place() +
           (is_team ? describe_team_fault(*entry, *other) : describe_message_fault(*entry, other)) +
           instance_.label() + (lacks_size ? "; a shift states what arrives under receives" : "");
  }

  /// Lets each rank go on as soon as all members have come to each meeting of its present step.
  void refuse_deadlock() const {
    std::vector<std::vector<const Entry*>> own(grid_.size());
    for (const Entry& entry : entries_) {
      if (entry.meeting != nobody) own[entry.rank].push_back(&entry);
    }
    std::vector<std::size_t> entered(own.size());  // calls of each rank
    std::vector<Index> unfinished(own.size());
    std::vector<std::size_t> arrivals(meetings_.size());
    std::vector<Index> ready(own.size());
    std::iota(ready.begin(), ready.end(), 0);
    while (!ready.empty()) {
      const Index rank = ready.back();
      ready.pop_back();
      const std::size_t begin = entered[rank];
      std::size_t& end = entered[rank];
      while (end < own[rank].size() && own[rank][end]->position == own[rank][begin]->position) ++end;
      unfinished[rank] = static_cast<Index>(end - begin);
      for (const Entry* call : std::span(own[rank]).subspan(begin, end - begin)) {
        if (++arrivals[call->meeting] < meetings_[call->meeting].size()) continue;
        for (const Entry* member : meetings_[call->meeting]) {
          if (--unfinished[member->rank] == 0) ready.push_back(member->rank);
        }
      }
    }

    Waits waits;
    for (Index rank = 0; rank < grid_.size(); ++rank) {
      for (std::size_t i = entered[rank]; unfinished[rank] > 0 && !waits.contains(rank);) {
        const Entry* call = own[rank][--i];
        if (arrivals[call->meeting] < meetings_[call->meeting].size()) waits[rank] = call;
      }
    }
    if (!waits.empty()) throw PlanError(describe_deadlock(waits));
  }

  /// A member of the call's meeting that waits in an earlier step.
  Index awaited(const Entry& call, const Waits& waits) const {
    return (*std::ranges::find_if(
                meetings_[call.meeting],
                [&](const Entry* member) { return waits.at(member->rank)->position < member->position; }))
        ->rank;
  }

  std::string describe_deadlock(const Waits& waits) const {
    constexpr std::size_t most_named = 3;
    std::vector<Index> chain;
    std::set<Index> seen;
    Index rank = waits.begin()->first;
    for (; seen.insert(rank).second; rank = awaited(*waits.at(rank), waits)) chain.push_back(rank);
    chain.erase(chain.begin(), std::ranges::find(chain, rank));

    std::string text = fmt::format("{}a deadlock: {}", waits.at(rank)->place(), name_of(rank));
    for (std::size_t i = 0; i < std::min(chain.size(), most_named); ++i) {
      const Entry& call = *waits.at(chain[i]);
      text += fmt::format("{} waits in the {} on {}{} for {}", i == 0 ? "" : ", which", step_name(call),
                          line_of(call.place()), round_of(call), name_of(chain[(i + 1) % chain.size()]));
    }
    if (chain.size() > most_named) text += fmt::format(", and so on around {} ranks", chain.size());
    return text + instance_.label() + "; a shift or an exchange sends and receives at once";
  }

  const Instance& instance_;
  const RankGrid& grid_;
  std::set<Index> ranks_;
  std::vector<Entry> entries_;  ///< each rank's in order
  std::vector<std::vector<const Entry*>> meetings_;
  std::pair<const Entry*, const Entry*> fault_;
  bool crosses_steps_ = false;  ///< without that, all ranks move in step and none can be stuck
};

}  // namespace

void check_plan(const Instance& instance, const RankGrid& grid, double most_steps) {
  const double affordable = most_steps / step_counts(instance, grid).checked;
  PlanChecker checker(instance, grid);
  if (static_cast<double>(grid.size()) <= affordable) {
    for (Index rank = 0; rank < grid.size(); ++rank) checker.add_rank(rank);
    return checker.check();
  }
  const auto has_room = [&] { return static_cast<double>(checker.ranks() + 1) <= affordable; };
  for (const RankClass& sample : grid.samples(false)) {
    if (sample.rank >= grid.size() || !has_room()) continue;
    for (const Index partner : checker.add_rank(sample.rank)) {
      if (has_room()) checker.add_rank(partner);
    }
  }
  checker.check();
}

}  // namespace catune::model::program
