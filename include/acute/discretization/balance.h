// Whether what enters, leaves, reacts and is stored in one step adds up, and what crosses each part of the
// boundary. The terms are Galerkin's, whatever the scheme. That gives only `residuals`, its left side less
// its right in each owned row, which at a Dirichlet DoF is the inflow. All functions are collective.
#pragma once

#include <acute/discretization/step_operator.h>

namespace acute::discretization {

/// A step that has been solved. `before` is u itself for a steady problem.
struct SolvedStep {
  const DiscretizationBase &space;
  const Terms &terms_now, &terms_before;
  const Load &load_now, &load_before;
  TimeStep step;
  const Vector &before, &u, &residuals;
  /// What the terms that name a species add on this rank, if there are any.
  const Rates *local_rates = nullptr;
  /// With a Storage, the amounts before and after the step.
  std::optional<std::array<double, 2>> amounts = std::nullopt;

  /// Of all ranks, weighted by theta.
  Rates rates() const;
  /// A gross rate below this is all rounding.
  double rounding() const;
};

/// Outward.
struct BoundaryFlux {
  std::string name;
  double diffusive = 0, convective = 0;
};

struct Balance {
  double relative_defect = 0;
  std::vector<BoundaryFlux> boundary_flux;
};

Balance balance(const SolvedStep &solved);

} // namespace acute::discretization
