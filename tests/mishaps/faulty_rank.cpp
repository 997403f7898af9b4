// Preloaded into real ranks, this makes rank 1 fail at its next send, in the way that the file `fault` names.
// The file is then removed, so that only one trial suffers.
#include <dlfcn.h>
#include <mpi.h>
#include <unistd.h>

#include <algorithm>
#include <csignal>
#include <fstream>
#include <stdexcept>
#include <string>

namespace {

/// This library is loaded into programs that have no MPI, too.
template <class Function>
Function* next(const char* name) {
  return reinterpret_cast<Function*>(dlsym(RTLD_NEXT, name));
}

}  // namespace

// NOLINTNEXTLINE(readability-identifier-naming)
extern "C" int MPI_Isend(const void* data, int count, MPI_Datatype type, int to, int tag, MPI_Comm comm,
                         MPI_Request* request) {
  int rank = 0;
  next<decltype(MPI_Comm_rank)>("MPI_Comm_rank")(comm, &rank);
  if (std::string fault; rank == 1 && std::ifstream("fault") >> fault) {
    unlink("fault");
    if (fault == "crash") std::raise(SIGSEGV);
    if (fault == "kill") std::raise(SIGKILL);
    if (fault == "stop") std::raise(SIGSTOP);
    if (fault == "throw") throw std::runtime_error("the rank has lost its way");
    if (fault == "exhaust") throw std::bad_alloc();
    if (fault == "corrupt") std::fill_n(static_cast<double*>(const_cast<void*>(data)), count / 2, 0.125);
    while (fault == "hang") pause();
  }
  return next<decltype(MPI_Isend)>("MPI_Isend")(data, count, type, to, tag, comm, request);
}
