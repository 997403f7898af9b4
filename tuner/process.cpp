#include <catune/tuner/process.hpp>

#include <fcntl.h>
#include <fmt/format.h>
#include <sys/prctl.h>
#include <sys/wait.h>
#include <unistd.h>

#include <chrono>
#include <cstring>
#include <fstream>
#include <sstream>
#include <system_error>
#include <thread>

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

/// A variable that no other launch has. That of a catune which started this one is passed on beside it.
std::string fresh_mark() {
  const auto now = std::chrono::steady_clock::now().time_since_epoch().count();
  return fmt::format("CATUNE_LAUNCH_{}_{}=1", getpid(), now);
}

}  // namespace

fs::path temporary_folder() {
  const std::string chosen = variable("TMPDIR");
  return fs::absolute(chosen.empty() ? "/tmp" : chosen);
}

Process::Process(const Command& command, const fs::path& output, const fs::path& errors)
    : mark_(fresh_mark()) {
  std::vector<std::string> words = command.words;
  std::vector<std::string> variables{mark_};
  for (char** each = environ; *each != nullptr; ++each) {
    const std::string entry = *each;
    if (!command.environment.contains(entry.substr(0, entry.find('=')))) variables.push_back(entry);
  }
  for (const auto& [name, value] : command.environment)
    variables.push_back(fmt::format("{}={}", name, value));
  const std::vector<char*> arguments = pointers(words);
  const std::vector<char*> environment = pointers(variables);

  const pid_t parent = getpid();
  id_ = fork();
  if (id_ < 0) throw std::system_error(errno, std::generic_category(), "cannot start " + words[0]);
  if (id_ > 0) return;
  setpgid(0, 0);
  if (std::signal(SIGTERM, SIG_DFL) == SIG_IGN) std::signal(SIGTERM, SIG_IGN);
  prctl(PR_SET_PDEATHSIG, SIGTERM);
  if (getppid() != parent) _exit(127);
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
  if (reap() && exit_status() == 0) return;
  // mpirun passes this on to its ranks, and a stopped process takes it only when it goes on.
  if (id_ != 0 && kill(id_, SIGTERM) == 0) kill(id_, SIGCONT);
  if (!ends_within(grace_seconds)) {
    kill(-id_, SIGKILL);
    waitpid(id_, &status_, 0);
  }
  // A shell passes nothing on, and neither does an mpirun that has crashed.
  for (const int number : {SIGTERM, SIGKILL}) {
    const auto deadline = std::chrono::steady_clock::now() + std::chrono::seconds(1);
    std::vector<pid_t> left = descendants();
    for (const pid_t id : left) kill(id, number);
    for (; !left.empty() && std::chrono::steady_clock::now() < deadline; left = descendants())
      std::this_thread::sleep_for(moment);
    if (left.empty()) return;
  }
}

/// Ranks have process groups of their own, and orphans other parents, so only the mark tells them.
std::vector<pid_t> Process::descendants() const {
  std::vector<pid_t> found;
  std::error_code ignored;
  for (fs::directory_iterator each("/proc", ignored); each != fs::directory_iterator();
       each.increment(ignored)) {
    const pid_t id = std::atoi(each->path().filename().c_str());
    if (id <= 0) continue;
    std::ifstream environment(each->path() / "environ");
    for (std::string entry; std::getline(environment, entry, '\0');) {
      if (entry == mark_) found.push_back(id);
    }
  }
  return found;
}

bool Process::reap() {
  if (id_ != 0 && waitpid(id_, &status_, WNOHANG) != 0) id_ = 0;
  return id_ == 0;
}

bool Process::running() {
  std::this_thread::sleep_for(moment);
  heed_interrupt();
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

int Process::end_signal() const { return WIFSIGNALED(status_) ? WTERMSIG(status_) : 0; }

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

DeferredInterrupts::DeferredInterrupts() {
  for (const int number : {SIGINT, SIGTERM, SIGHUP}) {
    old_handlers_[number] = std::signal(number, [](int caught) { interrupted = caught; });
    // As under nohup.
    if (old_handlers_[number] == SIG_IGN) std::signal(number, SIG_IGN);
  }
}

DeferredInterrupts::~DeferredInterrupts() {
  for (const auto& [number, handler] : old_handlers_) std::signal(number, handler);
}

void heed_interrupt() {
  if (interrupted != 0) throw Interrupted{interrupted};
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
