// Other libraries' sparse products, each on one thread.
#pragma once

#include <functional>
#include <string>
#include <vector>

#include "operands.hpp"

namespace catune::bench {

/// One way of calling a library. Whatever it needs is converted beforehand: `run` only multiplies.
struct Variant {
  std::string description;
  Order c_order;
  std::function<void()> run;
  /// Brings the result to Operands::c, if `run` leaves it elsewhere.
  std::function<void()> fetch = [] {};
};

// Every storage order that a library offers. The benchmark tries them all and races the fastest.
std::vector<Variant> eigen_variants(Operands& p);
std::vector<Variant> cholmod_variants(Operands& p);
std::vector<Variant> graphblas_variants(Operands& p);
std::vector<Variant> librsb_variants(Operands& p);
/// None unless CATUNE_MKL is the path of libmkl_rt.so.
std::vector<Variant> mkl_variants(Operands& p);

}  // namespace catune::bench
