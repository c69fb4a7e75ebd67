// The factors of smoothed aggregation's prolongator, P = S_m ... S_1 T.
#pragma once

#include "aggregation.h"

namespace acute::algebra {

/// T, which is constant on each aggregate.
SparseRows tentative_prolongator(const Aggregates &aggregates);

/// S_k = I - omega_k D^-1 A for k = `step` of m = `n_steps`. Couplings with -a_ij below `threshold` times
/// a_ii are moved to the diagonal, so that P spreads only along the strong ones.
SparseRows jacobi_step(const LevelMatrix &matrix, double threshold, int step, int n_steps);

} // namespace acute::algebra
