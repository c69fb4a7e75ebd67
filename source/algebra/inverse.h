// The preconditioners and the direct solver, behind one interface. The factories are collective.
#pragma once

#include "constrained_matrix.h"

namespace acute::algebra {

/// An exact or approximate inverse of a matrix, which must outlive it.
class Inverse {
public:
  virtual ~Inverse() = default;
  /// Sets the owned entries of dst.
  virtual void vmult(Vector &dst, const Vector &src) const = 0;
};

/// What a stored entry takes, for estimates of the memory that a library will ask for.
constexpr std::size_t bytes_per_entry = sizeof(double) + sizeof(int);

/// Trilinos's KLU for a small matrix, and MUMPS for a large one. Null for a singular matrix.
std::unique_ptr<Inverse> make_factorization(const ConstrainedMatrix &matrix, bool used_often);

/// One V-cycle of Trilinos's smoothed aggregation. Null if it cannot be set up.
std::unique_ptr<Inverse> make_trilinos_amg(const ConstrainedMatrix &matrix);

/// One V-cycle of hypre's classical multigrid. Null if deal.II lacks it.
std::unique_ptr<Inverse> make_boomer_amg(const ConstrainedMatrix &matrix);

/// An incomplete LU factorisation of each rank's own block, for the matrices where convection dominates, and
/// the Jacobians of the nonlinear schemes.
std::unique_ptr<Inverse> make_incomplete_lu(const ConstrainedMatrix &matrix, bool downwind = true);

/// Convection is weak if few rows are coupled mostly one way, and upwinded if those rows have next to no
/// positive entries off the diagonal, so that Gauss-Seidel converges on them.
enum class Convection { weak, upwinded, central };
Convection convection_in(const ConstrainedMatrix &matrix);

} // namespace acute::algebra
