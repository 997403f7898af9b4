#include <catune/model/algorithms/spmm/textbook.hpp>

#include <algorithm>
#include <cmath>

#include <catune/model/algorithms/spmm/grid/schedule.hpp>

namespace catune::model::spmm {

Textbook textbook(const Problem& problem, const Layout& layout) {
  if (layout.grid() != nullptr) return grid_textbook(*layout.grid());
  const auto p = static_cast<double>(layout.ranks());
  const auto c1 = static_cast<double>(layout.first_copies());
  const auto c2 = static_cast<double>(layout.second_copies());
  const auto s = static_cast<double>(problem.iterations);
  const double first = problem.first_words();
  const double second = problem.second_words();
  const double result = problem.product_words();
  // A collective among c ranks on c shares of a matrix.
  const auto among = [&](double c, double words) {
    return Traffic{std::log2(c), words / p * c * std::log2(c)};
  };

  Textbook cost{.flops = 2 * s * problem.nonzeros * static_cast<double>(problem.cols) / p};
  cost.replicate = 2 * (among(c1, first) + among(c2, second));
  double result_copies = layout.first_travels() ? c2 : c1;
  if (layout.turns_ring()) {
    const double rounds = std::max(p / (c1 * c2), 1.0);
    cost.propagate = s * rounds * Traffic{1, (layout.first_travels() ? first * c1 : second * c2) / p};
  } else if (layout.scheme() == Scheme::summa) {
    const double side = std::sqrt(p / c1);
    cost.propagate = s * std::log2(side) * Traffic{2 * side / c1, (first + second) / std::sqrt(p * c1)};
    cost.propagates_by_collectives = true;
  } else {
    result_copies = p;
  }
  cost.collect = (layout.gathers() ? 1 : s) * among(result_copies, result);
  if (problem.transpose) {
    const double least = std::min(c1, c2);
    cost.transpose =
        s * std::log2(std::max(p / (least * least), 1.0)) * Traffic{1, result / p * std::max(c1, c2) / least};
  }
  cost.memory_words = (first * c1 + second * c2 + result * result_copies) / p;
  return cost;
}

}  // namespace catune::model::spmm
