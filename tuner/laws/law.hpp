// A scaling law: a sum of products of powers and logarithms, which is the performance model normal form.
#pragma once

#include <span>
#include <string>
#include <vector>

namespace catune::tuner::laws {

/// The number of ranks, and then the problem's sizes. All are positive.
using Point = std::vector<double>;

/// x^power log2(x / origin)^logs
struct Factor {
  double power = 0;
  int logs = 0;
  double origin = 1;  ///< below it, the logarithm is 0

  double at(double x) const;
  bool operator==(const Factor&) const = default;
};

struct Term {
  std::vector<Factor> factors;  ///< one for each coordinate of a point
  double coefficient = 1;

  double at(const Point& point) const;
};

struct Law {
  std::vector<Term> terms;

  double at(const Point& point) const;
  /// Like terms are merged.
  Law& operator+=(const Law& other);
};

/// "0.8 + 3.1e-06 n log2(n) / p + 0.0002 p^0.5", with a name for each coordinate.
std::string to_string(const Law& law, std::span<const std::string> names);

}  // namespace catune::tuner::laws
