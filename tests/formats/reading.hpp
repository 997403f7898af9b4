// Running a reader on bytes that a test spells out.
#pragma once

#include <fmt/core.h>
#include <zlib.h>

#include <initializer_list>
#include <string>
#include <string_view>

#include <catune/formats/error.hpp>

#include "support/catch.hpp"
#include "support/files.hpp"

namespace catune::test {

template <class Reader>
auto read_bytes(Reader read, std::string_view bytes, std::string_view name = "input") {
  const Scratch scratch;
  return read(scratch.write(name, bytes));
}

struct Refusal {
  std::string bytes;
  int line;  ///< 0 where the cause lies in no one line
  std::string cause;
};

/// Each file must raise a ReadError of one line that starts with its name and line and holds its cause.
template <class Reader>
void check_refusals(Reader read, std::string_view name, std::initializer_list<Refusal> refusals) {
  const Scratch scratch;
  for (const Refusal& refusal : refusals) {
    const std::filesystem::path path = scratch.write(name, refusal.bytes);
    std::string message = "accepted";
    try {
      read(path);
    } catch (const formats::ReadError& error) {
      message = error.what();
    }
    const std::string line = refusal.line > 0 ? ", line " + std::to_string(refusal.line) : "";
    CAPTURE(refusal.cause, refusal.line, message);
    CHECK(message.starts_with(path.string() + line + ": "));
    CHECK_THAT(message, says(refusal.cause) && !says("\n"));
  }
}

inline std::string replaced(std::string text, std::string_view from, std::string_view to) {
  for (std::size_t at = 0; (at = text.find(from, at)) != std::string::npos; at += to.size()) {
    text.replace(at, from.size(), to);
  }
  return text;
}

inline std::string gzipped(std::string_view bytes) {
  const Scratch scratch;
  gzFile file = gzopen((scratch / "packed").c_str(), "wb");
  gzwrite(file, bytes.data(), bytes.size());
  gzclose(file);
  return read_file(scratch / "packed");
}

inline std::string npy(std::string_view dtype, std::string_view shape, const std::string& data,
                       std::string_view fortran_order = "False", char version = 1) {
  const std::string dictionary =
      fmt::format("{{'descr': '{}', 'fortran_order': {}, 'shape': {}, }}\n", dtype, fortran_order, shape);
  std::string length(version == 1 ? 2 : 4, '\0');
  length[0] = static_cast<char>(dictionary.size());
  return std::string("\x93NUMPY") + version + '\0' + length + dictionary + data;
}

/// Little-endian with its mark, as Windows saves "Unicode text".
inline std::string utf16(std::string_view ascii) {
  std::string bytes = "\xff\xfe";
  for (const char c : ascii) bytes += {c, '\0'};
  return bytes;
}

}  // namespace catune::test
