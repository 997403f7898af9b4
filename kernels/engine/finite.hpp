// Results that are not finite are refused, before anything is reported or written.
#pragma once

#include <span>
#include <string_view>

#include <catune/model/pricing/cost.hpp>

namespace catune::kernels {

inline constexpr std::string_view values_too_large =
    "the input's values are too large for double precision; scale them down";
inline constexpr std::string_view too_large_for_floats =
    "the input's values are too large for precision=single; scale them down";
inline constexpr std::string_view particles_too_close =
    "two particles are too close, or their masses or charges too large, for double precision";

/// Throws UsageError, which ends all ranks, and names the cause. Each kernel calls it on its part of the
/// result.
void require_finite(std::span<const double> values, std::string_view cause);

/// The worker calls it on what any kernel reports. An error may be infinite: that marks a wrong result.
void require_finite(const model::Result& result);

}  // namespace catune::kernels
