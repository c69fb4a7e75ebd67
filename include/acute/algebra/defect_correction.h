// Linear solves that resolve a change, however small it is beside the state and however weak the couplings
// that decide it.
#pragma once

#include <acute/algebra/linear_solver.h>

namespace acute::algebra {

/// A u - F in the owned rows, for a u with its ghosts. It must be summed over differences of u, so that a
/// constant adds no rounding error.
using Residual = std::function<Vector(const Vector &u)>;

struct CorrectionResult : SolveResult {
  Vector residuals; ///< of the solution
  /// An estimate of the largest error in u, unless the matrix is so well conditioned that none was needed.
  std::optional<double> error;
};

/// Collective. Solves A d = residual(u) and subtracts d from u, so the tolerance is relative to the change
/// from the first guess. A small residual can hide a large error where strong couplings tie vertices
/// together and weak ones set their level; so the correction is repeated until it is small too.
CorrectionResult solve_by_correction(LinearSolver &solver, const Residual &residual, double tolerance,
                                     Vector &u);

} // namespace acute::algebra
