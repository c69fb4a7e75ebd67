// Rung 3: whether the matrix, with its boundary columns, is an M-matrix, and if not, why.
#pragma once

#include <acute/discretization/step_operator.h>

namespace acute::certificate {

/// Each positive entry is charged to the first partial sum in which it is positive. A negative diagonal
/// entry of a step's right matrix is charged to the time step.
struct Causes {
  std::uint64_t mesh = 0, convection = 0, reaction = 0, time_step = 0;
};

struct MatrixProperties {
  std::uint64_t positive_off_diagonals = 0, negative_row_sums = 0;
  std::uint64_t negative_right_entries = 0; ///< of a step in time
  /// Any exact row sum is negative, even one too small beside its row to be counted.
  bool has_negative_row_sum = false;

  /// Every free vertex is tied to a Dirichlet value, a reaction or a mass. If not, the matrix is singular but
  /// for rounding.
  bool is_anchored = true;
  /// Rung 3 holds; for a step in time, the right matrix has no negative entry either.
  bool m_matrix = false;
  Causes causes;
  /// By how much h must shrink for diffusion to outweigh these two; infinite if it never does.
  double refinement_for_convection = 0, refinement_for_reaction = 0;

  /// Per vertex, own and ghost.
  algebra::Vector row_sums;
  algebra::Vector largest_off_diagonals; ///< over the row's largest magnitude; zero unless free and positive
};

/// Collective. Every sign counts, however small the entry: the operator has cancelled the negligible ones.
MatrixProperties check_matrix(const discretization::Space &space,
                              const discretization::StepOperator &step_operator);

} // namespace acute::certificate
