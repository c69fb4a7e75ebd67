#include <acute/algebra/defect_correction.h>

#include <algorithm>
#include <cmath>

namespace acute::algebra {
namespace {

/// Up to this condition number, rounding costs at most 1e-10 of the change, and one solve is enough.
constexpr double well_conditioned = 1e6;

/// The error that a converged GMRES may leave, over its tolerance. Multigrid on the speed benchmarks stays
/// below it, so that only ill-conditioned problems pay for a second solve.
constexpr double error_per_tolerance = 100;

/// Each pass gains the digits that the condition number leaves of 16, which may be less than one.
constexpr int most_passes = 40;

/// Corrections that have fallen to this share of u prove convergence, whatever the residual.
constexpr double settled = 1e-10;

/// A relative residual above this takes a condition number beyond 1e22: the matrix is singular.
constexpr double hopeless = 1e6;

/// The largest entry less the least.
double span(const Vector &u) {
  double least = HUGE_VAL, largest = -HUGE_VAL;
  for (const double value : u) {
    least = std::min(least, value);
    largest = std::max(largest, value);
  }
  return dealii::Utilities::MPI::max(largest, u.get_mpi_communicator()) -
         dealii::Utilities::MPI::min(least, u.get_mpi_communicator());
}

void subtract(const Vector &correction, Vector &u) {
  for (int i = 0, n = u.n_local(); i < n; ++i)
    u[i] -= correction[i];
}

} // namespace

CorrectionResult solve_by_correction(LinearSolver &solver, const Residual &residual, double tolerance,
                                     Vector &u) {
  Vector correction;
  CorrectionResult result{solver.try_solve(residual(u), correction, tolerance, u), {}, {}};
  subtract(correction, u);
  result.residuals = residual(u);
  // Rounding u to doubles leaves strong couplings a residual that may exceed the load. Such a solve is judged
  // by its corrections.
  const bool may_be_rounding =
      result.residual < hopeless && (solver.is_direct() ? solver.factorize() : solver.has_high_contrast());
  // Neither a first guess nor a first solve that was far off may set the scale for the error.
  const double first_step = correction.largest_magnitude();
  const auto scale_of_change = [&] { return std::min(first_step, 100 * span(u)); };
  if (result.converged ? solver.condition_bound() <= well_conditioned && scale_of_change() == first_step
                       : !may_be_rounding)
    return result;

  double size = 0, earlier_step = HUGE_VAL;
  // Under a high contrast, a small correction from a GMRES that has stalled proves nothing.
  bool uses_substitutions = solver.is_direct(),
       is_trusted = uses_substitutions || !solver.has_high_contrast();
  for (int pass = 0; pass < most_passes; ++pass) {
    size = u.largest_magnitude();
    const double change = scale_of_change();
    double goal = std::max(tolerance * std::min(change, size), rounding_level * size);
    correction = solver.approximate_correction(result.residuals);
    result.error = correction.largest_magnitude();
    if (uses_substitutions && *result.error > std::max(settled * size, earlier_step / 4)) {
      // The factors have lost the weak couplings, so substitutions gain too little.
      solver.accelerate_by_gmres();
      uses_substitutions = is_trusted = false;
      earlier_step = HUGE_VAL;
    }
    if (!uses_substitutions) {
      goal = std::max(goal, error_per_tolerance * tolerance * change);
      if (*result.error <= goal && !solver.has_high_contrast())
        break;
      // Where the preconditioner's estimate of the error holds, it tells how many digits are missing.
      const double reduction = solver.has_high_contrast() || solver.is_direct()
                                   ? std::min(tolerance, 1e-12)
                                   : std::max(1e-12, 1e-3 * goal / *result.error);

      const SolveResult again = solver.try_solve(result.residuals, correction, reduction);
      result.iterations += again.iterations;
      result.error = correction.largest_magnitude();
      is_trusted = is_trusted || again.converged;
    }
    if (!(*result.error < earlier_step))
      break;
    subtract(correction, u);
    result.residuals = residual(u);
    if ((earlier_step = *result.error) <= goal && is_trusted)
      break;
  }
  result.converged =
      is_trusted && (result.converged || (std::isfinite(size) && *result.error <= settled * size));
  return result;
}

} // namespace acute::algebra
