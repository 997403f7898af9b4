// What catune says of itself to other programs: its man page, and completions for a shell.
#pragma once

#include <span>
#include <string>
#include <vector>

namespace catune::cli {

struct ArgumentHelp {
  std::vector<std::string> names;  ///< such as -o and --output; none for a positional argument
  std::string kind;                ///< such as FILE, or text|json; empty for a flag
  std::string help;
  bool required = false;
};

struct CommandHelp {
  std::string name;
  std::string help;
  std::string example;
  std::vector<ArgumentHelp> arguments;
};

/// In roff.
std::string man_page(std::span<const CommandHelp> commands, const std::string& version);

/// What the last word of a command line may become. None leaves it to the shell to look for files.
std::vector<std::string> completions(std::span<const CommandHelp> commands, const std::string& line);

}  // namespace catune::cli
