#include <catune/model/algorithms/spmm/problem.hpp>

#include <fmt/format.h>

#include <cmath>

#include <catune/model/error.hpp>
#include <catune/model/keys/precision_key.hpp>

namespace catune::model::spmm {
namespace {

/// A dimension, which a key and up to two files may each state.
class Dimension {
 public:
  Dimension(const Settings& settings, std::string key) : settings_(settings), key_(std::move(key)) {
    if (!settings.has(key_)) return;
    size_ = settings.integer(key_);
    origin_ = fmt::format("{}={}", key_, size_);
  }

  void take(const std::string& file_key, Index size, std::string_view unit) {
    const std::string origin = fmt::format("the {} {} of {}", size, unit, settings_.text(file_key));
    if (known() && size_ != size) throw UsageError(fmt::format("{} cannot match {}", origin, origin_));
    size_ = size;
    origin_ = origin;
  }

  bool known() const { return !origin_.empty(); }

  Index required(std::string_view file_key) const {
    if (!known()) throw UsageError(fmt::format("spmm needs {}=N or {}=FILE", key_, file_key));
    return size_;
  }

 private:
  const Settings& settings_;
  std::string key_;
  Index size_ = 0;
  std::string origin_;
};

Pattern pattern_of(const Settings& settings) {
  if (settings.is("pattern", "stencil2d")) return Pattern::stencil2d;
  if (settings.is("pattern", "stencil3d")) return Pattern::stencil3d;
  return settings.is("pattern", "rmat") ? Pattern::rmat : Pattern::er;
}

double stencil_nonzeros(const Problem& problem, const Settings& settings) {
  const std::string& name = settings.text("pattern");
  if (settings.has("density")) throw UsageError(fmt::format("pattern={} takes no density", name));
  if (problem.inner != problem.rows) {
    throw UsageError(fmt::format("pattern={} is square, but this operand has sides of {} and {}", name,
                                 problem.rows, problem.inner));
  }
  return static_cast<double>(problem.stencil().nonzeros({0, problem.rows}, {0, problem.rows}));
}

}  // namespace

Problem read_problem(const Settings& settings, const Inputs& inputs) {
  Problem problem{.sparse = !settings.is("operands", "dense-dense"),
                  .flipped = settings.is("operands", "dense-sparse"),
                  .pattern = pattern_of(settings),
                  .iterations = settings.integer("iterations"),
                  .transpose = settings.is("transpose", "on"),
                  .seed = static_cast<std::uint64_t>(settings.integer("seed")),
                  .in_callers_rows = settings.is("layout", "rows"),
                  .is_single = is_single(settings)};
  if (problem.is_single && problem.transpose) throw UsageError("transpose=on needs precision=double");

  Dimension rows(settings, "rows");
  Dimension inner(settings, "inner");
  Dimension cols(settings, "cols");
  const auto take = [&](const std::string& key, bool on_the_left) {
    const FileShape shape = inputs.shape(key);
    (on_the_left ? rows : inner).take(key, shape.rows, "rows");
    (on_the_left ? inner : cols).take(key, shape.cols, "columns");
  };
  if (settings.has("matrix")) take("matrix", !problem.flipped);
  if (settings.has("dense")) take("dense", problem.flipped);
  problem.rows = (problem.flipped ? cols : rows).required("matrix");
  problem.set_value_cols((problem.flipped ? rows : cols).required("dense"));
  problem.inner = inner.known() ? inner.required("matrix") : problem.rows;

  problem.nonzeros = static_cast<double>(problem.rows) * static_cast<double>(problem.inner);
  if (settings.has("matrix")) problem.pattern = Pattern::file;
  if (!problem.sparse) {
    if (settings.has("density")) throw UsageError("operands=dense-dense takes no density");
    if (problem.is_stencil()) throw UsageError("operands=dense-dense cannot be a stencil");
  } else if (settings.has("matrix")) {
    problem.nonzeros = static_cast<double>(inputs.shape("matrix").nonzeros);
  } else if (problem.is_stencil()) {
    problem.nonzeros = stencil_nonzeros(problem, settings);
  } else if (settings.has("density")) {
    problem.nonzeros = std::round(problem.nonzeros * settings.real("density"));
  } else {
    throw UsageError("spmm needs density=SHARE or matrix=FILE");
  }
  if (problem.transpose && problem.rows != problem.cols) {
    throw UsageError(fmt::format("transpose=on needs a square product, but this one has sides of {} and {}",
                                 problem.rows, problem.cols));
  }
  return problem;
}

Order order_of(const Problem& problem, bool random) {
  const auto key = [&](std::uint64_t axis) { return random ? mix(problem.seed, axis) | 1 : 0; };
  return {{problem.rows, key(10)}, {problem.inner, key(11)}};
}

Order order_of(const Problem& problem, bool random, const Cuts& cuts) {
  if (!cuts.contains("row_places")) return order_of(problem, random);
  return {{cuts.at("row_places"), cuts.at("row_order")}, {cuts.at("inner_places"), cuts.at("inner_order")}};
}

}  // namespace catune::model::spmm
