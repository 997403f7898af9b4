// Every kernel that the model knows. kernels/registry.cpp lists the same ones.
#include <algorithm>

#include <catune/model/error.hpp>
#include <catune/model/gram/kernel.hpp>
#include <catune/model/kbody/kernel.hpp>
#include <catune/model/nbody/kernel.hpp>
#include <catune/model/placement.hpp>
#include <catune/model/probe/kernel.hpp>
#include <catune/model/spmm/kernel.hpp>

namespace catune::model {

const std::vector<Kernel>& kernels() {
  static const std::vector<Kernel> all{with_placements(spmm::kernel()), with_placements(gram::kernel()),
                                       with_placements(nbody::kernel()), with_placements(kbody::kernel()),
                                       probe::kernel()};
  return all;
}

const Kernel& probe_kernel() { return find_kernel("probe"); }

const std::vector<LocalKernel>& local_kernels() {
  static const std::vector<LocalKernel> all{
      {"sparse_product",
       {{"side", {256, 2048, 16384}}, {"nonzeros_per_row", {1, 4, 16, 64}}, {"cols", {1, 8, 32, 128, 512}}}},
      {"dense_product", {{"rows", {8, 64, 512}}, {"inner", {8, 64, 512}}, {"cols", {8, 64, 512}}}},
      {"pair_field", {{"targets", {1, 4, 16, 64, 256, 2048}}, {"sources", {1, 4, 16, 64, 256, 2048}}}},
      {"mutual_pairs", {{"targets", {1, 4, 16, 64, 256, 2048}}, {"sources", {1, 4, 16, 64, 256, 2048}}}},
      {"near_pairs", {{"points", {2, 8, 32, 256, 2048, 16384}}, {"pairs_per_point", {0.5, 4, 32, 256}}}},
      {"triplets", {{"side", {1, 2, 4, 8, 16, 32, 64, 128}}}},
      {"near_tuples", {{"members", {2, 3, 4, 5}}, {"tuples_per_point", {0.25, 4, 64}}}}};
  return all;
}

const Kernel& find_kernel(std::string_view name) {
  std::vector<std::string> names;
  for (const Kernel& kernel : kernels()) {
    if (kernel.name == name) return kernel;
    names.push_back(kernel.name);
  }
  throw UsageError(unknown_name("kernel", name, names));
}

Index replication(const Kernel& kernel, const Settings& config) {
  Index largest = 1;
  for (const Key& key : kernel.keys) {
    if (key.role == Role::replication && config.has(key.name))
      largest = std::max(largest, config.integer(key.name));
  }
  return largest;
}

}  // namespace catune::model
