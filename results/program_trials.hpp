// Which stored trials speak for an external program as it is now.
#pragma once

#include <string_view>
#include <vector>

#include <catune/model/program/definition.hpp>
#include <catune/results/trial.hpp>

namespace catune::results {

/// In the `runtime` of a program's trial: the digest of the definition that it ran under. Its `build` is a
/// digest of the program's files, and is empty if it was imported.
inline constexpr std::string_view definition_key = "definition";

/// Removes the program's trials that another definition made or that this one does not allow, and those of
/// any build but the last that ran on their machine. The trials are in the order in which they were stored.
void keep_current(std::vector<Trial>& trials, const model::program::Definition& definition);

}  // namespace catune::results
