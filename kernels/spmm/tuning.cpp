#include <catune/kernels/spmm/tuning.hpp>

#include <algorithm>
#include <cmath>
#include <memory>

#include <catune/kernels/local/matrix/dense_product.hpp>
#include <catune/model/algorithms/spmm/local_kernels.hpp>
#include <catune/model/algorithms/spmm/replicated/schedule.hpp>

namespace catune::kernels::spmm {
namespace {

/// "4096", or "32p" for a packed panel.
std::string name_of(ProductTuning tuning) {
  return std::to_string(tuning.panel_width) + (tuning.pack ? "p" : "");
}

struct Matrix {
  AlignedBuffer<double> values;
  MatrixView<double> view;

  Matrix(Index rows, Index cols) : values(rows * cols, 0.5), view{values.data(), rows, cols, cols} {}
};

bool fits(ProductTuning tuning, double uses, Index inner, Index cols) {
  return scratch_words(inner, cols, tuning) <= model::spmm::packing_words(uses, inner, cols);
}

struct SparseOperands {
  std::vector<Nonzero> a;
  Matrix b;
  Matrix c;
  AlignedBuffer<double> scratch;
};

/// Each row has random columns among the `band` that lie around its diagonal.
std::vector<Nonzero> random_rows(Index side, double nonzeros_per_row, Index band) {
  band = std::min(band, side);
  const double per_row = std::min(nonzeros_per_row, static_cast<double>(band));
  // Rows of equal length would make every branch predictable.
  const double spread = std::min({per_row - 1, static_cast<double>(band) - per_row, std::sqrt(3 * per_row)});
  std::vector<Nonzero> entries;
  for (Index row = 0; row < side; ++row) {
    const Index length = std::llround(per_row + spread * (2 * model::unit_real(model::mix(side, row)) - 1));
    const Index left = std::clamp<Index>(row - band / 2, 0, side - band);
    for (Index k = 0; k < length; ++k) {
      const model::Range stretch = model::even_part(band, k, length);
      const Index col = left + stretch.begin + static_cast<Index>(model::mix(row, k) % stretch.size());
      entries.push_back({static_cast<std::uint32_t>(row), static_cast<std::uint32_t>(col), 0.5});
    }
  }
  return entries;
}

/// They lie as those of a stencil on a cube do: the farthest a plane away, and the others ever closer.
std::vector<Nonzero> diagonals(Index side, Index count) {
  std::vector<Index> offsets{0};
  const Index pairs = count / 2;
  for (Index i = 0; i < pairs; ++i) {
    const double power =
        2.0 / 3 * static_cast<double>(i) / static_cast<double>(std::max<Index>(pairs - 1, 1));
    offsets.push_back(std::llround(std::pow(side, power)));
    offsets.insert(offsets.begin(), -offsets.back());
  }
  std::vector<Nonzero> entries;
  for (Index row = 0; row < side; ++row) {
    for (const Index offset : offsets) {
      if (model::Range{0, side}.contains(row + offset))
        entries.push_back({static_cast<std::uint32_t>(row), static_cast<std::uint32_t>(row + offset), 0.5});
    }
  }
  return entries;
}

TimedCall call_with(const std::shared_ptr<SparseOperands>& data, ProductTuning tuning, std::string name) {
  const MatrixView<double> b = data->b.view;
  data->scratch.resize(std::max<Index>(std::ssize(data->scratch), scratch_words(b.rows, b.cols, tuning)));
  return {std::move(name), 2 * static_cast<double>(std::ssize(data->a) * b.cols), [data, tuning] {
            multiply(SparseView{data->a, 0, 0}, data->b.view, data->c.view, Update::overwrite, tuning,
                     data->scratch);
          }};
}

std::shared_ptr<SparseOperands> operands_of(std::vector<Nonzero> a, Index side, Index cols) {
  return std::make_shared<SparseOperands>(SparseOperands{std::move(a), {side, cols}, {side, cols}});
}

TimedCall prepared_call(std::vector<Nonzero> a, Index side, double uses, Index cols) {
  prepare(a, cols);
  return call_with(operands_of(std::move(a), side, cols), tuning_for({}, uses, side, cols), "");
}

/// Beyond a million nonzeros A comes from memory, so a larger one would only take longer to time.
Index timed_side(Index side, double nonzeros_per_row) {
  return std::min(side, static_cast<Index>(0x1p20 / nonzeros_per_row));
}

}  // namespace

static_assert(model::rates::widest_sliced == widest_sliced);

std::vector<TimedCall> sparse_calls(Index side, double nonzeros_per_row, Index cols) {
  const auto data = operands_of(random_rows(side, nonzeros_per_row, side), side, cols);
  std::vector<TimedCall> calls;
  for (const ProductTuning tuning : tuning_choices()) {
    // All panel widths that cover the whole of B are equivalent.
    const bool distinct = calls.empty() || tuning.panel_width < cols;
    if (distinct && fits(tuning, nonzeros_per_row, side, cols))
      calls.push_back(call_with(data, tuning, name_of(tuning)));
  }
  return calls;
}

TimedCall sliced_call(Index side, double nonzeros_per_row, Index cols) {
  side = timed_side(side, nonzeros_per_row);
  return prepared_call(random_rows(side, nonzeros_per_row, side), side, nonzeros_per_row, cols);
}

TimedCall banded_call(Index side, double nonzeros_per_row, Index cols) {
  side = timed_side(side, nonzeros_per_row);
  return prepared_call(random_rows(side, nonzeros_per_row, model::spmm::nearby_rows), side, nonzeros_per_row,
                       cols);
}

TimedCall diagonal_call(Index side, double nonzeros_per_row, Index cols) {
  return prepared_call(diagonals(side, std::llround(nonzeros_per_row)), side, nonzeros_per_row, cols);
}

TimedCall dense_calls(Index rows, Index inner, Index cols) {
  const auto data = std::make_shared<std::array<Matrix, 3>>(
      std::array<Matrix, 3>{{{rows, inner}, {inner, cols}, {rows, cols}}});
  return {"", static_cast<double>(2 * rows * inner * cols),
          [data] { multiply((*data)[0].view, (*data)[1].view, (*data)[2].view, Update::overwrite); }};
}

ProductTuning tuning_for(const model::Machine& machine, double uses, Index inner, Index cols) {
  const Index side = std::max<Index>(inner, 1);
  ProductTuning chosen =
      default_tuning(static_cast<Index>(uses * static_cast<double>(side)), side, side, cols);
  // Calibration has no shape with so many nonzeros in a row.
  if (chosen.in_strips) return chosen;
  const std::string name =
      model::tuning_at(machine, model::rates::sparse_product,
                       std::array{static_cast<double>(inner), uses, static_cast<double>(cols)});
  for (const ProductTuning tuning : tuning_choices()) {
    if (name_of(tuning) == name) chosen = tuning;
  }
  return fits(chosen, uses, inner, cols) ? chosen : tuning_choices().front();
}

}  // namespace catune::kernels::spmm
