// The cycles of all tuples of four or five points that differ only in their last member.
//
// The other members are the stem. A cycle leaves the stem at some member j, visits the last member l and
// returns at i, so with P_ij the sum of the products along the paths from i to j through the whole stem,
//
//     sum over cycles = sum over i < j of trace(P_ij T_jl T_li)
//
// P_ij is found once for a stem, and the forces within the stem follow once from the sum of T_jl T_li.
#pragma once

#include <array>

#include <catune/kernels/local/tuple_geometry.hpp>

namespace catune::kernels::detail {

/// By rows.
using Mat3 = std::array<Vec3, 3>;

/// Energies and forces are in units of nu. `stem` is 3 or 4.
template <int stem>
class TupleCycles {
 public:
  using Links = std::array<const Link*, stem>;

  /// `links[j][i]` leads from member i to member j, for i < j.
  explicit TupleCycles(const std::array<Links, stem>& links);

  /// Adds the tuple whose last member these links lead to, and returns the force on that member.
  Vec3 add(const Links& to_last);

  /// Completes the forces on the stem, and returns the energy of all the tuples.
  double finish();
  const Vec3& force(int member) const { return forces_[member]; }

 private:
  template <class T>
  using Square = std::array<std::array<T, stem>, stem>;

  const std::array<Links, stem>& links_;
  Square<Mat3> tensor_;    ///< T_ij
  Square<Mat3> paths_;     ///< P_ij
  Square<Mat3> closures_;  ///< the sum of T_jl T_li, for i < j
  std::array<Vec3, stem> forces_{};
};

}  // namespace catune::kernels::detail
