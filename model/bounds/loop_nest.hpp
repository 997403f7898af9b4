// A nest of loops around one statement, in which every index of an array is one of the loops.
#pragma once

#include <span>
#include <string>
#include <string_view>
#include <vector>

#include <catune/model/index.hpp>

namespace catune::model {

struct LoopNest {
  static constexpr std::size_t most_loops = 12;
  static constexpr std::size_t most_references = 24;

  struct Loop {
    std::string name;
    Index range = 1;
  };
  struct Array {
    std::string name;
    bool written = false;
    /// For each distinct reference, such as X[i] and X[j], the loop of each index.
    std::vector<std::vector<std::size_t>> references;
  };

  std::vector<Loop> loops;
  std::vector<Array> arrays;
  double share = 1;  ///< of the iterations that are carried out, as under a cutoff or in a triangle

  double iterations() const;
  /// The most that the iterations can touch.
  double entries(const Array& array) const;
  /// Of all arrays.
  double entries() const;
};

/// From a statement such as "C[i,j] += A[i,k] * B[k,j]", and a word such as "i=4096" for each loop. Only the
/// arrays of the statement matter. Throws UsageError, also for an index to which the bounds do not apply.
LoopNest read_loop_nest(std::string_view statement, std::span<const std::string> ranges);

}  // namespace catune::model
