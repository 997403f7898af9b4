// Preloaded, this makes the local disk behave as a cluster's does, and shows what would harm one.
//
//   NO_LOCKS=ERRNO     flock and fcntl's locks fail with it
//   WRITERS_LOG=FILE   gets a line "PID PATH" for each write to a regular file
#include <dlfcn.h>
#include <fcntl.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <sys/syscall.h>
#include <sys/uio.h>
#include <unistd.h>

#include <array>
#include <cerrno>
#include <cstdarg>
#include <cstdio>
#include <cstdlib>

namespace {

bool refuses_locks() {
  const char* error = std::getenv("NO_LOCKS");
  if (error != nullptr) errno = std::atoi(error);
  return error != nullptr;
}

int control(int descriptor, int command, void* argument) {
  for (const int locking : {F_GETLK, F_SETLK, F_SETLKW, F_OFD_GETLK, F_OFD_SETLK, F_OFD_SETLKW}) {
    if (command == locking && refuses_locks()) return -1;
  }
  return reinterpret_cast<int (*)(int, int, ...)>(dlsym(RTLD_NEXT, "fcntl"))(descriptor, command, argument);
}

void log_writer(int descriptor) {
  const char* log = std::getenv("WRITERS_LOG");
  struct stat status {};
  if (log == nullptr || fstat(descriptor, &status) != 0 || !S_ISREG(status.st_mode)) return;
  std::array<char, 64> link{};
  std::array<char, 1024> line{};
  std::snprintf(link.data(), link.size(), "/proc/self/fd/%d", descriptor);
  ssize_t length = std::snprintf(line.data(), line.size(), "%d ", getpid());
  length += readlink(link.data(), &line[length], line.size() - length - 1);
  line[length++] = '\n';
  const int file = open(log, O_WRONLY | O_APPEND | O_CREAT | O_CLOEXEC, 0600);
  syscall(SYS_write, file, line.data(), length);
  close(file);
}

}  // namespace

extern "C" {

int flock(int descriptor, int operation) noexcept {
  return refuses_locks() ? -1 : static_cast<int>(syscall(SYS_flock, descriptor, operation));
}

int fcntl(int descriptor, int command, ...) {
  va_list arguments;
  va_start(arguments, command);
  void* argument = va_arg(arguments, void*);
  va_end(arguments);
  return control(descriptor, command, argument);
}

int fcntl64(int descriptor, int command, ...) __attribute__((alias("fcntl")));

ssize_t write(int descriptor, const void* bytes, size_t count) {
  log_writer(descriptor);
  return syscall(SYS_write, descriptor, bytes, count);
}

ssize_t writev(int descriptor, const iovec* parts, int count) {
  log_writer(descriptor);
  return syscall(SYS_writev, descriptor, parts, count);
}

ssize_t pwrite(int descriptor, const void* bytes, size_t count, off_t offset) {
  log_writer(descriptor);
  return syscall(SYS_pwrite64, descriptor, bytes, count, offset);
}

ssize_t pwrite64(int descriptor, const void* bytes, size_t count, off_t offset)
    __attribute__((alias("pwrite")));
}
