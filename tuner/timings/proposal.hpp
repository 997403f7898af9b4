// Proposes a program file for a table of timings, so that it can be imported without one.
#pragma once

#include <catune/model/program/definition.hpp>
#include <catune/tuner/timings/roles.hpp>

namespace catune::tuner::timings {

/// The text of a program file with no command, whose `columns` say how to read the table. If the columns give
/// the keys of an `earlier` definition, its values are kept too. `constants` are keys that hold for
/// every row.
std::string proposed_definition(const std::string& name, std::span<const ColumnRole> roles,
                                const model::Settings& constants, const model::program::Definition* earlier);

/// Of two such files with the same keys: one that admits the trials of both.
std::string united_definition(const model::program::Definition& earlier,
                              const model::program::Definition& later);

/// The meanings of a definition's columns, with each key replaced by its role.
Meanings roles_in(const model::program::Definition& definition);

}  // namespace catune::tuner::timings
