// Rank kernels that take their plan and the sizes of their blocks from the model's schedule.
#pragma once

#include <cmath>
#include <memory>

#include <catune/kernels/engine/rank_kernel.hpp>

namespace catune::kernels {

/// A schedule, with the workload that must outlive it.
struct Modelled {
  std::unique_ptr<model::Workload> workload;
  std::unique_ptr<model::Schedule> schedule;

  explicit Modelled(const Context& context) : Modelled(model::find_kernel(context.request.kernel), context) {}
  Modelled(const model::Kernel& kernel, const Context& context)
      : workload(kernel.workload(context.request.problem, context.inputs)),
        schedule(workload->schedule(context.comm.size(), context.request.config, model::Detail::blocks)) {}
};

/// The base of a kernel whose block sizes follow from its keys. It leaves `load`, `work` and `finish`.
class ScheduledKernel : public RankKernel {
 public:
  /// Simulated ranks may share one model.
  explicit ScheduledKernel(const Context& context, std::shared_ptr<const Modelled> shared = nullptr)
      : context_(context), model_(shared ? std::move(shared) : std::make_shared<Modelled>(context)) {}

  model::Plan plan() const override { return schedule().plan(context_.comm.rank()); }
  Index words(Buffer buffer, Index block) const override {
    return std::llround(schedule().words(buffer, block));
  }
  Index scratch_words() const override { return std::llround(schedule().scratch_words()); }

 protected:
  const Context& context() const { return context_; }
  const model::Schedule& schedule() const { return *model_->schedule; }

 private:
  const Context& context_;
  std::shared_ptr<const Modelled> model_;
};

/// A rank without data. Its work is to let the time pass that the machine profile predicts.
class SkeletonKernel : public ScheduledKernel {
 public:
  using ScheduledKernel::ScheduledKernel;

  void load(Store& /*store*/) override {}
  double work(int task, std::span<const Index> blocks, Store& /*store*/) override {
    const model::Load load = schedule().load(task, blocks);
    context().comm.pretend_to_work(work_time(context().machine, load).seconds);
    return load.flops;
  }
  /// Each loop costs the same every time, so it runs once.
  std::optional<std::size_t> next_loop(const Store& /*store*/) override {
    if (loops_.empty()) loops_ = plan().loops;
    while (next_ < loops_.size() && loops_[next_].times == 0) ++next_;
    if (next_ < loops_.size()) return next_++;
    next_ = 0;
    return {};
  }
  std::vector<model::Loop> loops_of_whole() const override { return loops_; }
  model::Result finish(const Store& /*store*/) override { return {}; }

 private:
  std::vector<model::Loop> loops_;  ///< of a steered plan
  std::size_t next_ = 0;
};

/// The skeleton of an algorithm that a user wrote, whose plan is sized.
class WrittenKernel final : public SkeletonKernel {
 public:
  using SkeletonKernel::SkeletonKernel;

  double perform(const model::Work& step, std::span<const Index> /*blocks*/, Store& /*store*/) override {
    const model::Load load = step.load.value_or(model::Load{});
    context().comm.pretend_to_work(work_time(context().machine, load).seconds);
    return load.flops;
  }
  void load(Store& store) override { room_ = store.words(); }
  /// The memory that the plan states is counted, but only the room for its messages is taken.
  Index scratch_words() const override { return std::max<Index>(SkeletonKernel::scratch_words() - room_, 0); }

 private:
  Index room_ = 0;
};

}  // namespace catune::kernels
