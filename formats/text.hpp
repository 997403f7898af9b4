// The one place that opens a user's file, so that every reader accepts the same compression and encodings.
#pragma once

#include <filesystem>
#include <string>

namespace catune::formats {

/// The file's bytes, inflated if it is gzipped. Pipes work too.
std::string read_bytes(const std::filesystem::path& path);

/// Turns the bytes of `path` into UTF-8 with \n line ends and no byte-order mark. They may be UTF-8, UTF-16
/// or, failing those, Windows-1252, with LF, CRLF or CR line ends. Binary data is a ReadError.
std::string decode_text(std::string bytes, const std::filesystem::path& path);

/// read_bytes(), then decode_text().
std::string read_text(const std::filesystem::path& path);

}  // namespace catune::formats
