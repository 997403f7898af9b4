#include <catune/tuner/scratch.hpp>

#include <fcntl.h>
#include <fmt/format.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <unistd.h>

#include <cstring>

#include <catune/formats/atomic_file.hpp>
#include <catune/model/error.hpp>
#include <catune/tuner/host.hpp>

namespace catune::tuner {
namespace {

namespace fs = std::filesystem;

constexpr std::string_view pattern = "catune-XXXXXX";

/// It names the host, since other hosts that share the folder may not see its lock.
std::string claim_name() { return "claimed-on-" + this_host().name; }

/// The file gets its name only once it is locked.
int claim(const fs::path& folder) {
  const fs::path fresh = folder / "claim";
  const int descriptor = open(fresh.c_str(), O_RDWR | O_CREAT | O_CLOEXEC, 0600);
  std::error_code ignored;
  if (flock(descriptor, LOCK_EX | LOCK_NB) == 0) fs::rename(fresh, folder / claim_name(), ignored);
  return descriptor;
}

void remove_abandoned(const fs::path& place) {
  std::error_code ignored;
  for (fs::directory_iterator each(place, ignored); each != fs::directory_iterator();
       each.increment(ignored)) {
    const std::string name = each->path().filename();
    struct stat status {};
    if (name.size() != pattern.size() || !name.starts_with("catune-") ||
        lstat(each->path().c_str(), &status) != 0 || !S_ISDIR(status.st_mode) || status.st_uid != getuid())
      continue;
    const int descriptor = open((each->path() / claim_name()).c_str(), O_RDWR | O_CLOEXEC);
    if (descriptor < 0) continue;
    if (flock(descriptor, LOCK_EX | LOCK_NB) == 0) fs::remove_all(each->path(), ignored);
    close(descriptor);
  }
}

}  // namespace

ScratchFolder::ScratchFolder(const fs::path& parent) {
  const fs::path place = parent.empty() ? temporary_folder() : fs::absolute(parent);
  if (parent.empty()) remove_abandoned(place);
  std::string name = place / pattern;
  if (mkdtemp(name.data()) == nullptr) {
    throw model::UsageError(fmt::format("cannot make a scratch folder in {}: {}; {}", place.string(),
                                        std::strerror(errno),
                                        parent.empty() ? "set TMPDIR" : "name another place with --db"));
  }
  path_ = name;
  if (parent.empty()) claim_ = claim(path_);
}

ScratchFolder::~ScratchFolder() {
  if (claim_ >= 0) close(claim_);
  std::error_code ignored;
  fs::remove_all(path_, ignored);
}

void ScratchFolder::require_room() const {
  constexpr std::size_t bytes = 1 << 16;
  formats::AtomicFile trial(path_ / "room");
  trial.write(std::string(bytes, ' '));
  trial.commit();
  fs::remove(path_ / "room");
}

}  // namespace catune::tuner
