// The serial vector code under add_field().
#pragma once

#include <cstddef>

#include <catune/kernels/local/pair_field.hpp>

namespace catune::kernels::detail {

/// Adds the field of all sources to the targets from `begin` up to `end`.
void add_field_tiles(const Points& targets, const Points& sources, double softening, Pairs pairs,
                     const Field& field, std::size_t begin, std::size_t end);

}  // namespace catune::kernels::detail
