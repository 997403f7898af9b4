// Unsigned integers of up to 8 bytes, in either byte order.
#pragma once

#include <bit>
#include <cstdint>
#include <string>
#include <string_view>

namespace catune::formats {

inline std::uint64_t load_bits(std::string_view bytes, std::endian order) {
  std::uint64_t bits = 0;
  for (std::size_t i = 0; i < bytes.size(); ++i) {
    bits =
        bits << 8 | static_cast<unsigned char>(bytes[order == std::endian::big ? i : bytes.size() - 1 - i]);
  }
  return bits;
}

inline std::string store_bits(std::uint64_t bits, std::size_t size, std::endian order) {
  std::string bytes(size, '\0');
  for (std::size_t i = 0; i < size; ++i, bits >>= 8)
    bytes[order == std::endian::big ? size - 1 - i : i] = static_cast<char>(bits & 0xff);
  return bytes;
}

}  // namespace catune::formats
