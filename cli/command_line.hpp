// Runs one command line, for the program catune and for the Python package.
#pragma once

#include <array>
#include <string>
#include <vector>

#include <catune/cli/commands/all.hpp>

namespace catune::cli {

using Commands = std::array<Command, declarations.size()>;

/// Each with options of its own, at their defaults.
Commands declared_commands();

/// `words` follow the program's name. Returns the exit status, and prints the cause of a failure.
int run_command_line(std::vector<std::string> words);

}  // namespace catune::cli
