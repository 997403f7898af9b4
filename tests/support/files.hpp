// Scratch files and public data for tests.
#pragma once

#include <filesystem>
#include <optional>
#include <string>
#include <string_view>

namespace catune::test {

/// A new, empty folder that is removed with this object.
class Scratch {
 public:
  Scratch();
  explicit Scratch(const std::filesystem::path& parent);
  ~Scratch();
  Scratch(const Scratch&) = delete;
  Scratch& operator=(const Scratch&) = delete;

  const std::filesystem::path& path() const { return path_; }
  std::filesystem::path operator/(std::string_view name) const { return path_ / name; }

  /// Writes a file into the folder and returns its path.
  std::filesystem::path write(std::string_view name, std::string_view bytes) const;

 private:
  std::filesystem::path path_;
};

std::string read_file(const std::filesystem::path& path);

/// The folder that CATUNE_TEST_DATA names, if there is one.
std::optional<std::filesystem::path> public_data();

inline const bool has_simulator =
    std::filesystem::exists(CATUNE_BINARY_DIR "/libexec/catune/catune-simulator");

}  // namespace catune::test
