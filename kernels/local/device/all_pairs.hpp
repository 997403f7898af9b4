// The inverse-square field of all pairs, on the rank's device.
#pragma once

#include <catune/kernels/local/device/opencl.hpp>
#include <catune/kernels/local/pairs/field.hpp>

namespace catune::kernels::device {

/// The targets that a work group may take. Calibration finds the fastest.
inline constexpr int pair_groups[]{128, 64, 256};

/// `Real` is float or double. A block is the arrays x, y, z and strength, end to end.
template <class Real>
class AllPairs {
 public:
  /// A work-item takes `width` targets; by default, as many as the device prefers.
  explicit AllPairs(int group_targets, std::size_t width = 0);

  /// The targets stay on the device for any number of blocks of sources.
  void set_targets(std::span<const Real> block);
  void set_sources(std::span<const Real> block);
  /// Target i is source `first_target` + i and does not act on itself, unless `first_target` is negative.
  void launch(double softening, std::int64_t first_target);
  /// Adds the field of the last launch, as add_field() would.
  void add_to(const Field& field);

 private:
  std::size_t groups() const { return (target_count_ + group_targets_ - 1) / group_targets_; }

  std::size_t group_targets_;
  Kernel kernel_;
  Buffer targets_, sources_, fields_;
  std::size_t target_count_ = 0, source_count_ = 0, slices_ = 0;
  std::vector<Real> found_;
};

}  // namespace catune::kernels::device
