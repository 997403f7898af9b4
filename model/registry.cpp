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
  // Few are multiples of a vector, since few blocks are.
  static const std::vector<double> block_sizes{1, 3, 7, 14, 30, 61, 125, 250, 500, 2048};
  // Triplets of small blocks cost much more as soon as they need another vector.
  static const std::vector<double> tile_sides{1,  2,  3,  4,  5,  8,  9,  12, 13, 16, 17,
                                              20, 21, 24, 25, 28, 29, 32, 33, 46, 63, 126};
  static const std::vector<LocalKernel> all{
      {"sparse_product",
       {{"side", {8, 64, 256, 1024, 4096, 16384}},
        {"nonzeros_per_row", {1, 2, 6, 16, 64}},
        {"cols", {1, 3, 8, 14, 32, 100, 400}}}},
      {"dense_product", {{"rows", {8, 64, 512}}, {"inner", {8, 64, 512}}, {"cols", {8, 64, 512}}}},
      {"pair_field", {{"targets", block_sizes}, {"sources", block_sizes}}},
      {"mutual_pairs", {{"targets", block_sizes}, {"sources", block_sizes}}},
      {"near_pairs", {{"points", {2, 8, 32, 256, 2048, 16384}}, {"pairs_per_point", {0.5, 4, 32, 256}}}},
      {"triplets", {{"side", tile_sides}}},
      {"folded_triplets", {{"side", tile_sides}}},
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
