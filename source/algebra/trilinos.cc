#include "trilinos.h"

#include "silence.h"

#include <acute/base/error.h>
#include <acute/base/mpi.h>
#include <acute/base/resources.h>

#include <Amesos.h>
#include <Amesos_BaseSolver.h>
#include <Epetra_CrsMatrix.h>
#include <Epetra_IntSerialDenseVector.h>
#include <Epetra_LinearProblem.h>
#include <Epetra_Map.h>
#include <Epetra_MpiComm.h>
#include <Epetra_MultiVector.h>

#include <cerrno>

namespace acute::algebra {
namespace {

Epetra_MultiVector view(const Epetra_CrsMatrix &matrix, const double *values, int n_vectors) {
  static double nothing = 0; // Epetra wants an address on an empty rank too
  const int n = matrix.NumMyRows();
  return {View, matrix.RowMap(), n > 0 ? const_cast<double *>(values) : &nothing, n, n_vectors};
}

class Factorization : public Inverse {
public:
  Factorization(Epetra_CrsMatrix &matrix, const char *package) : matrix_(matrix) {
    problem_.SetOperator(&matrix);
    solver_.reset(Amesos().Create(package, problem_));
    if (!solver_)
      throw SystemError("Trilinos was built without Amesos's KLU, which the direct solver needs.");
  }

  bool set_up() {
    Teuchos::ParameterList list;
    // Pivoting on a convective matrix needs far more than MUMPS's default 20% of spare room.
    list.sublist("mumps").set("ICNTL(14)", 200);
    solver_->SetParameters(list);
    return succeeds([&] { return solver_->SymbolicFactorization(); }) &&
           succeeds([&] { return solver_->NumericFactorization(); });
  }

  void apply(const double *in, double *out, int n_vectors) const override {
    Epetra_MultiVector load = view(matrix_, in, n_vectors), result = view(matrix_, out, n_vectors);
    problem_.SetRHS(&load);
    problem_.SetLHS(&result);
    succeeds([&] { return solver_->Solve(); });
    problem_.SetRHS(nullptr);
    problem_.SetLHS(nullptr);
  }

private:
  const Epetra_CrsMatrix &matrix_;
  mutable Epetra_LinearProblem problem_;
  std::unique_ptr<Amesos_BaseSolver> solver_;
};

} // namespace

bool succeeds(const std::function<int()> &call) {
  errno = 0;
  const bool has_failed = call() != 0, lacked_memory = errno == ENOMEM;
  if (!mpi::any(has_failed))
    return true;
  if (mpi::any(lacked_memory))
    throw SystemError(
        "The memory ran out in a sparse factorisation. Set Solver/Method = amg, or use a coarser "
        "mesh or more nodes.");
  return false;
}

TrilinosMatrix::TrilinosMatrix(const Layout &layout, int n_entries) {
  const Epetra_MpiComm world(MPI_COMM_WORLD);
  const Epetra_Map rows(static_cast<int>(layout.n_global()), layout.n_owned(), 0, world);
  std::vector<int> globals(layout.n_local());
  for (int i = 0; i < layout.n_local(); ++i)
    globals[i] = static_cast<int>(layout.global(i));
  matrix_ = std::make_unique<Epetra_CrsMatrix>(
      Copy, rows, mpi::size() == 1 ? rows : Epetra_Map(-1, layout.n_local(), globals.data(), 0, world), 0);
  // Epetra's expert interface takes compressed rows as they are, without a call per row.
  matrix_->ExpertExtractIndexOffset().Size(layout.n_owned() + 1);
  matrix_->ExpertExtractIndices().Size(n_entries);
  double *&entries = matrix_->ExpertExtractValues();
  delete[] entries;
  entries = new double[n_entries];
}

TrilinosMatrix::~TrilinosMatrix() = default;

int *TrilinosMatrix::starts() const {
  return matrix_->ExpertExtractIndexOffset().Values();
}
int *TrilinosMatrix::columns() const {
  return matrix_->ExpertExtractIndices().Values();
}
double *TrilinosMatrix::values() const {
  return matrix_->ExpertExtractValues();
}

void TrilinosMatrix::finish() {
  if (matrix_->ExpertStaticFillComplete(matrix_->RowMap(), matrix_->RowMap()) != 0)
    throw SystemError("Trilinos refused the matrix.");
}

std::unique_ptr<Inverse> make_factorization(const TrilinosMatrix &matrix, int dimension, bool used_often) {
  // KLU substitutes four times as fast as MUMPS, but factorises on one rank and without dense kernels.
  const bool small = matrix.epetra().NumGlobalRows() <= (used_often ? 3 : 1) * (dimension == 3   ? 5000
                                                                                : dimension == 2 ? 100000
                                                                                                 : 5000000);
  // MUMPS ends the process when its ordering or BLAS gets no memory. The factors will need more than this.
  constexpr std::size_t blas_buffer = 128 << 20;
  if (!small)
    mpi::collectively(
        [&] { require_memory(blas_buffer + 20 * bytes_per_entry * matrix.epetra().NumMyNonzeros()); });
  const Silence silence;
  auto factors =
      std::make_unique<Factorization>(matrix.epetra(), small || !Amesos().Query("Mumps") ? "Klu" : "Mumps");
  return factors->set_up() ? std::move(factors) : nullptr;
}

} // namespace acute::algebra
