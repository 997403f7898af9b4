#include <catune/model/textbook.hpp>

#include <cmath>

namespace catune::model {

LowerBound product_bound(double multiplications, double result_words, Index ranks, double memory_words) {
  constexpr std::string_view caveat =
      "asymptotic; its nnz(C)/p words are read and written, and need not cross the network";
  if (ranks == 1 || multiplications == 0) return {{}, caveat};
  const auto p = static_cast<double>(ranks);
  const double words = multiplications / (p * std::sqrt(memory_words));
  return {{words / memory_words, words + result_words / p}, caveat};
}

}  // namespace catune::model
