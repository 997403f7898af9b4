#include <catune/kernels/local/device/all_pairs.hpp>

#include <fmt/format.h>

#include <algorithm>
#include <stdexcept>

#include <catune/kernels/local/require.hpp>

namespace catune::kernels::device {
namespace {

constexpr std::string_view all_pairs_source =
#include "all_pairs.cl.inc"

    ;

constexpr std::size_t tile = 256;

template <class Real>
Kernel all_pairs_kernel(std::size_t group_targets, std::size_t width) {
  constexpr bool is_single = std::is_same_v<Real, float>;
  if (!is_single && !own().has_doubles)
    throw std::runtime_error(own().name + " has no double precision; give precision=single");
  if (width == 0) width = is_single ? own().float_width : own().double_width;
  return {all_pairs_source,
          fmt::format(
              "-DWIDTH={} {}", width,
              is_single ? "-DREAL=float -DINVERSE_ROOT=native_rsqrt" : "-DREAL=double -DINVERSE_ROOT=rsqrt"),
          "all_pairs", group_targets / width};
}

}  // namespace

template <class Real>
AllPairs<Real>::AllPairs(int group_targets, std::size_t width)
    : group_targets_(group_targets), kernel_(all_pairs_kernel<Real>(group_targets, width)) {
  fields_.reserve(0);
  kernel_.warm_up({fields_, 0, fields_, 0, 0, Real{0}, 0, fields_});
}

template <class Real>
void AllPairs<Real>::set_targets(std::span<const Real> block) {
  target_count_ = block.size() / 4;
  targets_.write(block);
}

template <class Real>
void AllPairs<Real>::set_sources(std::span<const Real> block) {
  source_count_ = block.size() / 4;
  sources_.write(block);
}

template <class Real>
void AllPairs<Real>::launch(double softening, std::int64_t first_target) {
  detail::require(std::max(target_count_, source_count_) < 1U << 30,
                  "a device takes blocks below 2^30 points");
  slices_ = 0;
  if (target_count_ == 0 || source_count_ == 0) return;
  // Few targets would leave compute units idle, so the sources are sliced too. An accelerator needs several
  // groups on each unit to hide its latencies.
  const std::size_t wanted_groups = own().compute_units * (own().is_accelerator ? 4 : 1);
  const std::size_t tiles = (source_count_ + tile - 1) / tile;
  const std::size_t slice_tiles = std::max<std::size_t>(std::min(tiles * groups() / wanted_groups, tiles), 1);
  slices_ = (tiles + slice_tiles - 1) / slice_tiles;
  found_.resize(slices_ * 4 * groups() * group_targets_);
  fields_.reserve(found_.size() * sizeof(Real));
  kernel_.launch(slices_ * groups(),
                 {targets_, static_cast<int>(target_count_), sources_, static_cast<int>(source_count_),
                  static_cast<int>(slice_tiles * tile), static_cast<Real>(softening * softening),
                  static_cast<int>(std::max<std::int64_t>(first_target, -1)), fields_});
}

template <class Real>
void AllPairs<Real>::add_to(const Field& field) {
  if (slices_ == 0) return;
  fields_.read(std::span(found_));
  const std::span<double> parts[]{field.x, field.y, field.z, field.potential};
  for (std::size_t array = 0; array < 4 * slices_; ++array) {
    const std::span<double> sums = parts[array % 4];
    detail::require(sums.size() == target_count_, "pair field: the targets and their field differ in length");
    const Real* found = &found_[array * groups() * group_targets_];
#pragma omp simd
    for (std::size_t i = 0; i < sums.size(); ++i) sums[i] += found[i];
  }
}

template class AllPairs<float>;
template class AllPairs<double>;

}  // namespace catune::kernels::device
