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

/// In the `runtime` of a trial that was imported with no program file: digests of its table, and of what the
/// columns were taken to mean.
inline constexpr std::string_view table_key = "imported_table";
inline constexpr std::string_view reading_key = "imported_as";

/// Removes the trials of each table that was later imported with corrections.
void drop_corrected(std::vector<Trial>& trials);

/// What becomes of a trial that ran with a number, such as 1.1, where the definition has the text "1.10".
enum class Respelled {
  keep,  ///< as that text's, until its case has been tuned again
  drop,
};

/// Removes the program's trials that another definition made or that this one does not allow, and those of
/// any build but the last that ran on their machine. The others get their values as the definition spells
/// them. The trials are in the order in which they were stored.
void keep_current(std::vector<Trial>& trials, const model::program::Definition& definition,
                  Respelled respelled = Respelled::keep);

}  // namespace catune::results
