// The plan of the symmetric product S = X'X (Algorithm 15 of Koanantakool, 2017).
//
// X is cut into T = p/c blocks of columns, which shift around a ring. Team j computes the tiles S(j + d, j),
// and by symmetry needs only the offsets d = 0 to T/2. The tile at offset 0 is symmetric itself. If T is
// even, the tile at offset T/2 mirrors that of the opposite team, so each of the two computes half: with T =
// 4, team 0 takes the upper rows of S(2, 0), and team 2 the right columns of S(0, 2).
#pragma once

#include <catune/model/algorithms/spmm/local_kernels.hpp>
#include <catune/model/plan/ring.hpp>
#include <catune/model/workload.hpp>

namespace catune::model::gram {

enum Buffers : Buffer { data, product };

/// Each takes a tile of the product, the block of its rows, and the block of its columns.
enum Tasks : int { multiply, square, multiply_half };

struct Shape {
  Index samples = 0;
  Index features = 0;
  bool is_single = false;  ///< X is held as floats, two to a word; S is not

  double words_of(double entries) const { return is_single ? entries / 2 : entries; }
};

Shape shape_of(const Settings& problem, const Inputs& inputs);

inline const TypedLocalKernel<double, double, double> single_product{
    {"single_product", rates::dense_product.axes, &rates::dense_product}};

struct Tile {
  Range rows;
  Range cols;
};

class Layout {
 public:
  Layout(Shape shape, Index ranks, const Settings& config);

  const Shape& shape() const { return shape_; }
  const Ring& ring() const { return ring_; }
  /// Whether tiles also stand for their mirror images.
  bool symmetric() const { return symmetric_; }
  Range block(Index number) const { return even_part(shape_.features, number, ring_.fixed_blocks()); }
  Tile tile(Index number) const;

  Plan plan(Index rank) const;
  std::vector<RankClass> classes() const;

 private:
  Tasks task_at(Index offset) const;

  Shape shape_;
  bool symmetric_;
  bool overlap_;
  Index reach_;  ///< tiles per team
  Ring ring_;
};

}  // namespace catune::model::gram
