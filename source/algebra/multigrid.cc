// Smoothed aggregation. ML builds the prolongators and the coarse matrices from our aggregates, and Amesos
// solves the coarsest level.
#include "aggregation.h"
#include "silence.h"
#include "trilinos.h"

#include <acute/base/mpi.h>

#include <Epetra_CrsMatrix.h>
#include <ml_MultiLevelPreconditioner.h>
#include <ml_agg_user.h>
#include <ml_amesos.h>

#include <cmath>

namespace acute::algebra {
namespace {

/// Collective.
LevelMatrix copy_of(ML_Operator matrix) {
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

/// ML hands a matrix to the aggregation behind a filter of its own.
ML_Operator unfiltered(ML_Operator matrix) {
  const auto *filter = static_cast<const amalg_drop *>(matrix.data);
  matrix.data = filter->original_data;
  matrix.getrow = filter->original_getrow;
  return matrix;
}

class Multigrid : public Inverse {
public:
  Multigrid(const Epetra_CrsMatrix &matrix, const Coarsening &coarsening)
      : hierarchy_(matrix, settings(coarsening), false) {}

  bool set_up() {
    under_construction = this;
    ML_SetUserLabel([] { return const_cast<char *>("Acute"); });
    ML_SetUserPartitions(add_level);
    if (!mpi::all(hierarchy_.ComputePreconditioner() == 0))
      return false;
    ml_ = const_cast<ML *>(hierarchy_.GetML());
    const int coarsest = ml_->ML_coarsest_level;
    if (static_cast<int>(levels_.size()) == coarsest)
      levels_.emplace_back(copy_of(ml_->Amat[coarsest]));
    // Coarsening also ends where no coupling is strong, as in a short step with lumped mass. That level may
    // be far too large to factorise, and smoothing solves it.
    factorised_ = mpi::sum(static_cast<double>(ml_->Amat[coarsest].outvec_leng)) <= 4 * coarse_enough();
    return !factorised_ || ML_Gen_Smoother_Amesos(ml_, coarsest, ML_AMESOS_KLU, -1, 1e-12, 0) == 0;
  }

  void apply(const double *in, double *out, int n_vectors) const override {
    const std::size_t n = levels_[0].matrix.n_rows();
    for (int k = 0; k < n_vectors; ++k)
      std::copy_n(cycle(0, in + k * n).data(), n, out + k * n);
  }

private:
  struct Level {
    explicit Level(LevelMatrix rows) : matrix(std::move(rows)) {}
    LevelMatrix matrix;
    Vector load, solution;
  };

  /// ML's callback has no argument for it.
  static inline Multigrid *under_construction = nullptr;

  static int add_level(ML_Operator *matrix, char *is_left_out, double squared_threshold, double *, double *,
                       double *, int *aggregate_of_row, int *n_entries) {
    const Level &level = under_construction->levels_.emplace_back(copy_of(unfiltered(*matrix)));
    const Aggregates aggregates = aggregate(level.matrix, std::sqrt(squared_threshold));
    for (int i = 0; i < level.matrix.n_rows(); ++i) {
      aggregate_of_row[i] = aggregates.of_row[i];
      is_left_out[i] = aggregates.of_row[i] == Aggregates::none ? 'T' : 'F';
    }
    *n_entries = 0; // for ML's statistics alone
    return aggregates.count;
  }

  /// No aggregate spans two ranks, so each rank keeps a few rows.
  static int coarse_enough() { return 500 + 2 * mpi::size(); }

  static Teuchos::ParameterList settings(const Coarsening &coarsening) {
    Teuchos::ParameterList list;
    ML_Epetra::SetDefaults("SA", list);
    list.set("ML output", 0);
    list.set("max levels", 20);
    list.set("aggregation: type", "user");
    list.set("aggregation: threshold", coarsening.threshold);
    list.set("aggregation: smoothing sweeps", coarsening.smoothing_sweeps);
    // The norm overestimates the largest eigenvalue, which a damping above the usual 4/3 makes up for.
    list.set("eigen-analysis: type", "Anorm");
    list.set("aggregation: damping factor", 1.5);
    list.set("smoother: type", "do-nothing");
    list.set("coarse: max size", coarse_enough());
    list.set("coarse: type", "do-nothing");
    return list;
  }

  /// One V-cycle from zero, on this level and the coarser ones.
  Vector &cycle(int number, const double *b) const {
    Level &level = levels_[number];
    const int n = level.matrix.n_rows();
    Vector &x = level.solution;
    x.resize(level.matrix.n_columns() + 1); // ML wants an address on an empty rank too
    const bool coarsest = number == ml_->ML_coarsest_level;
    if (coarsest && factorised_) {
      ML_Smoother_Apply(&ml_->post_smoother[number], n, x.data(), n, const_cast<double *>(b), ML_ZERO);
      return x;
    }
    level.matrix.smooth(b, x, LevelMatrix::Start::zero);
    if (!coarsest) {
      Level &next = levels_[number + 1];
      const int n_next = next.matrix.n_rows();
      next.load.resize(n_next + 1);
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

  ML_Epetra::MultiLevelPreconditioner hierarchy_;
  ML *ml_ = nullptr;
  mutable std::vector<Level> levels_;
  bool factorised_ = false;
};

} // namespace

std::unique_ptr<Inverse> make_multigrid(const TrilinosMatrix &matrix, const Coarsening &coarsening) {
  const Silence silence;
  auto multigrid = std::make_unique<Multigrid>(matrix.epetra(), coarsening);
  return mpi::all(multigrid->set_up()) ? std::move(multigrid) : nullptr;
}

} // namespace acute::algebra
