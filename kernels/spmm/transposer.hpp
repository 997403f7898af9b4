// The local halves of the distributed transpose: packing tiles for their mirrors, and adding what comes back.
#pragma once

#include <functional>
#include <vector>

#include <catune/kernels/dense_io.hpp>
#include <catune/model/spmm/transpose.hpp>

namespace catune::kernels::spmm {

class Transposer {
 public:
  /// Gives the part of one of the rank's tiles that a mirror names.
  using Piece = std::function<MatrixView<double>(const model::spmm::Mirror&)>;

  Transposer(const model::spmm::Layout& layout, Index side, Index rank);

  const model::spmm::TransposeGroup& group() const { return group_; }
  /// The words for each member of the group.
  std::vector<Index> parts() const;

  void pack(const Piece& piece, Words outbox) const;
  void add(const Piece& piece, Words inbox) const;

 private:
  model::spmm::TransposeGroup group_;
  std::vector<model::spmm::Mirror> outgoing_;  ///< in the order of the outbox
  std::vector<model::spmm::Mirror> incoming_;  ///< the same, in the order in which partners pack theirs
};

}  // namespace catune::kernels::spmm
