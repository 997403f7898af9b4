// LAMMPS at its best for Lennard-Jones atoms on several hosts.
#pragma once

#include "lammps.hpp"

namespace catune::bench {

struct TunedLammps {
  LammpsJob job;
  std::string settings;
};

/// Tries the choices of one setting after another in short runs, and keeps each that is quicker. `atoms` has
/// the atoms, the box, the steps and the launcher. With `balances`, it tries both ways of `fix balance` too.
TunedLammps tuned_lammps(const LammpsJob& atoms, int ranks, bool balances);

}  // namespace catune::bench
