// Recognising an input by its content, whatever it is called.
#pragma once

#include <filesystem>
#include <string>

#include <catune/formats/file.hpp>

namespace catune::formats {

/// The CRC-32, Adler-32 and length of the file's bytes, in hex. It tells files apart; it is not
/// cryptographic.
std::string file_digest(File file);
/// The same of a file that another program will open, such as an executable. It is listed as used in place.
std::string content_digest(const std::filesystem::path& path);

}  // namespace catune::formats
