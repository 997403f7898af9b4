// A checkpoint that ranks on other hosts cannot reach.
#pragma once

#include <thread>

#include <catune/tuner/launch/carried_files.hpp>

namespace catune::tuner {

/// The ranks use a copy in `shared_folder`, and each new one is copied back within a second or so. A
/// checkpoint that they can reach is left to them.
class CarriedCheckpoint {
 public:
  CarriedCheckpoint(const std::filesystem::path& checkpoint, const std::filesystem::path& shared_folder);
  /// Copies back what it can.
  ~CarriedCheckpoint();
  CarriedCheckpoint(const CarriedCheckpoint&) = delete;
  CarriedCheckpoint& operator=(const CarriedCheckpoint&) = delete;

  const CarriedFiles& files() const { return files_; }
  /// Once the ranks have ended. Throws if the last checkpoint cannot be copied back.
  void finish();

 private:
  void try_to_deliver() noexcept;

  CarriedFiles files_;
  std::jthread copier_;
};

}  // namespace catune::tuner
