// The life of the process: starting and ending MPI, and the one message of a failure.
#pragma once

#include <acute/base/communicator.h>
#include <acute/base/error.h>

#include <deal.II/base/mpi.h>

#include <optional>

namespace acute::simulation {

class Process {
public:
  /// Starts MPI and the libraries of deal.II, with one thread per rank.
  explicit Process(char *program_name);
  Process(const Process &) = delete;
  Process &operator=(const Process &) = delete;
  ~Process();

  /// All ranks that the launcher has started.
  const Communicator &world() const { return world_; }

  /// Prints the message once. If the other ranks do not come here too, it ends them all.
  void report(const Error &error) const;

private:
  std::string petsc_option_ = "-no_signal_handler";
  std::array<char *, 3> arguments_;
  std::optional<dealii::Utilities::MPI::MPI_InitFinalize> mpi_;
  Communicator world_;
  MPI_Comm failures_ = MPI_COMM_NULL; ///< on which no other message can be pending
};

} // namespace acute::simulation
