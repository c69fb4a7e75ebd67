#include <acute/simulation/process.h>

#include <acute/base/mpi.h>
#include <acute/base/signals.h>
#include <acute/base/text.h>

#include <dlfcn.h>
#include <mpi.h>
#include <netinet/in.h>
#include <netinet/tcp.h>
#include <sys/socket.h>

#include <chrono>
#include <cstdio>
#include <cstdlib>
#include <thread>

namespace acute::simulation {
namespace {

bool is_set(const char *variable) {
  return std::getenv(variable) != nullptr;
}

/// A process that no launcher started has no network to search for, which saves Open MPI a third of a
/// second. Under a launcher, its settings stand as they are.
void shorten_solitary_start() {
  if (is_set("OMPI_COMM_WORLD_SIZE") || is_set("PMIX_RANK") || is_set("PMI_RANK") || is_set("SLURM_PROCID"))
    return;
  ::setenv("OMPI_MCA_ess_singleton_isolated", "1", 0);
  ::setenv("OMPI_MCA_pml", "ob1", 0);
  ::setenv("OMPI_MCA_btl", "self", 0);
  // All such processes would share one temporary folder, which one that ends removes under one that starts.
  ::setenv("OMPI_MCA_orte_create_session_dirs", "0", 0);
}

/// The ranks fill the cores. These libraries have read their environment by now, so they are told.
void keep_libraries_to_one_thread() {
  for (const auto &[variable, function] : {std::pair("OPENBLAS_NUM_THREADS", "openblas_set_num_threads"),
                                           std::pair("OMP_NUM_THREADS", "omp_set_num_threads")})
    if (void *address = ::dlsym(RTLD_DEFAULT, function); address && !is_set(variable))
      reinterpret_cast<void (*)(int)>(address)(1);
}

/// Open MPI takes leave of its launcher in two short TCP messages, and Nagle's algorithm would hold the
/// second back for 40 ms. Its socket is among the first descriptors; on one that is no socket, the call does
/// nothing.
void send_without_delay() {
  const int on = 1;
  for (int descriptor = 3; descriptor < 64; ++descriptor)
    ::setsockopt(descriptor, IPPROTO_TCP, TCP_NODELAY, &on, sizeof(on));
}

} // namespace

struct Process::Communicator {
  MPI_Comm handle = MPI_COMM_NULL;
};

Process::Process(int &argc, char **&argv) : failures_(std::make_unique<Communicator>()) {
  shorten_solitary_start();
  keep_libraries_to_one_thread();
  MPI_Init(&argc, &argv);
  MPI_Comm_dup(MPI_COMM_WORLD, &failures_->handle);
  signals::install_handlers();
}

Process::~Process() {
  MPI_Comm_free(&failures_->handle);
  send_without_delay();
  MPI_Finalize();
}

void Process::report(const Error &error) {
  // Expected failures reach all ranks together. One such as a lack of memory leaves the others waiting.
  MPI_Request request = MPI_REQUEST_NULL;
  MPI_Ibarrier(failures_->handle, &request);
  int all_came = 0;
  for (int waits = 0; waits < 20000 && !all_came; ++waits) {
    MPI_Test(&request, &all_came, MPI_STATUS_IGNORE);
    if (!all_came)
      std::this_thread::sleep_for(std::chrono::milliseconds(1));
  }
  if (mpi::is_root() || !all_came)
    std::fprintf(stderr, "acute: %s%s\n",
                 error.code() == ExitCode::stopped ? "" : "error: ", to_utf8(error.what()).c_str());
  if (!all_came)
    MPI_Abort(MPI_COMM_WORLD, static_cast<int>(error.code()));
}

} // namespace acute::simulation
