// Compressed files and archives. zlib reads gzip, and libarchive, if catune was built with it, the rest.
#pragma once

#include <filesystem>
#include <map>
#include <string>
#include <string_view>

namespace catune::formats {

/// Whether a file that starts so is compressed, or is a tar or zip archive.
bool is_packed(std::string_view head);

/// What the file holds, through every layer. Of an archive, that is its only file, the matrix NAME/NAME.mtx
/// or .rb of the SuiteSparse collection, or KONECT's out.NAME. SciPy's sparse .npz stays whole. Throws
/// ReadError for other archives, for damaged data, and for data that unpacks to too much.
std::string unpacked(std::string bytes, const std::filesystem::path& path);

inline bool is_zip(std::string_view head) { return head.starts_with("PK\x03\x04"); }

/// The files of a zip archive, by name.
std::map<std::string, std::string> zip_members(std::string_view bytes, const std::filesystem::path& path);

}  // namespace catune::formats
