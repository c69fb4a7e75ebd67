// The aggregates of Vaněk, Mandel and Brezina (Computing 56, 1996), each within one rank. ML's own leave out
// a row whose strong couplings all cross to other ranks, as if it were a Dirichlet row; under strong
// anisotropy that cuts the smooth modes there, and the iterations grow with the ranks.
#pragma once

#include "level_matrix.h"

namespace acute::algebra {

struct Aggregates {
  static constexpr int none = -1; ///< for a row without a strong coupling, which smoothing solves

  std::vector<int> of_row;
  int count = 0;
};

/// A coupling is strong if -a_ij is at least `threshold` times sqrt(a_ii a_jj).
Aggregates aggregate(const LevelMatrix &matrix, double threshold);

} // namespace acute::algebra
