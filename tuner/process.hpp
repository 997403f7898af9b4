// Child processes and scratch folders that never outlive catune. No shell is involved.
#pragma once

#include <sys/types.h>

#include <csignal>
#include <filesystem>
#include <map>
#include <optional>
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
  std::filesystem::path folder;                    ///< to work in; empty for catune's own
};

class Process {
 public:
  /// Without a file for `errors`, both of its outputs go to one.
  Process(const Command& command, const std::filesystem::path& output,
          const std::filesystem::path& errors = {});
  Process(const Process&) = delete;
  Process& operator=(const Process&) = delete;
  /// Ends it, politely at first.
  ~Process();

  /// Waits for a moment. Throws Interrupted if a signal has asked catune to end.
  bool running();
  /// Whether it has ended in this time. It goes on waiting if a signal asks catune to end.
  bool ends_within(double seconds);
  /// "exit status 1" or "Segmentation fault", once it has ended.
  std::string ending() const;
  /// Likewise. None if a signal ended it.
  std::optional<int> exit_status() const;

 private:
  bool reap();

  pid_t id_ = 0;
  int status_ = 0;
};

struct Reply {
  bool succeeded = false;
  std::string text;  ///< both outputs
};

/// Runs a short command to its end. One that hangs has failed.
Reply ask(const Command& command);

/// A new folder in `parent`, or else in TMPDIR, removed with this object. While one exists, an interrupt ends
/// catune by way of Process::running, so that it is removed then too.
class ScratchFolder {
 public:
  explicit ScratchFolder(const std::filesystem::path& parent = {});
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

/// Of catune's environment. Empty if it is not set.
std::string variable(const std::string& name);

}  // namespace catune::tuner
