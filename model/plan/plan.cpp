#include <catune/model/plan/plan.hpp>

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <cmath>

namespace catune::model {
namespace {

/// "7", "2, 4, 6" or "2, 4, ..., 0"
std::string list(const Walk& walk, Index count) {
  if (count == 1 || walk.stride == 0 || walk.period == 1) return fmt::format("{}", walk.at(0));
  if (count > 4) return fmt::format("{}, {}, ..., {}", walk.at(0), walk.at(1), walk.at(count - 1));
  std::vector<Index> all(count);
  for (Index i = 0; i < count; ++i) all[i] = walk.at(i);
  return fmt::format("{}", fmt::join(all, ", "));
}

constexpr std::size_t most_listed = 4;

/// "40 words to rank 2, 8 to rank 4"
std::string sizes_text(const std::vector<Message>& messages, std::string_view way) {
  const Counts all = counts_of(messages);
  if (messages.size() > most_listed || all.messages != static_cast<double>(messages.size())) {
    return fmt::format("{} words in {} messages {} other ranks", format_count(std::round(all.words)),
                       format_count(std::round(all.messages)), way);
  }
  std::vector<std::string> each;
  each.reserve(messages.size());
  for (const Message& message : messages) {
    each.push_back(fmt::format("{}{} {} rank {}", format_count(std::round(message.words)),
                               each.empty() ? " words" : "", way, message.partner));
  }
  return fmt::format("{}", fmt::join(each, ", "));
}

std::string team_text(const Team& team) {
  return fmt::format("among {} ranks from rank {}{}", team.size, team.first,
                     team.stride > 1 ? fmt::format(", {} apart", team.stride) : "");
}

struct StepPrinter {
  const Vocabulary& names;
  Index rounds;

  std::string operator()(const Work& work) const {
    std::vector<std::string> blocks;
    blocks.reserve(work.blocks.size());
    for (const BlockRef& ref : work.blocks) {
      blocks.push_back(
          fmt::format("{}{}[{}]", ref.made ? "-> " : "", names.buffers[ref.buffer], list(ref.block, rounds)));
    }
    return fmt::format("{} {}", names.tasks[work.task], fmt::join(blocks, " "));
  }

  std::string operator()(const Shift& shift) const {
    const std::string& name = names.buffers[shift.buffer];
    std::vector<std::string> parts;
    if (shift.to != nobody) {
      parts.push_back(fmt::format("{}[{}] to rank {}", name, list(shift.sent, rounds), shift.to));
    }
    if (shift.from != nobody) {
      parts.push_back(fmt::format("{}[{}] from rank {}", name, list(shift.received, rounds), shift.from));
    }
    return fmt::format("shift {}", fmt::join(parts, ", "));
  }

  /// "outbox[3]: 40 words to rank 2, 8 to rank 4"
  std::string side(const std::vector<Message>& messages, std::string_view way) const {
    std::vector<std::string> blocks;
    for (const Message& message : messages) {
      const std::string block = fmt::format("{}[{}]", names.buffers[message.buffer], message.block);
      if (blocks.size() <= most_listed && std::ranges::find(blocks, block) == blocks.end())
        blocks.push_back(block);
    }
    if (blocks.size() > most_listed) blocks.back() = "...";
    return fmt::format("{}: {}", fmt::join(blocks, " "), sizes_text(messages, way));
  }

  std::string operator()(const Exchange& exchange) const {
    std::vector<std::string> sides;
    if (!exchange.sent.empty()) sides.push_back(side(exchange.sent, "to"));
    if (!exchange.received.empty()) sides.push_back(side(exchange.received, "from"));
    return sides.empty() ? "exchange nothing" : fmt::format("exchange {}", fmt::join(sides, "; "));
  }

  std::string operator()(const Collective& step) const {
    return fmt::format("{} {}[{}] {}", op_names[static_cast<int>(step.op)], names.buffers[step.buffer],
                       list(step.block, std::max(step.count, rounds)), team_text(step.team));
  }
};

struct SizedStepPrinter {
  const Vocabulary& names;

  static std::string words(Index count) { return format_count(static_cast<double>(count)) + " words"; }

  std::string operator()(const Work& work) const {
    const Load load = work.load.value_or(Load{});
    return fmt::format("{}: {} flops{}", names.tasks[work.task], format_count(load.flops),
                       load.streamed_bytes > 0 ? ", " + format_bytes(load.streamed_bytes) : "");
  }

  std::string operator()(const Shift& shift) const {
    const std::string sent = fmt::format("{} to rank {}", words(shift.sent.base), shift.to);
    const std::string received = fmt::format("{} from rank {}", words(shift.received.base), shift.from);
    if (shift.from == nobody) return "send " + sent;
    return shift.to == nobody ? "receive " + received : fmt::format("shift {}, {}", sent, received);
  }

  std::string operator()(const Exchange& exchange) const {
    std::vector<std::string> sides;
    if (!exchange.sent.empty()) sides.push_back(sizes_text(exchange.sent, "to"));
    if (!exchange.received.empty()) sides.push_back(sizes_text(exchange.received, "from"));
    return fmt::format("exchange {}", fmt::join(sides, "; "));
  }

  std::string operator()(const Collective& step) const {
    return fmt::format("{} {} {}", op_names[static_cast<int>(step.op)], words(step.count * step.block.base),
                       team_text(step.team));
  }
};

/// What is said of a loop above a stage.
std::string heading(const Loop& loop, Index stage, bool steered) {
  if (steered) {
    if (stage != loop.stages.begin || loop.stages.size() == 0) return "";
    return fmt::format("-- {}, {}:\n", loop.name,
                       loop.times == 1 ? "once" : fmt::format("about {} times", loop.times));
  }
  if (loop.times <= 1) return "";
  if (stage == loop.stages.begin) return fmt::format("-- {} times:\n", loop.times);
  return stage == loop.stages.end ? "-- then:\n" : "";
}

}  // namespace

Counts counts_of(const std::vector<Message>& messages) {
  Counts counts;
  for (const Message& message : messages) {
    counts.messages += message.alike;
    counts.words += message.alike * message.words;
  }
  return counts;
}

std::array<int, most_buffers> receive_slots(const Plan& plan) {
  std::array<Index, most_buffers> arrivals{};
  std::array<bool, most_buffers> broadcast{};
  for (const Stage& stage : plan.stages) {
    for (const Step& step : stage.steps) {
      if (const auto* shift = std::get_if<Shift>(&step); shift != nullptr && shift->from != nobody) {
        arrivals[shift->buffer] += stage.rounds;
      }
      if (const auto* work = std::get_if<Work>(&step)) {
        for (const BlockRef& ref : work->blocks) arrivals[ref.buffer] += ref.made ? stage.rounds : 0;
      }
      const auto* collective = std::get_if<Collective>(&step);
      if (collective == nullptr || collective->op != Op::broadcast) continue;
      // Blocks and roots repeat together, so the first two rounds tell whether any block comes from outside.
      for (Index round = 0; round < std::min<Index>(stage.rounds, 2); ++round) {
        broadcast[collective->buffer] |=
            std::none_of(plan.holdings.begin(), plan.holdings.end(), [&](const Holding& holding) {
              return holding.buffer == collective->buffer &&
                     position_in(holding, collective->block.at(round)) >= 0;
            });
      }
    }
  }
  std::array<int, most_buffers> slots{};
  for (Buffer buffer = 0; buffer < most_buffers; ++buffer) {
    slots[buffer] = static_cast<int>(std::clamp<Index>(arrivals[buffer], broadcast[buffer] ? 1 : 0, 2));
  }
  return slots;
}

Index position_in(const Holding& holding, Index block) {
  const Walk& walk = holding.blocks;
  if (block < walk.base || block >= walk.base + walk.period) return -1;
  const Index ahead = wrap(block - walk.base - walk.first, walk.period);
  const Index stride = std::max<Index>(walk.stride, 1);
  return ahead % stride == 0 && ahead / stride < holding.count ? ahead / stride : -1;
}

std::string to_string(const Plan& plan, const Vocabulary& names) {
  std::string text = fmt::format("{:<10}", "holds");
  for (const Holding& holding : plan.holdings) {
    if (holding.count == 0 || plan.is_sized) continue;
    text += fmt::format(" {}[{}]", names.buffers[holding.buffer], list(holding.blocks, holding.count));
  }
  text = plan.is_sized ? "" : text + '\n';
  for (Index s = 0; s < std::ssize(plan.stages); ++s) {
    const Stage& stage = plan.stages[s];
    for (const Loop& loop : plan.loops) text += heading(loop, s, plan.steered);
    if (stage.rounds == 0) continue;
    std::string_view purpose = purpose_names[static_cast<int>(stage.purpose)];
    std::string lead = stage.rounds > 1 ? fmt::format("{} x ", stage.rounds) : "";
    for (const Step& step : stage.steps) {
      const auto* team = std::get_if<Collective>(&step);
      if (plan.is_sized && team != nullptr && team->team.size == 1) continue;
      const bool hidden = stage.overlap && is_point_to_point(step);
      text += fmt::format("{:<10} {}{}{}\n", purpose, lead, hidden ? "meanwhile " : "",
                          plan.is_sized ? std::visit(SizedStepPrinter{names}, step)
                                        : std::visit(StepPrinter{names, stage.rounds}, step));
      purpose = "";
      lead.assign(lead.size(), ' ');
    }
  }
  return text;
}

}  // namespace catune::model
