#include <catune/tuner/process.hpp>

#include <fcntl.h>
#include <fmt/format.h>
#include <sys/prctl.h>
#include <sys/wait.h>
#include <unistd.h>

#include <chrono>
#include <cstring>
#include <sstream>
#include <system_error>
#include <thread>

#include <catune/model/error.hpp>
#include <catune/tuner/tail.hpp>

namespace catune::tuner {
namespace {

namespace fs = std::filesystem;

constexpr std::chrono::milliseconds moment(5);

volatile std::sig_atomic_t interrupted = 0;

std::vector<char*> pointers(std::vector<std::string>& words) {
  std::vector<char*> all;
  all.reserve(words.size() + 1);
  for (std::string& word : words) all.push_back(word.data());
  all.push_back(nullptr);
  return all;
}

fs::path temporary_folder() {
  const std::string chosen = variable("TMPDIR");
  return fs::absolute(chosen.empty() ? "/tmp" : chosen);
}

}  // namespace

Process::Process(const Command& command, const fs::path& output, const fs::path& errors) {
  std::vector<std::string> words = command.words;
  std::vector<std::string> variables;
  for (char** each = environ; *each != nullptr; ++each) {
    const std::string entry = *each;
    if (!command.environment.contains(entry.substr(0, entry.find('=')))) variables.push_back(entry);
  }
  for (const auto& [name, value] : command.environment)
    variables.push_back(fmt::format("{}={}", name, value));
  const std::vector<char*> arguments = pointers(words);
  const std::vector<char*> environment = pointers(variables);

  id_ = fork();
  if (id_ < 0) throw std::system_error(errno, std::generic_category(), "cannot start " + words[0]);
  if (id_ > 0) return;
  setpgid(0, 0);
  prctl(PR_SET_PDEATHSIG, SIGTERM);
  dup2(open("/dev/null", O_RDONLY | O_CLOEXEC), STDIN_FILENO);
  constexpr int afresh = O_WRONLY | O_CREAT | O_TRUNC | O_CLOEXEC;
  dup2(open(output.c_str(), afresh, 0600), STDOUT_FILENO);
  dup2(errors.empty() ? STDOUT_FILENO : open(errors.c_str(), afresh, 0600), STDERR_FILENO);
  if (!command.folder.empty() && chdir(command.folder.c_str()) != 0) _exit(127);
  execve(arguments[0], arguments.data(), environment.data());
  _exit(127);
}

Process::~Process() {
  constexpr double grace_seconds = 5;
  if (reap()) return;
  // mpirun passes this on to its ranks, which are in process groups of their own.
  kill(id_, SIGTERM);
  if (ends_within(grace_seconds)) return;
  kill(-id_, SIGKILL);
  waitpid(id_, &status_, 0);
}

bool Process::reap() {
  if (id_ != 0 && waitpid(id_, &status_, WNOHANG) != 0) id_ = 0;
  return id_ == 0;
}

bool Process::running() {
  std::this_thread::sleep_for(moment);
  if (interrupted != 0) throw Interrupted{interrupted};
  return !reap();
}

bool Process::ends_within(double seconds) {
  const auto deadline = std::chrono::steady_clock::now() + std::chrono::duration<double>(seconds);
  while (!reap() && std::chrono::steady_clock::now() < deadline) std::this_thread::sleep_for(moment);
  return reap();
}

std::optional<int> Process::exit_status() const {
  return WIFEXITED(status_) ? std::optional(WEXITSTATUS(status_)) : std::nullopt;
}

std::string Process::ending() const {
  return WIFSIGNALED(status_) ? strsignal(WTERMSIG(status_))
                              : fmt::format("exit status {}", WEXITSTATUS(status_));
}

Reply ask(const Command& command) {
  constexpr double patience_seconds = 120;
  std::string output = temporary_folder() / "catune-XXXXXX";
  if (close(mkstemp(output.data())) != 0)
    throw std::system_error(errno, std::generic_category(), "cannot make " + output);
  Process process(command, output);
  const bool ended = process.ends_within(patience_seconds);
  Reply reply{ended && process.exit_status() == 0, Tail(output).rest()};
  if (!ended) reply.text += fmt::format("no answer within {} s", patience_seconds);
  fs::remove(output);
  return reply;
}

ScratchFolder::ScratchFolder(const fs::path& parent) {
  const fs::path place = parent.empty() ? temporary_folder() : fs::absolute(parent);
  std::string name = place / "catune-XXXXXX";
  if (mkdtemp(name.data()) == nullptr) {
    throw model::UsageError(fmt::format("cannot make a scratch folder in {}: {}; {}", place.string(),
                                        std::strerror(errno),
                                        parent.empty() ? "set TMPDIR" : "name another place with --db"));
  }
  path_ = name;
  for (const int number : {SIGINT, SIGTERM, SIGHUP}) {
    old_handlers_[number] = std::signal(number, [](int caught) { interrupted = caught; });
    // As under nohup.
    if (old_handlers_[number] == SIG_IGN) std::signal(number, SIG_IGN);
  }
}

ScratchFolder::~ScratchFolder() {
  std::error_code ignored;
  fs::remove_all(path_, ignored);
  for (const auto& [number, handler] : old_handlers_) std::signal(number, handler);
}

fs::path find_program(const std::string& name) {
  const auto runs = [](const fs::path& path) {
    return access(path.c_str(), X_OK) == 0 && !fs::is_directory(path);
  };
  if (name.find('/') != std::string::npos) return runs(name) ? name : "";
  const char* search = std::getenv("PATH");
  std::istringstream folders(search == nullptr ? "" : search);
  for (std::string folder; std::getline(folders, folder, ':');) {
    if (runs(fs::path(folder) / name)) return fs::path(folder) / name;
  }
  return {};
}

std::string variable(const std::string& name) {
  const char* value = std::getenv(name.c_str());
  return value == nullptr ? "" : value;
}

}  // namespace catune::tuner
