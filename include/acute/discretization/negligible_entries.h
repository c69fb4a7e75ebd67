// Matrix entries that should be zero, such as those that face two right angles, come out of assembly with
// either sign. The certificate takes every sign at face value, so those that are negligible are cancelled in
// the matrix that is solved. Being small beside its row does not make an entry negligible: under a strong
// anisotropy or contrast, the weak couplings decide the solution.
#pragma once

#include <acute/algebra/linear_system.h>
#include <acute/discretization/terms.h>

#include <optional>

namespace acute::discretization {

using algebra::entry_tolerance;

class NegligibleEntries {
public:
  /// Both must outlive this.
  NegligibleEntries(const DiscretizationBase &space, const Terms &terms) : space_(space), terms_(terms) {}

  /// Whether an entry of this magnitude, at this position of A and in a row of that size, is negligible. It
  /// must also be below 1e-9 of its edge's conductance, the sum of |K| / (e^T D_K^-1 e) over the cells at the
  /// edge e. A diffusion of that weight along each edge changes the energy of no function by more than about
  /// that share, however anisotropic D and the cells are. At degree 2 no such bound is known, so every entry
  /// counts.
  bool holds(double magnitude, int position, double row_size);

  /// Collective. `matrix` is a mass term plus `factor` A. Where an entry off the diagonal of a free row has
  /// the sign of `factor` and is negligible, it is cancelled by a diffusion along its edge, which conserves
  /// mass. Nothing is returned if there is no such entry.
  std::optional<SparseMatrix> cancelled(const SparseMatrix &matrix, double factor);

private:
  const DiscretizationBase &space_;
  const Terms &terms_;
  SparseMatrix conductances_; ///< computed on first need
};

} // namespace acute::discretization
