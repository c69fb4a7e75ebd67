// Whether what enters, leaves, reacts and is stored adds up, and what crosses each part of the boundary.
#pragma once

#include <acute/discretization/step_operator.h>

namespace acute::discretization {

/// Outward.
struct BoundaryFlux {
  std::string name;
  double diffusive = 0, convective = 0;
};

struct Balance {
  double relative_defect = 0;
  /// A named section is one part. The default section's faces go by their group, or else by "default".
  std::vector<BoundaryFlux> boundary_flux;
};

/// Collective. The terms come from Galerkin's matrices and theta-weighted load, whatever the scheme; the
/// scheme gives only `residuals`, its left side less its right in each owned row, which at a Dirichlet vertex
/// is the inflow. `before` is the earlier state, or u itself for a steady problem.
Balance balance(const DiscretizationBase &space, const Terms &terms_now, const Terms &terms_before,
                const TimeStep &step, double time, const Vector &load, const Vector &before, const Vector &u,
                const Vector &residuals);

} // namespace acute::discretization
