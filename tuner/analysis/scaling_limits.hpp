// Which part of a program's time keeps it from scaling.
#pragma once

#include <catune/tuner/program/learned_model.hpp>

namespace catune::tuner {

/// Whether a key's name says that it is a rank's share of the problem, so that scaling is weak.
bool has_sizes_per_rank(const model::Settings& problem);

/// The named regions that have laws, or else the four phases.
std::vector<program::Figure> time_parts(const program::LearnedModel& learned);

/// Regions follow their own laws, and phases are the prediction's.
std::vector<double> predicted_parts(const program::LearnedModel& learned,
                                    std::span<const program::Figure> parts, const results::Case& where,
                                    const model::Prediction& predicted);

/// The part that is furthest behind perfect scaling, and by how many seconds; none if no part is behind.
/// `perfect_share` is what would be left of the `base` times.
std::optional<std::pair<std::size_t, double>> limiting_part(std::span<const double> base,
                                                            std::span<const double> beyond,
                                                            double perfect_share);

/// A case with its best configuration.
using ConfiguredCase = std::pair<results::Case, model::Settings>;

/// For a map: "scales" if `beyond` has half the efficiency of `base`, or else "stopped by alltoall".
std::string limit_label(const program::LearnedModel& learned, const ConfiguredCase& base,
                        const ConfiguredCase& beyond);

}  // namespace catune::tuner
