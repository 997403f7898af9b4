#include <Eigen/SparseCore>

#include "peers.hpp"

namespace catune::bench {
namespace {

constexpr int storage(Order order) { return order == Order::by_row ? Eigen::RowMajor : Eigen::ColMajor; }

template <Order sparse, Order dense>
Variant variant(Operands& p) {
  using Sparse = Eigen::SparseMatrix<double, storage(sparse)>;
  using Dense = Eigen::Matrix<double, Eigen::Dynamic, Eigen::Dynamic, storage(dense)>;
  return {"A " + name(sparse) + ", B and C " + name(dense), dense, [&p] {
            const Compressed& arrays = p.a(sparse);
            const Eigen::Map<const Sparse> a(p.rows, p.inner, p.nonzeros(), arrays.starts.data(),
                                             arrays.indices.data(), arrays.values.data());
            const Eigen::Map<const Dense, Eigen::Aligned64> b(p.b(dense).data(), p.inner, p.cols);
            Eigen::Map<Dense, Eigen::Aligned64> c(p.c.data(), p.rows, p.cols);
            c.noalias() = a * b;
          }};
}

}  // namespace

std::vector<Variant> eigen_variants(Operands& p) {
  using enum Order;
  return {variant<by_row, by_row>(p), variant<by_column, by_row>(p), variant<by_row, by_column>(p),
          variant<by_column, by_column>(p)};
}

}  // namespace catune::bench
