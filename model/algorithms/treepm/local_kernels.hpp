// The local kernels of treepm, and the shapes at which calibration times them.
#pragma once

#include <catune/model/machine/local_kernel.hpp>

namespace catune::model::rates {

enum class ShortSolver { chaining_mesh = 1, tree };
/// The passes over a rank's particles.
enum class Pass { stream = 1, relay, probe, deposit, interpolate };

inline const Axis short_solvers = choice_axis("solver", {ShortSolver::chaining_mesh, ShortSolver::tree});

inline const TypedLocalKernel<double, double, ShortSolver> short_range{
    {"short_range", {{"density", {0.125, 0.35, 1, 8}}, {"leaf", {8, 16, 32, 64, 512}}, short_solvers}}};
inline const TypedLocalKernel<double, double, ShortSolver> particle_sort{
    {"particle_sort", {{"points", {0x1p9, 0x1p12, 0x1p16}}, {"leaf", {8, 64}}, short_solvers}}};
inline const TypedLocalKernel<double, Pass> particle_passes{
    {"particle_passes",
     {{"points", {0x1p8, 0x1p12, 0x1p16}},
      choice_axis("pass", {Pass::stream, Pass::relay, Pass::probe, Pass::deposit, Pass::interpolate})}}};
inline const TypedLocalKernel<double, double, double> device_short_range{
    {"device_short_range",
     {{"points", {0x1p11, 0x1p15}}, {"density", {0.125, 1, 8}}, {"leaf", {16, 32, 64, 128}}},
     nullptr,
     Processor::device_in_single}};
/// A stream and a kick.
inline const TypedLocalKernel<double> device_passes{
    {"device_passes", {{"points", {0x1p11, 0x1p14, 0x1p17}}}, nullptr, Processor::device_in_double}};
inline const TypedLocalKernel<double, double> mesh_transforms{
    {"mesh_transforms", {{"length", {16, 32, 64, 128, 512}}, {"row", {1, 4, 33}}}}};
inline const TypedLocalKernel<double> mesh_copies{{"mesh_copies", {{"row", {2, 8, 64}}}}};

}  // namespace catune::model::rates
