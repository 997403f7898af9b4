#include <catune/model/program/kernel.hpp>

#include <fmt/format.h>

#include <algorithm>

#include <catune/model/error.hpp>
#include <catune/model/program/plan/check.hpp>
#include <catune/model/program/plan/schedule.hpp>
#include <catune/model/program/space.hpp>

namespace catune::model::program {
namespace {

class ProgramWorkload final : public Workload {
 public:
  ProgramWorkload(std::shared_ptr<const Definition> definition, Settings problem)
      : definition_(std::move(definition)), problem_(std::move(problem)) {
    space(1);  // refuses a problem that lacks a key
  }

  const Settings& problem() const { return problem_; }

  std::vector<Settings> enumerate(Index ranks, const Narrowing& narrowing, Search /*search*/) const override {
    return space(ranks).configurations(narrowing);
  }

  std::unique_ptr<Schedule> build_schedule(Index ranks, const Settings& config,
                                           Detail detail) const override {
    if (definition_->plan) return written_schedule(space(ranks).instance(config), detail);
    throw UsageError(fmt::format(
        "{} is an external program, and this needs the plans of one of catune's kernels", definition_->name));
  }

  double detail_effort(Index ranks, const Settings& config) const override {
    return definition_->plan ? written_effort(space(ranks).instance(config)) : 0;
  }

  double summary_effort() const override {
    const Uses uses = definition_->plan ? definition_->plan->uses : 0;
    return 3 * ((uses & any_axis) != 0 ? 5 : 1) * (uses > any_axis ? 10 : 1);
  }

  void check_plans(Index ranks, const Settings& config) const override {
    constexpr double quick_steps = 1e5;
    if (!definition_->plan) return;
    const Instance instance = space(ranks).instance(config);
    check_plan(instance, instance.grid(), quick_steps);
  }

  LowerBound lower_bound(Index ranks, double memory_words) const override {
    if (!definition_->plan || !definition_->plan->bound) return {};
    return written_bound(*definition_->plan, space(ranks).given(), memory_words);
  }

  std::vector<std::string> advice(Index ranks, const Settings& config,
                                  const Machine& /*machine*/) const override {
    const Index idle = definition_->plan ? ranks - space(ranks).instance(config).grid().size() : 0;
    if (idle == 0) return {};
    return {fmt::format("Its grid leaves {} of the {} ranks idle.", idle, ranks)};
  }

  Textbook textbook(Index ranks, const Settings& config) const override {
    const Counts counts = space(ranks).counts(config);
    return {.propagate = {counts.messages, counts.words},
            .flops = counts.flops,
            .memory_words = counts.memory_bytes / bytes_per_word};
  }

  OutputShape output() const override {
    if (definition_->is_algorithm()) return Workload::output();
    throw UsageError(
        fmt::format("{} is an external program, so --verify and --output do not apply; `results` in "
                    "its file checks what it computes",
                    definition_->name));
  }

 private:
  Space space(Index ranks) const { return {*definition_, problem_, ranks}; }

  std::shared_ptr<const Definition> definition_;
  Settings problem_;
};

std::vector<std::string> pipeline_note(const Kernel& kernel, const Settings& /*problem*/,
                                       const Inputs& /*inputs*/, const Workload& /*workload*/) {
  return {kernel.name +
          " has sends and receives; if they form a pipeline, only a replay on a calibrated profile sees it"};
}

}  // namespace

Kernel kernel(const std::string& text, const std::shared_ptr<const Definition>& definition) {
  Kernel made{.name = definition->name, .summary = definition->summary, .keys = definition->keys()};
  Settings example;
  for (const Key& key : definition->problem) {
    example.set(key.name, key.fallback.empty() ? "..." : key.fallback);
    if (key.type == Type::count) made.size_keys.push_back(key.name);
  }
  made.example = to_string(example);
  made.workload = [definition](const Settings& problem, const Inputs& /*inputs*/) {
    return std::make_unique<ProgramWorkload>(definition, problem);
  };
  if (!definition->is_algorithm()) return made;

  for (const Parameter& parameter : definition->parameters) {
    const bool follows_ranks =
        parameter.kind == Parameter::Kind::derived || parameter.kind == Parameter::Kind::divisors;
    std::ranges::find(made.keys, parameter.key.name, &Key::name)->fits_ranks =
        follows_ranks && parameter.key.role != Role::replication;
  }
  made.vocabulary = {{"sent", "received"}, definition->plan->tasks};
  made.local_kernels = definition->plan->local_kernels;
  if (definition->plan->has_one_way_message) made.file_notes = pipeline_note;
  made.plan_file = text;
  made.plan_digest = definition->digest();
  return with_placements(std::move(made));
}

Kernel kernel(const std::string& text, const std::string& file_name) {
  return kernel(text, std::make_shared<const Definition>(read_definition(text, file_name)));
}

const Settings& problem_of(const Workload& workload) {
  return dynamic_cast<const ProgramWorkload&>(workload).problem();
}

}  // namespace catune::model::program
