// Turns Extra-P's measurements into a table of timings, with a row for each repetition.
#pragma once

#include <catune/formats/timings/extrap.hpp>
#include <catune/tuner/timings/file.hpp>

namespace catune::tuner::timings {

/// `metric` is empty for the only one, or the one that is named as a time. Throws ReadError.
TimingsText extrap_table(const formats::ExtrapMeasurements& measured, const std::filesystem::path& path,
                         const std::string& metric);

}  // namespace catune::tuner::timings
