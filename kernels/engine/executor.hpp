// Carries out one rank's plan, for any kernel.
#pragma once

#include <map>
#include <vector>

#include <catune/kernels/engine/rank_kernel.hpp>
#include <catune/model/plan/cursor.hpp>

namespace catune::kernels {

class Executor {
 public:
  /// Every rank constructs it: it forms the teams and loads the inputs.
  Executor(RankKernel& kernel, Comm& comm, bool skeleton) : Executor(kernel, kernel.plan(), comm, skeleton) {}
  /// With the kernel's plan less some steps.
  Executor(RankKernel& kernel, model::Plan plan, Comm& comm, bool skeleton);

  /// May be repeated, since a plan never changes its inputs.
  void run();
  const model::Plan& plan() const { return plan_; }
  const Store& store() const { return store_; }
  Store& store() { return store_; }

  /// Replaces the store by a real one of zeros, with the sizes that the kernel now gives. It loads nothing,
  /// and communicates nothing.
  void reallocate();

 private:
  /// What can be worked out about a step before the clock starts.
  struct Prepared {
    Comm::ChannelIndex channel = 0;
    std::vector<Index> parts;  ///< of a gather, an allgather or an all-to-all, by member
  };

  Store make_store(bool skeleton) const;
  Prepared prepare(const model::Stage& stage, const model::Step& step);
  Comm::ChannelIndex channel_of(model::Purpose purpose, const model::Collective& step);
  /// What this rank passes to a gather or an allgather.
  WordSpan gathered(const model::Collective& step) const;
  std::vector<Index> parts_of(const model::Collective& step) const;
  model::Range share_of(const model::Collective& step) const;
  void forget_what_is_replicated(const model::Collective& step);

  void run(model::PlanCursor at);
  void perform(const model::Work& work, Index round);
  void address(const model::Shift& shift, Index round);
  void start(const model::Step& step, const Prepared& prepared, Index stage, Index round);
  void perform(const model::Collective& step, const Prepared& prepared, Index round);

  RankKernel& kernel_;
  Comm& comm_;
  model::Plan plan_;
  Store store_;
  std::vector<std::vector<Prepared>> prepared_;  ///< by stage and step
  std::map<std::pair<model::Purpose, Index>, Comm::ChannelIndex> partitions_;
  std::vector<Index> blocks_;
  Payloads payloads_;
};

}  // namespace catune::kernels
