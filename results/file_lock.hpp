// Taking turns at reading and rewriting a file.
#pragma once

#include <filesystem>

namespace catune::results {

/// Waits for its turn, and keeps it until it is destroyed or the process ends. The lock is on a hidden file
/// beside the target, since the target itself is replaced. Readers need none.
class FileLock {
 public:
  explicit FileLock(const std::filesystem::path& target);
  ~FileLock();
  FileLock(const FileLock&) = delete;
  FileLock& operator=(const FileLock&) = delete;

  /// False on a file system that has no locks.
  bool held() const { return descriptor_ >= 0; }

 private:
  std::filesystem::path path_;
  int descriptor_ = -1;
};

}  // namespace catune::results
