// The users' files that a command reads and writes, and the copies that stand in for them.
//
// The driver of a batch job lists the files while it checks the command, and copies those that the nodes
// cannot see. The command in the job opens the copies under the users' names. Both are off until they are
// asked for.
#pragma once

#include <filesystem>
#include <map>

namespace catune::formats {

struct FileUse {
  bool read = false;
  bool written = false;
  bool in_place = false;  ///< another program opens it by name, so no copy can stand in for it
};

/// From now on uses are listed. A pipe is read to its end when it is first opened, and can then be opened
/// again.
void start_listing_files();
void stop_listing_files();
/// By absolute path, with no link followed.
std::map<std::filesystem::path, FileUse> listed_files();

void redirect_file(const std::filesystem::path& path, const std::filesystem::path& copy);

/// Each lists a use, and returns what to open in place of `path`.
std::filesystem::path path_to_read(const std::filesystem::path& path);
std::filesystem::path path_to_write(const std::filesystem::path& path);
void note_use_in_place(const std::filesystem::path& path);

/// For a file that will be read if it is there.
bool input_exists(const std::filesystem::path& path);

/// Whether it can be read without waiting for a user to type, or for a writer to open a named pipe. If it is
/// a pipe, this needs the listing.
bool has_content_now(const std::filesystem::path& path);

}  // namespace catune::formats
