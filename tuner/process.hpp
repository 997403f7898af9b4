// Child processes and scratch folders that never outlive catune. No shell is involved.
#pragma once

#include <sys/types.h>

#include <csignal>
#include <filesystem>
#include <map>
#include <string>
#include <vector>

namespace catune::tuner {

/// Thrown so that children and scratch folders go first. Whoever catches it raises the signal again.
struct Interrupted {
  int signal;
};

struct Command {
  std::vector<std::string> words;                  ///< the first is the program's path
  std::map<std::string, std::string> environment;  ///< set on top of catune's own
};

class Process {
 public:
  /// Both of its outputs go to one file.
  Process(const Command& command, const std::filesystem::path& output);
  Process(const Process&) = delete;
  Process& operator=(const Process&) = delete;
  /// Ends it, politely at first.
  ~Process();

  /// Waits for a moment. Throws Interrupted if a signal has asked catune to end.
  bool running();
  /// "exit status 1" or "Segmentation fault", once it has ended.
  std::string ending() const;

 private:
  bool reap();

  pid_t id_ = 0;
  int status_ = 0;
};

/// A new folder in TMPDIR, removed with this object. While one exists, an interrupt ends catune by way of
/// Process::running, so that it is removed then too.
class ScratchFolder {
 public:
  ScratchFolder();
  ScratchFolder(const ScratchFolder&) = delete;
  ScratchFolder& operator=(const ScratchFolder&) = delete;
  ~ScratchFolder();

  const std::filesystem::path& path() const { return path_; }

 private:
  std::filesystem::path path_;
  std::map<int, void (*)(int)> old_handlers_;
};

/// Searches PATH unless the name has a slash. Empty if there is no such program.
std::filesystem::path find_program(const std::string& name);

}  // namespace catune::tuner
