// Wells and observation points in the mesh.
#pragma once

#include <acute/discretization/discretization_base.h>

namespace acute::discretization {

/// Collective. Of several cells that hold a point, all ranks take the one with the least id.
std::vector<PlacedPoint> place_points(const DiscretizationBase &space);

/// Collective. u at each point, on every rank.
std::vector<double> values_at_points(const DiscretizationBase &space, const Vector &u);

} // namespace acute::discretization
