// What a kernel supplies on each rank: its data and its local work. The executor does all the communication.
#pragma once

#include <algorithm>
#include <functional>
#include <memory>
#include <optional>
#include <span>
#include <string>
#include <tuple>
#include <vector>

#include <catune/kernels/engine/comm/comm.hpp>
#include <catune/kernels/engine/store.hpp>
#include <catune/model/workload.hpp>

namespace catune::kernels {

/// All of it outlives the kernel.
struct Context {
  const model::TrialRequest& request;
  const model::Inputs& inputs;
  const model::Machine& machine;
  Comm& comm;
  /// Shows a line to the user, if the request asks for progress and this is rank 0.
  std::function<void(const std::string&)> show_progress;

  /// The staged copy of the file that a key names; empty if the key was not given.
  std::string file(const std::string& key) const {
    return request.files.contains(key) ? request.files.at(key) : "";
  }
};

/// Returns a function that restores the present contents of the block.
inline Undo restorer(WordSpan block) {
  return [block, kept = std::vector(block.data, block.data + block.size)] {
    std::ranges::copy(kept, block.data);
  };
}

class RankKernel {
 public:
  virtual ~RankKernel() = default;

  virtual model::Plan plan() const = 0;
  /// Asked of every block that the rank holds, sends or receives.
  virtual Index words(Buffer buffer, Index block) const = 0;
  virtual Index scratch_words() const { return 0; }
  /// For these buffers `words` is a guess, the same on all ranks, that most blocks will not outgrow.
  virtual Store::Elastic elastic() const { return {}; }
  /// Whether each word of a buffer is two floats, which a reduction must know.
  virtual bool holds_floats(Buffer /*buffer*/) const { return false; }
  /// What this rank exchanges with each member of an all-to-all; by default, equal parts. Before an allgather
  /// of an elastic buffer, what each member brings.
  virtual std::vector<Index> parts(const model::Collective& step) const;
  /// Fills in where the messages of an exchange lie now; by default, where the plan says. A kernel whose
  /// lists change as it runs keeps them itself. `stage` numbers the stage of the plan that the step is in.
  virtual void address(const model::Exchange& step, Index stage, Store& store, Payloads& payloads);
  /// What this rank spent on what is done once for any number of runs; 0 on all ranks or on none.
  virtual double setup_seconds() const { return 0; }

  /// Fills the input blocks that the rank holds.
  virtual void load(Store& store) = 0;
  /// Does a task of the plan, and returns its flops.
  virtual double work(int task, std::span<const Index> blocks, Store& store) = 0;
  /// What the executor calls, for kernels that must know which buffers the blocks are in.
  virtual double perform(const model::Work& step, std::span<const Index> blocks, Store& store) {
    return work(step.task, blocks, store);
  }
  /// What would undo `perform`, so that a simulated core can time it again; or no function.
  virtual Undo prepare_undo(const model::Work& /*step*/, std::span<const Index> /*blocks*/,
                            const Store& /*store*/) {
    return {};
  }
  /// Which loop of a steered plan comes next. All ranks must agree. None ends a repetition, and then another
  /// may begin.
  virtual std::optional<std::size_t> next_loop(const Store& /*store*/) { return {}; }
  /// After a repetition that was only a sample, the loops of the whole run that it stands for. Otherwise
  /// none.
  virtual std::vector<model::Loop> loops_of_whole() const { return {}; }
  /// What the threads did in the last repetition, if they ran a task graph.
  virtual std::vector<model::Activity> activities() const { return {}; }

  /// Every rank calls it after the last repetition. It verifies and writes the result if the request says so.
  virtual model::Result finish(const Store& store) = 0;
};

/// One way of calling a local kernel, on operands that the function owns.
struct TimedCall {
  std::string tuning;  ///< empty if the kernel has only one
  double flops = 0;
  std::function<void()> call;
};

/// How calibration times a local kernel.
struct Timer {
  const model::LocalKernel* kernel = nullptr;
  /// The ways of calling it at a point of its axes; none if it needs a library that is missing.
  std::function<std::vector<TimedCall>(std::span<const double> point)> calls;
};

/// `calls` takes the kernel's coordinates, and returns one TimedCall or a vector of them.
template <class... Coordinates, class Calls>
Timer timer(const model::TypedLocalKernel<Coordinates...>& kernel, Calls calls) {
  return {&kernel, [calls](std::span<const double> point) {
            auto next = point.begin();
            const std::tuple<Coordinates...> shape{static_cast<Coordinates>(*next++)...};
            return std::vector<TimedCall>{std::apply(calls, shape)};
          }};
}

/// A kernel's descriptor on the ranks. Each kernel's folder defines one, as `Implementation
/// implementation()`.
struct Implementation {
  std::unique_ptr<RankKernel> (*make)(const Context& context) = nullptr;
  std::vector<Timer> timers;  ///< for the local kernels that it brings
};

/// For Implementation::make.
template <class Kernel>
std::unique_ptr<RankKernel> construct(const Context& context) {
  return std::make_unique<Kernel>(context);
}

/// In the order of model::kernels().
const std::vector<Implementation>& implementations();
/// Every rank calls it.
std::unique_ptr<RankKernel> make_rank_kernel(const Context& context);
const Timer& timer_of(const model::LocalKernel& kernel);

}  // namespace catune::kernels
