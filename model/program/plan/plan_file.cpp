// Reading the `plan` of a YAML file.
#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <set>

#include <catune/model/program/key_sections.hpp>
#include <catune/model/program/plan/scope.hpp>
#include <catune/model/workload.hpp>

namespace catune::model::program {
namespace {

using Fields = std::vector<std::string>;

const Fields message_kinds{"shift", "send", "receive"};

Fields step_kinds() {
  Fields choices{"work", "shift", "send", "receive", "exchange"};
  choices.insert(choices.end(), op_names.begin(), op_names.end());
  choices.emplace_back("steps");
  return choices;
}

/// The one key of a mapping that says what it is.
std::string kind_of(const YamlReader& yaml, const Fields& choices) {
  if (!yaml.is_mapping())
    yaml.fail(fmt::format("a step is a mapping with one of: {}", fmt::join(choices, ", ")));
  for (const auto& [key, value] : yaml.entries()) {
    if (key.ends_with(')')) value.fail("within braces a comma ends a value; put the formula in quotes");
  }
  Fields given;
  std::ranges::copy_if(choices, std::back_inserter(given),
                       [&](const std::string& kind) { return yaml.has(kind); });
  if (given.size() > 1)
    yaml[given[1]].fail(fmt::format("{} and {} are two steps; begin each with a dash", given[0], given[1]));
  if (!given.empty()) return given.front();
  if (yaml.has("loop") && std::ranges::count(choices, "steps") > 0) yaml.fail("this loop has no steps");
  const auto entries = yaml.entries();
  yaml.fail(unknown_name("step", entries.empty() ? "" : entries.front().first, choices));
}

Fields joined(Fields fields, const Fields& more) {
  fields.insert(fields.end(), more.begin(), more.end());
  return fields;
}

/// What a collective outside all loops is taken to be for.
Purpose usual_purpose(Op op) {
  switch (op) {
    case Op::broadcast:
    case Op::allgather: return Purpose::replicate;
    case Op::alltoall: return Purpose::transpose;
    default: return Purpose::collect;
  }
}

std::string canonical(const YamlReader& yaml) {
  std::string text;
  if (yaml.is_mapping()) {
    for (const auto& [key, value] : yaml.entries()) text += fmt::format("{}:{},", key, canonical(value));
  } else if (yaml.is_list()) {
    for (const YamlReader& item : yaml.items()) text += canonical(item) + ',';
  } else {
    std::erase(text = yaml.text(), ' ');
  }
  return '{' + text + '}';
}

class PlanReader {
 public:
  explicit PlanReader(const std::vector<Key>& keys) : scope_(keys) {
    std::ranges::copy_if(keys, std::back_inserter(problem_),
                         [](const Key& key) { return key.role == Role::problem; });
  }

  WrittenPlan read(const YamlReader& yaml) {
    yaml.allow_only({"grid", "let", "memory_words", "bound", "steps"});
    const auto axes = yaml["grid"].entries();
    if (axes.empty()) yaml["grid"].fail("a grid needs an axis, as in {i: ranks}");
    for (const auto& [name, side] : axes) scope_.add_axis(name, side);
    scope_.add_rank();
    plan_.names = scope_.add_names(yaml);
    for (const auto& [name, side] : axes) {
      plan_.grid.push_back({name, scope_.read(side)});
      require_uniform(plan_.grid.back().side, "a side of the grid", "");
    }
    plan_.memory_words = scope_.read_optional(yaml, "memory_words");
    if (yaml.has("bound")) plan_.bound = read_bound(yaml["bound"]);
    Contents contents;
    plan_.steps = read_steps(yaml["steps"], {}, contents);
    plan_.uses = scope_.take_uses();
    plan_.has_one_way_message = contents.has_one_way_message;
    for (const char* key : {"grid", "let", "steps"})
      plan_.canonical_text += yaml.has(key) ? canonical(yaml[key]) : "";
    return std::move(plan_);
  }

 private:
  /// What the blocks around a step pass down.
  struct Surroundings {
    std::size_t blocks = 0;
    std::size_t loops = 0;
    bool is_selective = false;  ///< only some ranks take part
    std::optional<Purpose> purpose;
  };
  /// What the steps of a block pass up.
  struct Contents {
    std::set<Purpose> purposes;  ///< of its communication
    bool needs_stages = false;   ///< it has a loop, or a collective that only some ranks enter
    bool has_one_way_message = false;
    std::vector<Expression> conditions;
  };

  WrittenBound read_bound(const YamlReader& yaml) {
    yaml.allow_only({"statement", "ranges", "share"});
    Scope scope(problem_);
    WrittenBound bound{.share = scope.read_optional(yaml, "share")};
    Fields loops;
    for (const auto& [name, range] : yaml["ranges"].entries()) {
      loops.push_back(name + "=2");
      bound.ranges.push_back(scope.read(range));
    }

    bound.nest =
        yaml["statement"].read_with([&](const std::string& text) { return read_loop_nest(text, loops); });
    return bound;
  }

  std::vector<WrittenStep> read_steps(const YamlReader& yaml, const Surroundings& around,
                                      Contents& contents) {
    if (!yaml.is_list() || yaml.items().empty()) yaml.fail("steps is a list; begin each step with a dash");
    std::vector<WrittenStep> steps;
    for (const YamlReader& item : yaml.items()) {
      const bool follows_work = !steps.empty() && std::holds_alternative<WrittenWork>(steps.back().action);
      steps.push_back(read_step(item, around, contents));
      if (item.has("overlap") && !follows_work) {
        item["overlap"].fail(
            "overlap needs work as the step before; to hide several messages, list them in one exchange");
      }
    }
    return steps;
  }

  WrittenStep read_step(const YamlReader& yaml, Surroundings around, Contents& contents) {
    const std::string kind = kind_of(yaml, step_kinds());
    WrittenStep step{.condition = scope_.read_condition(yaml, "if"), .place = yaml.with_place("")};
    if (step.condition) contents.conditions.push_back(*step.condition);
    around.is_selective |= step.condition && (step.condition->uses & any_axis) != 0;
    if (yaml.has("purpose")) {
      const Fields names(purpose_names.begin(), purpose_names.end());
      around.purpose =
          static_cast<Purpose>(std::ranges::find(names, read_choice(yaml, "purpose", names)) - names.begin());
    }
    step.purpose = around.purpose.value_or(Purpose::propagate);
    const Fields common{kind, "if", "purpose"};
    if (kind == "steps") {
      step.action = read_block(yaml, common, around, contents);
    } else if (kind == "work") {
      step.action = read_work(yaml, common);
    } else if (const auto* op = std::ranges::find(op_names, kind); op != op_names.end()) {
      const auto which = static_cast<Op>(op - op_names.begin());
      step.action = read_collective(yaml, which, common);
      if (!around.purpose && around.loops == 0) step.purpose = usual_purpose(which);
      contents.purposes.insert(step.purpose);
      contents.needs_stages |= around.is_selective;
    } else {
      step.action = read_exchange(yaml, kind, joined(common, {"overlap"}), contents);
      contents.purposes.insert(step.purpose);
    }
    return step;
  }

  Block read_block(const YamlReader& yaml, const Fields& common, Surroundings around, Contents& outer) {
    yaml.allow_only(joined(common, {"loop", "let"}));
    if (++around.blocks > most_nesting)
      yaml.fail(fmt::format("lists of steps nest at most {} deep", most_nesting));
    const std::size_t outer_names = scope_.size();
    const Uses index = Uses{1} << (most_axes + around.loops);
    Block block;
    if (const std::optional<YamlReader> loop = yaml.find("loop")) {
      if (loop->is_mapping() && loop->entries().size() != 1)
        loop->fail("a loop is a number of rounds, or one index with it, as in {k: q}");
      if (loop->is_mapping()) block.index = loop->entries().front().first;
      block.times = scope_.read(loop->is_mapping() ? loop->entries().front().second : *loop);
      require_uniform(*block.times, "the rounds of a loop", "give it the most, and its steps an if");
      scope_.add_index(block.index, around.loops++, *loop);
    }
    block.names = scope_.add_names(yaml);

    const Uses before = scope_.take_uses();
    Contents own;
    block.steps = read_steps(yaml["steps"], around, own);
    const Uses inside = scope_.take_uses();
    scope_.note_uses(before | inside);
    for (const Expression& condition : own.conditions) {
      if (block.times && (condition.uses & index) != 0 && (condition.uses & any_axis) == 0 &&
          condition.formula.reach() <= scope_.size())
        block.round_conditions.push_back(condition);
      outer.conditions.push_back(condition);
    }
    scope_.leave(outer_names);

    block.must_unroll = block.times && ((inside & index) != 0 || own.has_one_way_message);
    if (!own.needs_stages && own.purposes.size() <= 1)
      block.flat_purpose = own.purposes.empty() ? Purpose::propagate : *own.purposes.begin();
    outer.purposes.merge(own.purposes);
    outer.needs_stages |= own.needs_stages || block.times;
    outer.has_one_way_message |= own.has_one_way_message;
    return block;
  }

  WrittenWork read_work(const YamlReader& yaml, const Fields& common) {
    yaml.allow_only(joined(common, {"name", "kernel", "shape", "bytes", "working_set_bytes"}));
    WrittenWork work{static_cast<int>(plan_.tasks.size()), scope_.read(yaml["work"]),
                     scope_.read_optional(yaml, "bytes"), scope_.read_optional(yaml, "working_set_bytes")};
    if (yaml.has("kernel") || yaml.has("shape")) read_local_kernel(yaml, work);
    plan_.tasks.push_back(yaml.has("name")         ? yaml["name"].text()
                          : work.kernel != nullptr ? work.kernel->name
                                                   : "work");
    if (std::ranges::any_of(plan_.tasks.back(), [](unsigned char letter) { return letter < ' '; }))
      yaml["name"].fail("the name of work is one line");
    return work;
  }

  void read_local_kernel(const YamlReader& yaml, WrittenWork& work) {
    Fields names;
    for (const LocalKernel& kernel : local_kernels()) names.push_back(kernel.name);
    const std::string name = yaml["kernel"].text();
    const auto found = std::ranges::find(names, name);
    if (found == names.end()) yaml["kernel"].fail(unknown_name("local kernel", name, names));
    work.kernel = &local_kernels()[found - names.begin()];
    if (std::ranges::count(plan_.local_kernels, work.kernel) == 0) plan_.local_kernels.push_back(work.kernel);

    Fields axes;
    for (const Axis& axis : work.kernel->axes) axes.push_back(axis.name);
    if (!yaml.has("shape"))
      yaml["kernel"].fail(fmt::format("{} needs a shape with: {}", name, fmt::join(axes, ", ")));
    yaml["shape"].allow_only(axes);
    for (const std::string& axis : axes) work.shape.push_back(scope_.read(yaml["shape"][axis]));
  }

  WrittenCollective read_collective(const YamlReader& yaml, Op op, const Fields& common) {
    const bool has_root = op == Op::broadcast || op == Op::reduce || op == Op::gather;
    yaml.allow_only(joined(common, has_root ? Fields{"along", "root"} : Fields{"along"}));
    WrittenCollective step{op, 0, scope_.read(yaml[common.front()]), scope_.read_optional(yaml, "root")};
    if (!yaml.has("along")) step.axes = scope_.all_axes();
    for (const YamlReader& axis : yaml.has("along") ? yaml["along"].items() : std::vector<YamlReader>{})
      step.axes |= Uses{1} << scope_.axis(axis.text(), axis);
    if (step.axes == 0) yaml["along"].fail("along names no axis; leave it out for the whole grid");
    return step;
  }

  WrittenExchange read_exchange(const YamlReader& yaml, const std::string& kind, const Fields& common,
                                Contents& contents) {
    WrittenExchange step{.overlap = scope_.read_condition(yaml, "overlap")};
    if (step.overlap) require_uniform(*step.overlap, "overlap", "");
    if (kind == "exchange") {
      yaml.allow_only(common);
      for (const YamlReader& item : yaml[kind].items()) {
        const std::string own = kind_of(item, message_kinds);
        step.messages.push_back(read_message(item, own, {own, "if"}));
        step.messages.back().condition = scope_.read_condition(item, "if");
        if (const MaybeExpression& condition = step.messages.back().condition)
          contents.conditions.push_back(*condition);
      }
      if (step.messages.empty()) yaml[kind].fail("an exchange lists shifts, sends and receives");
    } else {
      step.messages.push_back(read_message(yaml, kind, common));
    }
    contents.has_one_way_message |= !std::ranges::all_of(step.messages, &WrittenMessage::is_shift);
    return step;
  }

  WrittenMessage read_message(const YamlReader& yaml, const std::string& kind, const Fields& common) {
    const bool sends = kind != "receive";
    const bool receives = kind != "send";
    yaml.allow_only(joined(common, !receives ? Fields{"to", "wrap"}
                                   : !sends  ? Fields{"from", "wrap"}
                                             : Fields{"by", "to", "from", "receives", "wrap"}));
    const bool has_offset = yaml.has("by");
    if (sends && receives && (has_offset == yaml.has("to") || has_offset == yaml.has("from")))
      yaml[kind].fail("a shift has either by, as in {i: 1}, or both to and from");
    WrittenMessage message{.wraps = scope_.read_condition(yaml, "wrap"), .place = yaml.with_place("")};
    if (message.wraps) scope_.note_uses(scope_.all_axes());
    const Expression words = scope_.read(yaml[kind]);
    if (sends) message.sent = {words, has_offset ? read_partner(yaml["by"], 1) : read_partner(yaml["to"], 0)};
    if (!receives) return message;
    message.received = {scope_.read_optional(yaml, "receives").value_or(words),
                        has_offset ? read_partner(yaml["by"], -1) : read_partner(yaml["from"], 0)};
    return message;
  }

  Partner read_partner(const YamlReader& yaml, Index direction) {
    if (!yaml.is_mapping() || yaml.entries().empty())
      yaml.fail(
          fmt::format("a partner is given by axes of the grid, as in {{{}: 1}}", plan_.grid.front().name));
    Partner partner{.direction = direction};
    for (const auto& [name, formula] : yaml.entries())
      partner.axes.emplace_back(scope_.axis(name, formula), scope_.read(formula));
    // One rank of a line is its own partner.
    if (direction == 0) scope_.note_uses(scope_.all_axes());
    return partner;
  }

  Scope scope_;
  std::vector<Key> problem_;
  WrittenPlan plan_;
};

}  // namespace

WrittenPlan read_plan(const YamlReader& yaml, const std::vector<Key>& keys) {
  return PlanReader(keys).read(yaml);
}

}  // namespace catune::model::program
