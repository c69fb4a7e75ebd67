// Rung 3: whether the matrix, with the columns of its fixed DoFs, is an M-matrix.
#pragma once

#include <acute/algebra/linear_system.h>

namespace acute::certificate {

struct MatrixProperties {
  std::uint64_t positive_off_diagonals = 0, negative_row_sums = 0;
  std::uint64_t negative_right_entries = 0; ///< of a step in time
  /// Any exact row sum is negative, even one too small beside its row to be counted. It is false for a system
  /// that keeps only the sign, where that is no fault.
  bool has_negative_row_sum = false;

  /// Every free DoF is tied to a Dirichlet value, a reaction or a mass. If not, the matrix is singular but
  /// for rounding.
  bool is_anchored = true;
  /// Rung 3 holds; for a step in time, the right matrix has no negative entry either.
  bool m_matrix = false;

  /// Per local DoF.
  std::vector<double> row_sums;
  std::vector<double>
      largest_off_diagonals; ///< over the row's largest magnitude; zero unless free and positive
};

/// Collective. Every sign counts, however small the entry.
MatrixProperties check_matrix(const algebra::LinearSystem &system);

} // namespace acute::certificate
