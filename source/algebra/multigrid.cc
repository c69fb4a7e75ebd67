// Smoothed aggregation. ML multiplies the distributed matrices, and Amesos solves the coarsest level.
#include "prolongator.h"
#include "silence.h"
#include "trilinos.h"

#include <acute/base/mpi.h>
#include <acute/base/resources.h>

#include <Epetra_CrsMatrix.h>
#include <ml_amesos.h>
#include <ml_epetra_utils.h>
#include <ml_include.h>

namespace acute::algebra {
namespace {

constexpr int most_levels = 20;

/// Collective. It exchanges ghosts through `matrix`, which must outlive it.
LevelMatrix copy_of(ML_Operator &matrix) {
  ML_CommInfoOP *const ghosts = matrix.getrow->pre_comm;
  std::vector<int> columns(32);
  std::vector<double> values(columns.size());
  const auto read = [&](int row, const int *&row_columns, const double *&row_values) {
    int length = 0;
    while (!ML_Operator_Getrow(&matrix, 1, &row, static_cast<int>(columns.size()), columns.data(),
                               values.data(), &length)) {
      columns.resize(2 * columns.size());
      values.resize(columns.size());
    }
    row_columns = columns.data();
    row_values = values.data();
    return length;
  };
  return {matrix.outvec_leng, ghosts ? ML_CommInfoOP_Compute_TotalRcvLength(ghosts) : 0,
          static_cast<std::size_t>(std::max(matrix.N_nonzeros, 0)), read,
          [ghosts, n = matrix.outvec_leng, world = matrix.comm](double *vector) {
            if (ghosts)
              ML_exchange_bdry(vector, ghosts, n, world, ML_OVERWRITE, nullptr);
          }};
}

/// A matrix that is needed only on the way to a prolongator.
class Factor {
public:
  explicit Factor(ML_Comm *world) : matrix_(ML_Operator_Create(world)) {}

  /// `ghosts` is null if all columns are the rank's own.
  Factor(ML_Comm *world, SparseRows rows, int n_own_columns, ML_CommInfoOP *ghosts) : Factor(world) {
    rows_ = std::move(rows);
    view_.rowptr = rows_.starts.data();
    view_.columns = rows_.columns.data();
    view_.values = rows_.values.data();
    const int n = static_cast<int>(rows_.starts.size()) - 1;
    ML_Operator_Set_ApplyFuncData(matrix_, n_own_columns, n, &view_, n, CSR_matvec, 0);
    ML_Operator_Set_Getrow(matrix_, n, CSR_getrow);
    matrix_->N_nonzeros = rows_.starts.back();
    matrix_->max_nz_per_row = 1;
    for (int i = 0; i < n; ++i)
      matrix_->max_nz_per_row = std::max(matrix_->max_nz_per_row, rows_.starts[i + 1] - rows_.starts[i]);
    if (ghosts)
      ML_CommInfoOP_Clone(&matrix_->getrow->pre_comm, ghosts);
    else
      matrix_->getrow->pre_comm = ML_CommInfoOP_Create();
  }

  Factor(const Factor &) = delete;
  Factor &operator=(const Factor &) = delete;
  ~Factor() { ML_Operator_Destroy(&matrix_); }

  ML_Operator *get() const { return matrix_; }

private:
  ML_Operator *matrix_;
  SparseRows rows_;
  ML_CSR_MSRdata view_{};
};

class Multigrid : public Inverse {
public:
  Multigrid() { ML_Create(&ml_, most_levels); }
  Multigrid(const Multigrid &) = delete;
  Multigrid &operator=(const Multigrid &) = delete;
  ~Multigrid() override { ML_Destroy(&ml_); }

  bool set_up(Epetra_CrsMatrix &matrix, Coarsening coarsening, double weakest_row) {
    ML_Set_PrintLevel(0);
    ML_Operator_WrapEpetraCrsMatrix(&matrix, &ml_->Amat[0]);
    levels_.emplace_back(copy_of(ml_->Amat[0]));
    // No aggregate spans two ranks, so each rank keeps a few rows.
    const double coarse_enough = 500 + 2 * mpi::size();
    double n = matrix.NumGlobalRows();
    for (; n > coarse_enough && coarsest() + 1 < most_levels; coarsening.threshold /= 2) {
      const Aggregates aggregates = aggregate(levels_.back().matrix, coarsening.threshold);
      const double n_coarse = mpi::sum(static_cast<double>(aggregates.count));
      if (n_coarse == 0)
        break;
      add_level(aggregates, coarsening);
      n = n_coarse;
    }
    // Coarsening also ends where no coupling is strong, as in a short step with lumped mass. That level may
    // be far too large to factorise, and smoothing solves it.
    factorised_ = n <= 4 * coarse_enough;
    // The coarsest matrix may be singular, so its diagonal is raised, but by less than the weakest rows would
    // notice.
    const double shift = 1e-14 * weakest_row;
    return !factorised_ ||
           succeeds([&] { return ML_Gen_Smoother_Amesos(ml_, coarsest(), ML_AMESOS_KLU, -1, shift, 0); });
  }

  void apply(const double *in, double *out, int n_vectors) const override {
    const std::size_t n = levels_[0].matrix.n_rows();
    for (int k = 0; k < n_vectors; ++k)
      std::copy_n(cycle(0, in + k * n).data(), n, out + k * n);
  }

private:
  struct Level {
    // One entry more, since ML wants an address on an empty rank too.
    explicit Level(LevelMatrix rows) : matrix(std::move(rows)), solution(matrix.n_columns() + 1) {}
    LevelMatrix matrix;
    Vector load, solution;
  };

  int coarsest() const { return static_cast<int>(levels_.size()) - 1; }

  /// P, its transpose R, and R A P.
  void add_level(const Aggregates &aggregates, const Coarsening &coarsening) {
    const int fine = coarsest(), coarse = fine + 1;
    // ML ends the process when an allocation fails. Its products take about three times the matrix.
    const auto entries = static_cast<std::size_t>(std::max(ml_->Amat[fine].N_nonzeros, 0));
    mpi::collectively([&] { require_memory(3 * entries * bytes_per_entry); });
    const LevelMatrix &matrix = levels_[fine].matrix;
    auto product =
        std::make_unique<Factor>(ml_->comm, tentative_prolongator(aggregates), aggregates.count, nullptr);
    for (int step = 1; step <= coarsening.smoothing_sweeps; ++step) {
      const Factor jacobi(ml_->comm,
                          jacobi_step(matrix, coarsening.threshold, step, coarsening.smoothing_sweeps),
                          matrix.n_rows(), ml_->Amat[fine].getrow->pre_comm);
      auto next = step < coarsening.smoothing_sweeps ? std::make_unique<Factor>(ml_->comm) : nullptr;
      ML_2matmult(jacobi.get(), product->get(), next ? next->get() : &ml_->Pmat[coarse], ML_CSR_MATRIX);
      product = std::move(next);
    }
    ML_Operator_Set_1Levels(&ml_->Pmat[coarse], &ml_->SingleLevel[coarse], &ml_->SingleLevel[fine]);
    ML_Gen_Restrictor_TransP(ml_, fine, coarse, nullptr);
    ML_Gen_AmatrixRAP(ml_, fine, coarse);
    levels_.emplace_back(copy_of(ml_->Amat[coarse])).load.resize(aggregates.count + 1);
  }

  /// One V-cycle from zero, on this level and the coarser ones.
  Vector &cycle(int number, const double *b) const {
    Level &level = levels_[number];
    const int n = level.matrix.n_rows();
    Vector &x = level.solution;
    if (number == coarsest() && factorised_) {
      ML_Smoother_Apply(&ml_->post_smoother[number], n, x.data(), n, const_cast<double *>(b), ML_ZERO);
      return x;
    }
    level.matrix.smooth(b, x, LevelMatrix::Start::zero);
    if (number < coarsest()) {
      Level &next = levels_[number + 1];
      const int n_next = next.matrix.n_rows();
      double *residual = level.matrix.residual(b, x), *correction = residual;
      ML_Operator_Apply(&ml_->Rmat[number], n, residual, n_next, next.load.data());
      ML_Operator_Apply(&ml_->Pmat[number + 1], n_next, cycle(number + 1, next.load.data()).data(), n,
                        correction);
      for (int i = 0; i < n; ++i)
        x[i] += correction[i];
    }
    level.matrix.smooth(b, x, LevelMatrix::Start::given);
    return x;
  }

  ML *ml_ = nullptr;
  mutable std::vector<Level> levels_;
  bool factorised_ = false;
};

} // namespace

std::unique_ptr<Inverse> make_multigrid(const TrilinosMatrix &matrix, const Coarsening &coarsening,
                                        double weakest_row) {
  const Silence silence;
  auto multigrid = std::make_unique<Multigrid>();
  return mpi::all(multigrid->set_up(matrix.epetra(), coarsening, weakest_row)) ? std::move(multigrid)
                                                                               : nullptr;
}

} // namespace acute::algebra
