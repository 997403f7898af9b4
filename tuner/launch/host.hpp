// The computer that catune itself runs on, and the files that were installed with it.
#pragma once

#include <filesystem>
#include <string>
#include <vector>

#include <catune/model/index.hpp>

namespace catune::tuner {

struct Host {
  std::string name;
  std::string id;           ///< a digest of the processor's model and the cores
  model::Index cores = 1;   ///< that this process may use, within cgroup limits
  double memory_bytes = 0;  ///< within cgroup limits
};

const Host& this_host();

/// A path below the folder that holds bin/catune, or that CATUNE_HOME names.
std::filesystem::path installed(const std::filesystem::path& relative);
/// Names that folder, for another program than catune. Call it before any thread starts.
void set_installation(std::filesystem::path folder);

/// The NAMEs in share/catune/KINDs, sorted.
std::vector<std::string> shipped_names(const std::string& kind);

/// The user's file, or else share/catune/KINDs/NAME.EXTENSION. Throws a UsageError that lists the names.
std::filesystem::path file_or_shipped(const std::string& name, const std::string& kind,
                                      const std::string& extension);

}  // namespace catune::tuner
