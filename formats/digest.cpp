#include <catune/formats/digest.hpp>

#include <fmt/core.h>
#include <zlib.h>

#include <catune/formats/used_files.hpp>

namespace catune::formats {

std::string content_digest(const std::filesystem::path& path) {
  note_use_in_place(path);
  return file_digest(File(path));
}

std::string file_digest(File file) {
  std::string buffer(buffer_bytes, '\0');
  const auto* bytes = reinterpret_cast<const Bytef*>(buffer.data());
  uLong crc = crc32(0, nullptr, 0);
  uLong adler = adler32(0, nullptr, 0);
  std::uint64_t length = 0;
  while (const std::size_t count = file.read(buffer)) {
    crc = crc32_z(crc, bytes, count);
    adler = adler32_z(adler, bytes, count);
    length += count;
  }
  return fmt::format("{:08x}{:08x}{:x}", crc, adler, length);
}

}  // namespace catune::formats
