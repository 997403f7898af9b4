// The local kernels of nbody and kbody, and the shapes at which calibration times them.
#pragma once

#include <catune/model/machine/local_kernel.hpp>

namespace catune::model::rates {

enum class RadialLaw { lennard_jones = 1, inverse, yukawa };

/// Where the members of a triplet come from. Vectors run along the largest block, and where that gives two
/// members, its rows end in partly empty vectors.
enum class Fold {
  across = 1,  ///< two members from a block, and one from another that is no smaller
  along,       ///< two from the larger block
  both,        ///< all three from one block
};

/// Both sides of each multiple of 4, since a small block costs much more as soon as it needs another vector.
inline std::vector<double> around_vector_lengths(int most, std::initializer_list<double> larger) {
  std::vector<double> sizes{1, 2, 3};
  for (int full = 4; full <= most; full += 4) sizes.insert(sizes.end(), {full + 0.0, full + 1.0});
  sizes.insert(sizes.end(), larger);
  return sizes;
}

inline const std::vector<double> pair_sides = around_vector_lengths(48, {62, 126, 250, 502, 2046});
inline const std::vector<double> triplet_sides = around_vector_lengths(64, {94, 126});
inline const Axis radial_laws =
    choice_axis("law", {RadialLaw::lennard_jones, RadialLaw::inverse, RadialLaw::yukawa});

// All pairs under the law 1 / r: forces on one block, on both, and within one.
inline const TypedLocalKernel<double, double> pair_field{
    {"pair_field", {{"targets", pair_sides}, {"sources", {1, 4, 15, 62, 250, 2046}}}}};
inline const TypedLocalKernel<double, double> single_field{
    {"single_field",
     {{"targets", {1, 8, 9, 16, 17, 32, 33, 48, 49, 64, 126, 502}}, {"sources", {1, 15, 250, 2046}}},
     &pair_field}};
inline const TypedLocalKernel<double, double> device_field{
    {"device_field",
     {{"targets", {16, 128, 1024, 16384}}, {"sources", {16, 256, 4096}}},
     nullptr,
     Processor::device_in_double}};
inline const TypedLocalKernel<double, double> device_single_field{
    {"device_single_field", device_field.axes, nullptr, Processor::device_in_single}};
inline const TypedLocalKernel<double, double> mutual_pairs{
    {"mutual_pairs", {{"targets", pair_sides}, {"sources", pair_sides}}, &pair_field}};
inline const TypedLocalKernel<double> pairs_within{{"pairs_within", {{"points", pair_sides}}, &mutual_pairs}};

// Pairs within a cutoff: in one block, from a kept list, and between two blocks that face each other. The
// "fields" are forces on one end of each pair alone. The loops begin to sort at 49 points.
using CutoffKernel = TypedLocalKernel<double, double, RadialLaw>;
inline const CutoffKernel near_pairs{{"near_pairs",
                                      {{"points", {2, 4, 10, 22, 48, 49, 100, 256, 1024, 8192}},
                                       {"pairs_per_point", {0.5, 2, 6, 16, 48, 256}},
                                       radial_laws}}};
inline const CutoffKernel near_fields{{"near_fields", near_pairs.axes, &near_pairs}};
inline const CutoffKernel kept_pairs{
    {"kept_pairs",
     {{"points", {4, 64, 1024, 8192}}, {"pairs_per_point", {0.5, 6, 32, 256}}, radial_laws},
     &near_pairs}};
inline const CutoffKernel pair_listing{
    {"pair_listing",
     {kept_pairs.axes[0], kept_pairs.axes[1], choice_axis("law", {RadialLaw::lennard_jones})},
     &near_pairs}};
inline const CutoffKernel facing_pairs{{"facing_pairs",
                                        {{"side", {1, 3, 6, 14, 26, 48, 49, 100, 200, 400, 1024}},
                                         {"share", {0.001, 0.01, 0.03, 0.08, 0.2, 0.5, 0.95, 1}},
                                         radial_laws}}};
inline const CutoffKernel facing_fields{{"facing_fields", facing_pairs.axes}};

// All triplets of three blocks and of fewer; those within a cutoff; and tuples of any size within a cutoff.
inline const TypedLocalKernel<double, double> triplets{
    {"triplets", {{"side", triplet_sides}, {"thinness", {1, 3}}}}};
inline const TypedLocalKernel<double, Fold> folded_triplets{
    {"folded_triplets",
     {{"side", triplet_sides}, choice_axis("fold", {Fold::across, Fold::along, Fold::both})},
     &triplets}};
inline const TypedLocalKernel<double, double, std::size_t> near_triplets{
    {"near_triplets",
     {{"side", {3, 6, 10, 18, 30, 62, 126, 250}},
      {"share", {1e-6, 1e-4, 0.001, 0.005, 0.02, 0.06, 0.2, 1}},
      choice_axis("blocks", {1, 2, 3})}}};
inline const TypedLocalKernel<int, double> near_tuples{
    {"near_tuples", {{"members", {2, 3, 4, 5}}, {"tuples_per_point", {0.25, 4, 64}}}}};

}  // namespace catune::model::rates
