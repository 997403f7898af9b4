// Which of this host's files the nodes of a cluster cannot see.
#pragma once

#include <filesystem>
#include <string>

namespace catune::tuner {

/// Each lists folders, parted by colons, for which it overrides the rules below.
inline const std::string local_folders_variable = "CATUNE_LOCAL_FOLDERS";
inline const std::string shared_folders_variable = "CATUNE_SHARED_FOLDERS";

struct Locality {
  enum class Kind {
    shared,
    doubtful,  ///< in /var/tmp, /run or TMPDIR
    host,      ///< in /tmp, /dev/shm or a folder that is listed as local
    process,   ///< a pipe, a terminal or a descriptor
  };

  Kind kind = Kind::shared;
  std::filesystem::path root;  ///< the folder that decides, if one does
};

/// Of the file, which need not exist, or of a link on the way to it, whichever fewer can see. A network file
/// system is shared wherever it is mounted.
Locality locality_of(const std::filesystem::path& path);

/// Whether nodes that see `shared_folder` may fail to see `path`: by its locality, or since it is on another
/// disk of this host. A copy costs little, so doubt counts.
bool may_be_hidden(const std::filesystem::path& path, const std::filesystem::path& shared_folder);

}  // namespace catune::tuner
