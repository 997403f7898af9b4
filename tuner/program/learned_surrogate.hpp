// The surrogate of a program's search: its cost model, the replays of its case, and where it has crashed.
#pragma once

#include <catune/model/machine/machine.hpp>
#include <catune/model/program/definition.hpp>
#include <catune/tuner/search/surrogates/surrogate.hpp>

namespace catune::tuner::program {

/// It is refitted after each run. `history` holds trials on the same machine, and
/// `replayed` the replays of this case, the fastest first. The definition and the machine must outlive it.
std::unique_ptr<Surrogate> learned_surrogate(const model::program::Definition& definition,
                                             const model::Machine& machine, const results::Case& where,
                                             const std::vector<results::Candidate>& candidates,
                                             const std::vector<results::Trial>& history,
                                             std::vector<results::Candidate> replayed = {});

}  // namespace catune::tuner::program
