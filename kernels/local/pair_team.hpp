// Shares the targets of a job among threads. Each target belongs to one thread, and each thread sums its own
// reactions on the sources, so results repeat exactly for a given number of threads.
#pragma once

#include <vector>

#include <catune/kernels/local/pair_sweeps.hpp>

namespace catune::kernels::detail {

class PairTeam {
 public:
  /// Adds all the job's pairs, trying every one. `source_field` is used only if the job is mutual.
  PairSums add_all(const PairJob& job, const Field& source_field);
  /// The same, for blocks that are sorted into pencils.
  PairSums add_near(const PairJob& job, const Field& source_field);

  std::size_t bytes() const;

 private:
  template <class Sweep>
  PairSums share(const PairJob& job, double pairs, bool potentials, const Sweep& sweep);
  bool try_gravity(const PairJob& job, const Field& source_field);
  void unpack_reactions(const PairJob& job, const Field& source_field);

  std::vector<SweepState> states_;
  Columns actions_;
};

}  // namespace catune::kernels::detail
