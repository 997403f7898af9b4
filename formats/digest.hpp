// Recognising an input by its content, whatever it is called.
#pragma once

#include <filesystem>
#include <string>

namespace catune::formats {

/// The CRC-32, Adler-32 and length of the file's bytes, in hex. It tells files apart; it is not
/// cryptographic.
std::string content_digest(const std::filesystem::path& path);

}  // namespace catune::formats
