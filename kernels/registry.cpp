// Every kernel that ranks can run. model/registry.cpp lists the same ones.
#include <map>

#include <catune/kernels/gram/kernel.hpp>
#include <catune/kernels/nbody/kernel.hpp>
#include <catune/kernels/probe/kernel.hpp>
#include <catune/kernels/spmm/kernel.hpp>
#include <catune/kernels/spmm/tuning.hpp>

namespace catune::kernels {

std::unique_ptr<RankKernel> make_rank_kernel(const Context& context) {
  static const std::map<std::string, decltype(&spmm::make)> makers{{"spmm", spmm::make},
                                                                   {"gram", gram::make},
                                                                   {"nbody", nbody::make},
                                                                   {"kbody", nbody::make},
                                                                   {"probe", probe::make}};
  return makers.at(context.order.kernel)(context);
}

std::vector<TimedCall> timed_calls(const std::string& local_kernel, std::span<const double> point) {
  static const std::map<std::string, decltype(&spmm::sparse_calls)> makers{
      {"sparse_product", spmm::sparse_calls},           {"dense_product", spmm::dense_calls},
      {"pair_field", nbody::pair_field_calls},          {"mutual_pairs", nbody::mutual_pair_calls},
      {"near_pairs", nbody::near_pair_calls},           {"triplets", nbody::triplet_calls},
      {"folded_triplets", nbody::folded_triplet_calls}, {"near_tuples", nbody::near_tuple_calls}};
  return makers.at(local_kernel)(point);
}

}  // namespace catune::kernels
