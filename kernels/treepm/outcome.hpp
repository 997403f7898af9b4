// The results, verification and output of treepm. Every rank calls each of these.
#pragma once

#include <catune/kernels/engine/comm/comm.hpp>
#include <catune/kernels/treepm/dynamics.hpp>
#include <catune/kernels/treepm/long_range/spectral.hpp>

namespace catune::kernels::treepm {

/// Adds the table `spectrum`, from the shells of all ranks.
void add_spectrum(const Problem& problem, Shells first, Shells last, Comm& comm, model::Result& result);

/// The relative RMS difference of the forces from Ewald's sum: of all, or of an even sample where that would
/// take long.
double ewald_error(const Problem& problem, const Dynamics& dynamics, Comm& comm);
/// Of the peculiar velocities. Every rank calls it.
double kinetic_energy(const Problem& problem, const Dynamics& dynamics, Comm& comm);

/// Throws UsageError unless all that the output would hold is finite.
void require_finite_particles(const Problem& problem, const Dynamics& dynamics);

/// This rank's rows of the result, with the columns of the workload.
void write_particles(const Problem& problem, const Dynamics& dynamics, const std::string& result, Index rank);

}  // namespace catune::kernels::treepm
