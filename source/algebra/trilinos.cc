// The direct solver and the multigrid of Trilinos, through deal.II's wrappers.
#include "inverse.h"

#include <acute/base/error.h>
#include <acute/base/resources.h>

#include <deal.II/lac/solver_control.h>
#include <deal.II/lac/trilinos_precondition.h>
#include <deal.II/lac/trilinos_solver.h>
#include <deal.II/lac/trilinos_sparse_matrix.h>

#include <iostream>

namespace acute::algebra {
namespace {

namespace Trilinos = dealii::TrilinosWrappers;

Trilinos::SparseMatrix system_matrix(const ConstrainedMatrix &matrix) {
  const DofGraph &graph = matrix.graph;
  const auto entries_per_row =
      static_cast<unsigned int>(matrix.n_local_entries() / (graph.n_local() + 1) + 1);
  Trilinos::SparseMatrix result(graph.partitioner->locally_owned_range(), graph.comm, entries_per_row);
  matrix.copy_to(result);
  return result;
}

/// Trilinos prints its own complaints, on every rank, while a failure is to be reported once.
class Silence {
public:
  Silence() : out_(std::cout.rdbuf(nullptr)), err_(std::cerr.rdbuf(nullptr)) {}
  Silence(const Silence &) = delete;
  Silence &operator=(const Silence &) = delete;
  ~Silence() {
    std::cout.rdbuf(out_);
    std::cerr.rdbuf(err_);
  }

private:
  std::streambuf *out_, *err_;
};

/// Whether a call into Trilinos succeeds on all ranks. A failed allocation is reported as a singular matrix;
/// errno tells the two apart.
bool succeeds(const Communicator &comm, const std::function<void()> &call) {
  bool has_failed = false;
  errno = 0;
  try {
    call();
  } catch (const dealii::ExceptionBase &) {
    has_failed = true;
  }
  if (comm.any(has_failed && errno == ENOMEM))
    throw SystemError(
        "The memory ran out in a sparse factorisation. Set Solver/Method = amg, or use a coarser "
        "mesh or more nodes.");
  return !comm.any(has_failed);
}

class Factorization : public Inverse {
public:
  explicit Factorization(const ConstrainedMatrix &matrix)
      : comm_(matrix.graph.comm), matrix_(system_matrix(matrix)) {}

  bool factorize(const std::string &package) {
    const Silence silence;
    solver_ = std::make_unique<Trilinos::SolverDirect>(
        control_, Trilinos::SolverDirect::AdditionalData(false, package));
    return succeeds(comm_, [&] { solver_->initialize(matrix_); });
  }

  /// A substitution that fails leaves a residual, by which the caller knows.
  void vmult(Vector &dst, const Vector &src) const override {
    succeeds(Communicator(), [&] { solver_->solve(dst, src); });
  }

private:
  const Communicator &comm_;
  Trilinos::SparseMatrix matrix_;
  dealii::SolverControl control_{1, 0, false, false};
  std::unique_ptr<Trilinos::SolverDirect> solver_;
};

class SmoothedAggregation : public Inverse {
public:
  explicit SmoothedAggregation(const ConstrainedMatrix &matrix) : matrix_(system_matrix(matrix)) {}

  /// With the defaults, aggregates ignore the direction of D, and the aligned benchmark takes eight times the
  /// iterations.
  void initialize(int dimension) {
    Trilinos::PreconditionAMG::AdditionalData data;
    data.aggregation_threshold = dimension == 3 ? 0.03 : 0.05;
    data.smoother_type = "symmetric Gauss-Seidel";
    data.smoother_sweeps = 1;
    const Silence silence;
    amg_.initialize(matrix_, data);
  }

  void vmult(Vector &dst, const Vector &src) const override { amg_.vmult(dst, src); }

private:
  Trilinos::SparseMatrix matrix_;
  Trilinos::PreconditionAMG amg_;
};

} // namespace

std::unique_ptr<Inverse> make_factorization(const ConstrainedMatrix &matrix, bool used_often) {
  const DofGraph &graph = matrix.graph;
  auto factors = std::make_unique<Factorization>(matrix);
  // KLU substitutes four times as fast as MUMPS, but factorises on one rank and without dense kernels.
  const std::uint64_t most_for_klu = std::array{5'000'000, 100'000, 5'000}.at(graph.dimension() - 1);
  if (matrix.n_free() > (used_often ? 3 : 1) * most_for_klu) {
    // MUMPS ends the process when its ordering or BLAS gets no memory. The factors will need more than this.
    constexpr std::size_t blas_buffer = 128 << 20;
    graph.comm.collectively(
        [&] { require_memory(blas_buffer + 20 * bytes_per_entry * matrix.n_local_entries()); });
    if (factors->factorize("Amesos_Mumps"))
      return factors;
    graph.log.warning(
        "MUMPS is missing from Trilinos, or has failed on this matrix. So one rank factorises it "
        "alone, which is slow and takes much memory there. Solver/Method = amg avoids that.");
  }
  return factors->factorize("Amesos_Klu") ? std::move(factors) : nullptr;
}

std::unique_ptr<Inverse> make_trilinos_amg(const ConstrainedMatrix &matrix) {
  auto amg = std::make_unique<SmoothedAggregation>(matrix);
  return succeeds(matrix.graph.comm, [&] { amg->initialize(matrix.graph.dimension()); }) ? std::move(amg)
                                                                                         : nullptr;
}

} // namespace acute::algebra
