// The iterations so far, and what they suggest of those to come.
#pragma once

#include <vector>

#include <catune/kernels/concord/inputs.hpp>

namespace catune::kernels::concord {

struct Iteration {
  Index attempts = 0;
  double change = 0;  ///< the largest of an entry
  double slope = 0;   ///< the norm of the step over its size
  double per_row = 0;
  double listed_per_row = 0;
  bool swept = false;
};

class History {
 public:
  void add(const Iteration& iteration);
  /// Takes the present solve to go on for so many more iterations, which are like its last ones.
  void end_solve(Index more);

  Index iterations() const { return std::ssize(all_); }
  Index of_this_solve() const { return iterations() - solve_begin_; }
  /// If the present solve keeps the pace of its last iterations. It has had at least one.
  Index iterations_left(const Problem& problem) const;
  /// Of the solves that have ended.
  model::concord::Course course() const;

 private:
  std::span<const Iteration> recent() const;

  std::vector<Iteration> all_;
  Index solve_begin_ = 0;
  // With those that were only assumed:
  double iterations_ = 0;
  double attempts_ = 0;
  double sweeps_ = 0;
  double nonzeros_ = 0;  ///< in a row, summed over attempts
  double listed_ = 0;    ///< in a row, summed over iterations

  void count(const Iteration& iteration, double times);
};

}  // namespace catune::kernels::concord
