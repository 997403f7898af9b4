// The list of commands. Each is declared in the file of its name, with its options.
#pragma once

#include <array>

#include <catune/cli/command.hpp>
#include <catune/cli/output/terminal.hpp>

namespace catune::cli {

using Declaration = void(Command&);
Declaration declare_kernels, declare_calibrate, declare_predict, declare_explain, declare_bound,
    declare_scaling, declare_run, declare_profile, declare_tune, declare_sweep, declare_jobs,
    declare_validate, declare_import, declare_merge, declare_table, declare_best, declare_map, declare_report,
    declare_reorder, declare_cluster;

/// In the order of the help.
inline constexpr std::array declarations{
    declare_kernels, declare_calibrate, declare_predict, declare_explain, declare_bound,
    declare_scaling, declare_run,       declare_profile, declare_tune,    declare_sweep,
    declare_jobs,    declare_validate,  declare_import,  declare_merge,   declare_table,
    declare_best,    declare_map,       declare_report,  declare_reorder, declare_cluster};

}  // namespace catune::cli
