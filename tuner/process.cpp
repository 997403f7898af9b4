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

}  // namespace

Process::Process(const Command& command, const fs::path& output) {
  std::vector<std::string> words = command.words;
  std::vector<std::string> variables;
  for (char** each = environ; *each != nullptr; ++each) {
    const std::string variable = *each;
    if (!command.environment.contains(variable.substr(0, variable.find('=')))) variables.push_back(variable);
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
  dup2(open(output.c_str(), O_WRONLY | O_CREAT | O_TRUNC | O_CLOEXEC, 0600), STDOUT_FILENO);
  dup2(STDOUT_FILENO, STDERR_FILENO);
  execve(arguments[0], arguments.data(), environment.data());
  _exit(127);
}

Process::~Process() {
  constexpr int moments_of_grace = 1000;
  if (reap()) return;
  // mpirun passes this on to its ranks, which are in process groups of their own.
  kill(id_, SIGTERM);
  for (int i = 0; i < moments_of_grace; ++i) {
    std::this_thread::sleep_for(moment);
    if (reap()) return;
  }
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

std::string Process::ending() const {
  return WIFSIGNALED(status_) ? strsignal(WTERMSIG(status_))
                              : fmt::format("exit status {}", WEXITSTATUS(status_));
}

ScratchFolder::ScratchFolder() {
  const char* chosen = std::getenv("TMPDIR");
  const fs::path parent = fs::absolute(chosen != nullptr && *chosen != '\0' ? chosen : "/tmp");
  std::string name = parent / "catune-XXXXXX";
  if (mkdtemp(name.data()) == nullptr) {
    throw model::UsageError(fmt::format("cannot make a scratch folder in {}: {}; set TMPDIR", parent.string(),
                                        std::strerror(errno)));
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

}  // namespace catune::tuner
