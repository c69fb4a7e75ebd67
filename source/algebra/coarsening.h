// Fits smoothed aggregation to a matrix. Weak couplings are ignored, so that aggregates follow the strong
// direction of D. On a misaligned mesh some negative entries only offset the positive ones, and the threshold
// must lie above them.
#pragma once

#include "trilinos.h"

namespace acute::algebra {

/// Collective. The diagonal must be positive.
Coarsening choose_coarsening(const TrilinosMatrix &matrix, int n_rows, int dimension);

} // namespace acute::algebra
