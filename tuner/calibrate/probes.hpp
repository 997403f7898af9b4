// A batch of probes on one number of ranks, which run as one job.
#pragma once

#include <functional>
#include <string>
#include <vector>

#include <catune/tuner/launcher.hpp>
#include <catune/tuner/progress.hpp>

namespace catune::tuner {

class Probes {
 public:
  using Take = std::function<void(const model::Seconds&)>;

  Probes(Index ranks, model::Repetitions repetitions) : ranks_(ranks), repetitions_(repetitions) {}

  /// `problem` has keys of the probe kernel. `take` gets the time of one round.
  void add(const model::Settings& problem, Take take);
  /// Fills a table whose axes are keys of the probe. It must stay where it is.
  void add_table(model::TimeTable& table, const model::Settings& problem, model::Axis first,
                 model::Axis bytes);

  void run(Launcher& launcher, const model::Machine& machine, Progress& progress);
  /// Notes beside each reading of the tables, or of one, what a replay on this machine makes of the same
  /// probe.
  void replay(const model::Machine& machine, const model::TimeTable* only = nullptr);

 private:
  struct Table {
    model::TimeTable* times = nullptr;
    std::size_t first_order = 0;
  };

  Index ranks_;
  model::Repetitions repetitions_;
  std::vector<model::TrialOrder> orders_;
  std::vector<Take> takes_;
  std::vector<Table> tables_;
};

}  // namespace catune::tuner
