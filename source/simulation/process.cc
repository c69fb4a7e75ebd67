#include <acute/simulation/process.h>

#include <acute/base/signals.h>
#include <acute/base/text.h>

#include <dlfcn.h>
#include <malloc.h>

#include <chrono>
#include <cstdio>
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

/// By default glibc returns each large array to the system when it is freed, and the next one pays a page
/// fault for every 4 kB. Setting up a triangulation and a multigrid frees and allocates many such arrays.
void keep_freed_memory() {
#ifdef __GLIBC__
  ::mallopt(M_MMAP_MAX, 0);
  ::mallopt(M_TRIM_THRESHOLD, -1);
#endif
}

} // namespace

Process::Process(char *program_name) : arguments_{program_name, petsc_option_.data(), nullptr} {
  shorten_solitary_start();
  keep_libraries_to_one_thread();
  keep_freed_memory();
  // PETSc would take options such as --help for its own, so it gets only the one that keeps it off the
  // signals.
  int argc = 2;
  char **argv = arguments_.data();
  mpi_.emplace(argc, argv, 1);
  world_ = Communicator(MPI_COMM_WORLD);
  MPI_Comm_dup(world_, &failures_);
  signals::install_handlers();
}

Process::~Process() {
  MPI_Comm_free(&failures_);
}

void Process::report(const Error &error) const {
  // Expected failures reach all ranks together. One such as a lack of memory leaves the others waiting.
  MPI_Request request = MPI_REQUEST_NULL;
  MPI_Ibarrier(failures_, &request);
  int all_came = 0;
  for (int waits = 0; waits < 20000 && !all_came; ++waits) {
    MPI_Test(&request, &all_came, MPI_STATUS_IGNORE);
    if (!all_came)
      std::this_thread::sleep_for(std::chrono::milliseconds(1));
  }
  if (world_.is_root() || !all_came)
    std::fprintf(stderr, "acute: %s%s\n",
                 error.code() == ExitCode::stopped ? "" : "error: ", to_utf8(error.what()).c_str());
  if (!all_came)
    MPI_Abort(world_, static_cast<int>(error.code()));
}

} // namespace acute::simulation
