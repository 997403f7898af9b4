// Every kernel that ranks can run. model/registry.cpp lists the same ones.
#include <map>

#include <catune/kernels/concord/kernel.hpp>
#include <catune/kernels/fmm/kernel.hpp>
#include <catune/kernels/gram/kernel.hpp>
#include <catune/kernels/nbody/kernel.hpp>
#include <catune/kernels/nbody/timed_calls.hpp>
#include <catune/kernels/pairlist/kernel.hpp>
#include <catune/kernels/probe/kernel.hpp>
#include <catune/kernels/spmm/kernel.hpp>
#include <catune/kernels/spmm/tuning.hpp>
#include <catune/kernels/treepm/kernel.hpp>

namespace catune::kernels {

std::unique_ptr<RankKernel> make_rank_kernel(const Context& context) {
  static const std::map<std::string, decltype(&spmm::make)> makers{
      {"spmm", spmm::make},   {"gram", gram::make},       {"nbody", nbody::make},
      {"kbody", nbody::make}, {"concord", concord::make}, {"pairlist", pairlist::make},
      {"fmm", fmm::make},     {"treepm", treepm::make},   {"probe", probe::make}};
  return makers.at(context.order.kernel)(context);
}

std::vector<TimedCall> timed_calls(const std::string& local_kernel, std::span<const double> point) {
  if (local_kernel == "sparse_product") return spmm::sparse_calls(point);
  if (local_kernel == "dense_product") return spmm::dense_calls(point);
  if (local_kernel == "listed_pairs") return pairlist::timed_calls(point);
  if (auto calls = fmm::timed_calls(local_kernel, point)) return std::move(*calls);
  if (auto calls = treepm::timed_calls(local_kernel, point)) return std::move(*calls);
  return nbody::timed_calls(local_kernel, point);
}

}  // namespace catune::kernels
