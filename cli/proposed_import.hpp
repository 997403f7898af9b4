// The part of catune import that works without a program file: it proposes one, and says what it assumed.
#pragma once

#include <catune/cli/output/terminal.hpp>
#include <catune/tuner/timings/import.hpp>

namespace catune::cli {

struct Proposal {
  tuner::SharedTunable tunable;
  std::string definition;
  std::string text;  ///< the role of each column, for the user
  bool lacks_ranks = false;
  bool has_only_nodes = false;  ///< so the ranks follow from those on each
};

/// Whether the name is of no kernel, no file, and no stored program that has a command.
bool needs_proposal(const std::string& name, const std::string& database);

/// `words` are problem keys that hold for every row, and `has_ranks` says that the command line gives those.
Proposal propose_program(const std::string& name, const tuner::timings::TimingsText& table,
                         const tuner::timings::Meanings& given, std::span<const std::string> words,
                         bool has_ranks, const std::string& database, Terminal& terminal);

}  // namespace catune::cli
