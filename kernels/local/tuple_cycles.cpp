#include <catune/kernels/local/tuple_cycles.hpp>

namespace catune::kernels::detail {
namespace {

/// What multiplies the traces of a tuple with this stem.
constexpr double factor(int stem) { return stem % 2 == 0 ? 1.0 / 3 : -1.0 / 3; }

inline Vec3 operator*(const Vec3& row, const Mat3& m) { return row.x * m[0] + row.y * m[1] + row.z * m[2]; }
inline Vec3 operator*(const Mat3& m, const Vec3& v) { return {dot(m[0], v), dot(m[1], v), dot(m[2], v)}; }
inline Mat3 operator*(const Mat3& a, const Mat3& b) { return {a[0] * b, a[1] * b, a[2] * b}; }
inline void operator+=(Mat3& a, const Mat3& b) { a = {a[0] + b[0], a[1] + b[1], a[2] + b[2]}; }

inline Mat3 transposed(const Mat3& m) {
  return {{{m[0].x, m[1].x, m[2].x}, {m[0].y, m[1].y, m[2].y}, {m[0].z, m[1].z, m[2].z}}};
}

inline Mat3 tensor_of(const Link& link) {
  const Vec3 d = link.d, scaled = -3 * link.over_r3 * link.over_r2 * d;
  Mat3 tensor{d.x * scaled, d.y * scaled, d.z * scaled};
  tensor[0].x += link.over_r3;
  tensor[1].y += link.over_r3;
  tensor[2].z += link.over_r3;
  return tensor;
}

/// The gradient of trace(T m) with respect to the link's d. Transposing m does not change it.
inline Vec3 gradient(const Link& link, const Mat3& m) {
  const Vec3 both = link.d * m + m * link.d;
  const double along = m[0].x + m[1].y + m[2].z - 2.5 * link.over_r2 * dot(link.d, both);
  return -3 * link.over_r3 * link.over_r2 * (along * link.d + both);
}

/// Calls `visit(m, n)` with the second and the last but one member of each path from i to j through the
/// whole stem. In a stem of three they are the same member.
template <int stem, class Visit>
void for_each_path(int i, int j, const Visit& visit) {
  for (int m = 0; m < stem; ++m) {
    if (m != i && m != j) visit(m, stem == 3 ? m : 0 + 1 + 2 + 3 - i - j - m);
  }
}

}  // namespace

template <int stem>
TupleCycles<stem>::TupleCycles(const std::array<Links, stem>& links) : links_(links) {
  for (int j = 1; j < stem; ++j) {
    for (int i = 0; i < j; ++i) tensor_[i][j] = tensor_[j][i] = tensor_of(*links[j][i]);
  }
  for (int j = 1; j < stem; ++j) {
    for (int i = 0; i < j; ++i) {
      for_each_path<stem>(i, j, [&](int m, int n) {
        paths_[i][j] += (stem == 3 ? tensor_[i][m] : tensor_[i][m] * tensor_[m][n]) * tensor_[n][j];
      });
      paths_[j][i] = transposed(paths_[i][j]);
    }
  }
}

template <int stem>
Vec3 TupleCycles<stem>::add(const Links& to_last) {
  std::array<Mat3, stem> last;
  for (int i = 0; i < stem; ++i) last[i] = tensor_of(*to_last[i]);
  Vec3 on_last;
  for (int i = 0; i < stem; ++i) {
    Mat3 rest{};  // of the cycles that hold T_li
    for (int j = 0; j < stem; ++j) {
      if (j != i) rest += paths_[i][j] * last[j];
      if (j > i) closures_[i][j] += last[j] * last[i];
    }
    const Vec3 pull = factor(stem) * gradient(*to_last[i], rest);
    forces_[i] += pull;
    on_last -= pull;
  }
  return on_last;
}

template <int stem>
double TupleCycles<stem>::finish() {
  Square<Mat3> rest{};  // of the cycles that hold T_ij, in either direction
  double traces = 0;
  for (int j = 1; j < stem; ++j) {
    for (int i = 0; i < j; ++i) {
      const Mat3& closure = closures_[i][j];
      for (int row = 0; row < 3; ++row) traces += dot(paths_[j][i][row], closure[row]);
      for_each_path<stem>(i, j, [&](int m, int n) {
        const Mat3 from_n = tensor_[n][j] * closure, to_m = closure * tensor_[i][m];
        rest[i][m] += stem == 3 ? from_n : tensor_[m][n] * from_n;
        rest[n][j] += stem == 3 ? to_m : to_m * tensor_[m][n];
        if constexpr (stem == 4) rest[m][n] += from_n * tensor_[i][m];
      });
    }
  }
  for (int j = 1; j < stem; ++j) {
    for (int i = 0; i < j; ++i) {
      rest[i][j] += rest[j][i];
      const Vec3 pull = factor(stem) * gradient(*links_[j][i], rest[i][j]);
      forces_[i] += pull;
      forces_[j] -= pull;
    }
  }
  return factor(stem) * traces;
}

template class TupleCycles<3>;
template class TupleCycles<4>;

}  // namespace catune::kernels::detail
