#include <catune/kernels/spmm/transposer.hpp>

#include <algorithm>
#include <tuple>

namespace catune::kernels::spmm {

using model::spmm::Mirror;

Transposer::Transposer(const model::spmm::Layout& layout, Index side, Index rank)
    : group_(transpose_group(layout, side, rank)), outgoing_(mirrors(layout, side, rank)) {
  std::erase_if(outgoing_,
                [](const Mirror& mirror) { return mirror.rows.size() == 0 || mirror.cols.size() == 0; });
  incoming_ = outgoing_;
  std::sort(outgoing_.begin(), outgoing_.end(), [](const Mirror& a, const Mirror& b) {
    return std::tie(a.partner, a.tile, a.partner_tile) < std::tie(b.partner, b.tile, b.partner_tile);
  });
  std::sort(incoming_.begin(), incoming_.end(), [](const Mirror& a, const Mirror& b) {
    return std::tie(a.partner, a.partner_tile, a.tile) < std::tie(b.partner, b.partner_tile, b.tile);
  });
}

std::vector<Index> Transposer::parts() const {
  std::vector<Index> words(group_.members.size());
  for (const Mirror& mirror : outgoing_)
    words[group_.team(mirror.partner).position] += mirror.rows.size() * mirror.cols.size();
  return words;
}

void Transposer::pack(const Piece& piece, Words outbox) const {
  double* next = outbox.data;
  for (const Mirror& mirror : outgoing_) {
    const MatrixView<double> from = piece(mirror);
    for (Index i = 0; i < from.rows; ++i) next = std::copy_n(from.row(i), from.cols, next);
  }
}

void Transposer::add(const Piece& piece, Words inbox) const {
  constexpr Index strip = 32;  // columns, so that the rows that are read stay in cache
  const double* next = inbox.data;
  for (const Mirror& mirror : incoming_) {
    const MatrixView<double> to = piece(mirror);
    const MatrixView<const double> image{next, to.cols, to.rows, to.rows};
    for (Index first = 0; first < to.cols; first += strip) {
      for (Index i = 0; i < to.rows; ++i) {
        for (Index j = first; j < std::min(first + strip, to.cols); ++j) to(i, j) += image(j, i);
      }
    }
    next += to.rows * to.cols;
  }
}

}  // namespace catune::kernels::spmm
