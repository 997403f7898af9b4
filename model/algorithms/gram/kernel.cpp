// The descriptor and the workload of gram: the symmetric product X'X.
#include <algorithm>
#include <cmath>

#include <catune/model/algorithms/gram/layout.hpp>

#include <catune/model/bounds/products.hpp>
#include <catune/model/keys/header_key.hpp>
#include <catune/model/keys/precision_key.hpp>
#include <catune/model/workload.hpp>

namespace catune::model::gram {
namespace {

class RingSchedule final : public Schedule {
 public:
  RingSchedule(const Layout& layout, Detail detail) : layout_(layout), detail_(detail) {}

  Index ranks() const override { return layout_.ring().ranks(); }
  Plan plan(Index rank) const override { return layout_.plan(rank); }
  std::vector<RankClass> classes() const override { return layout_.classes(); }
  bool exact() const override { return detail_ == Detail::blocks; }

  double words(Buffer buffer, Index block) const override {
    if (buffer == data) {
      const double words = layout_.shape().words_of(samples() * width(block));
      return block == mean_block ? words : std::ceil(words);
    }
    const auto [rows, cols] = sides(multiply, block);
    return rows * cols;
  }

  Load load(int task, std::span<const Index> blocks) const override {
    const auto [rows, cols] = sides(task, blocks[0]);
    return (layout_.shape().is_single ? single_product : rates::dense_product)
        .at(rows, samples(), cols, {samples() * rows * (task == square ? cols + 1 : 2 * cols)});
  }

 private:
  double samples() const { return static_cast<double>(layout_.shape().samples); }
  double width(Index block) const {
    return even_size(layout_.shape().features, block, layout_.ring().fixed_blocks());
  }

  std::pair<double, double> sides(int task, Index number) const {
    if (number < 0) return {width(number) / (task == multiply_half ? 2 : 1), width(number)};
    const Tile tile = layout_.tile(number);
    return {tile.rows.size(), tile.cols.size()};
  }

  Layout layout_;
  Detail detail_;
};

class Gram final : public Workload {
 public:
  explicit Gram(Shape shape) : shape_(shape) {}

  std::vector<Settings> enumerate(Index ranks, const Narrowing& narrowing, Search search) const override {
    std::vector<Settings> all;
    for (const std::string& algorithm : narrowing.texts("algorithm", {"symmetric", "full"})) {
      for (const Index c : narrowing.small_factors("c", ranks)) {
        for (const std::string& overlap : narrowing.texts("overlap", {"off", "on"})) {
          all.push_back({{"algorithm", algorithm}, {"c", c}, {"overlap", overlap}});
          if (search == Search::textbook || Layout(shape_, ranks, all.back()).ring().rounds(0) == 1) break;
        }
      }
    }
    return all;
  }

  std::unique_ptr<Schedule> build_schedule(Index ranks, const Settings& config,
                                           Detail detail) const override {
    return std::make_unique<RingSchedule>(Layout(shape_, ranks, config), detail);
  }

  /// Inner-A of Koanantakool (2017), Table 6.2 and section 6.3: symmetry halves the flops, shifts and result.
  Textbook textbook(Index ranks, const Settings& config) const override {
    const auto p = static_cast<double>(ranks);
    const double c = config.real("c");
    const double share = config.is("algorithm", "symmetric") ? 0.5 : 1;
    const Traffic one_block{1, shape_.words_of(data_entries()) * c / p};
    const double result = share * product_words() * c / p;
    return {.replicate = 2 * std::log2(c) * one_block,
            .propagate = share * std::max(p / (c * c), 1.0) * one_block,
            .collect = std::log2(c) * Traffic{1, result},
            .flops = share * 2 * data_entries() * static_cast<double>(shape_.features) / p,
            .memory_words = 2 * one_block.words + result};
  }

  LowerBound lower_bound(Index ranks, double memory_words) const override {
    // With floats, the bound counts every entry as one, even those of S.
    const double entry = shape_.words_of(1);
    LowerBound bound = symmetric_product_bound(shape_.samples, shape_.features, ranks, memory_words / entry);
    bound.traffic.words *= entry;
    return bound;
  }

  double tolerance() const override { return shape_.is_single ? 1e-5 : rounding_tolerance; }

  OutputShape output() const override { return {shape_.features, shape_.features}; }

 private:
  double data_entries() const {
    return static_cast<double>(shape_.samples) * static_cast<double>(shape_.features);
  }
  double product_words() const { return std::pow(static_cast<double>(shape_.features), 2); }

  Shape shape_;
};

}  // namespace

Kernel kernel() {
  return with_placements(
      {.name = "gram",
       .summary = "the symmetric product S = X'X of a dense X",
       .example = "samples=256 features=2048",
       .keys =
           {{"data", Role::problem, Type::dense_file, "X, with a row for each sample"},
            header_key(),
            {.name = "samples", .help = "rows of a generated X", .most = UINT32_MAX, .excluded_by = "data"},
            {.name = "features",
             .help = "columns of a generated X",
             .most = UINT32_MAX,
             .excluded_by = "data"},
            seed_key("data"),
            precision_key("of X and its products; S is summed in double"),
            {"algorithm",
             Role::config,
             Type::choice,
             "compute half of S, or all of it",
             "",
             {"symmetric", "full"}},
            factor_key("c", "copies of X"),
            overlap_key()},
       .size_keys = {"features"},
       .vocabulary = {{"X", "S"}, {"multiply", "square", "multiply-half"}},
       .workload = [](const Settings& problem,
                      const Inputs& inputs) { return std::make_unique<Gram>(shape_of(problem, inputs)); },
       .local_kernels = {&rates::dense_product, &single_product},
       .sizes =
           [](const Settings& problem, const Inputs& inputs) {
             const Shape shape = shape_of(problem, inputs);
             return Settings{{"samples", shape.samples}, {"features", shape.features}};
           }});
}

}  // namespace catune::model::gram
