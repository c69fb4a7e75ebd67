#include <acute/algebra/gmres.h>

#include <deal.II/lac/solver_gmres.h>
#include <deal.II/lac/vector_memory.templates.h>

namespace acute::algebra {
namespace {

/// What deal.II's solvers take as a matrix or a preconditioner.
struct Product {
  Operator vmult;
};

} // namespace

int gmres_cycle(const Operator &matrix, const Operator &preconditioner, const Vector &row_weights,
                const Vector &residual, double reduction, int most, Vector &x) {
  Assert(most > 0, dealii::ExcLowerRange(most, 1));
  const int n = static_cast<int>(x.locally_owned_size());
  Vector load(x.get_partitioner()), correction = load, scratch = load;
  for (int i = 0; i < n; ++i)
    load[i] = row_weights[i] * residual[i];
  const double goal = reduction * load.l2_norm();

  // A vector whose ghosts are set would update them after each of the solver's operations.
  const Product weighted_matrix{[&](Vector &dst, const Vector &src) {
    matrix(dst, src);
    src.zero_out_ghost_values();
    dst.scale(row_weights);
  }};
  const Product unweighted_preconditioner{[&](Vector &dst, const Vector &src) {
    for (int i = 0; i < n; ++i)
      scratch[i] = src[i] / row_weights[i];
    preconditioner(dst, scratch);
    dst.zero_out_ghost_values();
  }};

  dealii::IterationNumberControl control(most, goal, false, false);
  dealii::PrimitiveVectorMemory<Vector> memory;
  dealii::SolverGMRES<Vector>::AdditionalData data(most + 2);
  data.right_preconditioning = true;
  try {
    dealii::SolverGMRES<Vector>(control, memory, data)
        .solve(weighted_matrix, correction, load, unweighted_preconditioner);
  } catch (const dealii::SolverControl::NoConvergence &) {
    // The residual is not a number.
    return std::max<int>(1, control.last_step());
  }
  // A singular matrix can break the method down.
  if (std::isfinite(correction.largest_magnitude()))
    for (int i = 0; i < n; ++i)
      x[i] += correction[i];
  return std::max<int>(1, control.last_step());
}

} // namespace acute::algebra
