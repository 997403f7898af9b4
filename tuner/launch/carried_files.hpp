// Copies, in a folder that a cluster's nodes share, of users' files that the nodes cannot see.
#pragma once

#include <filesystem>
#include <map>
#include <string>
#include <vector>

#include <catune/formats/used_files.hpp>

namespace catune::tuner {

using FileUses = std::map<std::filesystem::path, formats::FileUse>;

/// The n-th file is copied to `files/n/` under its own name, and `files.json` lists them.
class CarriedFiles {
 public:
  /// Those that have been carried to this folder, if any. Refuses a newer format.
  explicit CarriedFiles(std::filesystem::path folder);

  /// Copies the inputs that may be hidden from nodes that see the folder, and makes room for such outputs.
  static CarriedFiles carry(const FileUses& uses, const std::filesystem::path& folder);

  bool contains(const std::filesystem::path& path) const { return location(path) != path; }
  /// The copy, or `path` itself if it has none.
  std::filesystem::path location(const std::filesystem::path& path) const;
  std::vector<std::string> outputs() const;
  /// With the users' names in place of the copies'.
  std::string with_original_names(std::string text) const;

  /// From now on this process opens the copies in place of the files.
  void redirect() const;
  /// An input whose content is not what was copied; empty if there is none. One that is gone has not changed.
  std::string changed_input() const;
  /// Copies each output that has been written since the last call to its place, with the files that its
  /// writer has put beside it.
  void deliver();
  void remove_copies() const;

 private:
  struct Entry {
    std::string path;
    bool is_output = false;
    std::string digest;  ///< of what was copied in; empty if nothing was
  };

  std::filesystem::path copy_of(std::size_t entry) const;

  std::filesystem::path folder_;
  std::vector<Entry> entries_;
  std::map<std::filesystem::path, std::filesystem::file_time_type> delivered_;
};

}  // namespace catune::tuner
