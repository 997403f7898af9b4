#include <catune/formats/file.hpp>

#include <fcntl.h>
#include <sys/stat.h>
#include <unistd.h>

#include <cerrno>
#include <system_error>
#include <utility>

#include <catune/formats/error.hpp>
#include <catune/formats/used_files.hpp>

namespace catune::formats {
namespace {

int open_existing(const std::filesystem::path& path, File::Access access) {
  if (path.empty()) throw ReadError("the file name is empty");
  std::error_code ignored;
  const std::filesystem::path source = path_to_read(path);
  if (is_directory(source, ignored)) throw ReadError(path, "is a directory; name a file in it");

  int descriptor = access == File::Access::update ? open(source.c_str(), O_RDWR | O_CLOEXEC) : -1;
  if (descriptor < 0) descriptor = open(source.c_str(), O_RDONLY | O_CLOEXEC);
  if (descriptor < 0) throw ReadError(path, "cannot open: " + std::generic_category().message(errno));
  return descriptor;
}

/// Repeats `call(bytes done so far)` over short counts and signals. Returns the bytes moved, or -1.
template <class SystemCall>
ssize_t transfer(std::size_t bytes, SystemCall call) {
  std::size_t done = 0;
  while (done < bytes) {
    const ssize_t moved = call(done);
    if (moved == 0) break;
    if (moved < 0 && errno != EINTR) return -1;
    if (moved > 0) done += moved;
  }
  return static_cast<ssize_t>(done);
}

}  // namespace

double physical_memory_bytes() {
  return static_cast<double>(sysconf(_SC_PHYS_PAGES)) * static_cast<double>(sysconf(_SC_PAGESIZE));
}

File::File(const std::filesystem::path& path, Access access) : File(open_existing(path, access), path) {}

File::File(int descriptor, std::filesystem::path path) : descriptor_(descriptor), path_(std::move(path)) {}

File::File(File&& other) noexcept : File(std::exchange(other.descriptor_, -1), std::move(other.path_)) {}

File& File::operator=(File&& other) noexcept {
  std::swap(descriptor_, other.descriptor_);
  std::swap(path_, other.path_);
  return *this;
}

File::~File() {
  if (descriptor_ >= 0) close(descriptor_);
}

std::int64_t File::size() const {
  struct stat status {};
  if (fstat(descriptor_, &status) != 0) fail_to_read();
  return S_ISREG(status.st_mode) ? status.st_size : 0;
}

std::size_t File::read(std::span<char> out) {
  const ssize_t count = transfer(
      out.size(), [&](std::size_t done) { return ::read(descriptor_, &out[done], out.size() - done); });
  if (count < 0) fail_to_read();
  return count;
}

void File::write(std::string_view bytes) {
  const ssize_t count = transfer(bytes.size(), [&](std::size_t done) {
    return ::write(descriptor_, &bytes[done], bytes.size() - done);
  });
  if (count < std::ssize(bytes)) fail_to_write();
}

void File::read_at(std::int64_t offset, std::span<char> out) const {
  const ssize_t count = transfer(out.size(), [&](std::size_t done) {
    return pread(descriptor_, &out[done], out.size() - done, offset + static_cast<off_t>(done));
  });
  if (count < 0) fail_to_read();
  if (count < std::ssize(out)) throw ReadError(path_, "the file is truncated");
}

void File::write_at(std::int64_t offset, std::string_view bytes) const {
  const ssize_t count = transfer(bytes.size(), [&](std::size_t done) {
    return pwrite(descriptor_, &bytes[done], bytes.size() - done, offset + static_cast<off_t>(done));
  });
  if (count < std::ssize(bytes)) fail_to_write();
}

void File::sync() const {
  // EINVAL comes from pipes, terminals and file systems that have nothing to flush.
  if (fsync(descriptor_) != 0 && errno != EINVAL) fail_to_write();
}

void File::fail_to_read() const {
  throw ReadError(path_, "cannot read: " + std::generic_category().message(errno));
}

void File::fail_to_write() const {
  const int cause = errno;
  throw std::system_error(cause, std::generic_category(), path_.string() + ": cannot write");
}

}  // namespace catune::formats
