// The distance from an exact solution.
#pragma once

#include <acute/discretization/discretization_base.h>

#include <optional>

namespace acute::discretization {

struct Errors {
  double l2 = 0, h1 = 0; ///< h1 is the seminorm
  double max = 0;        ///< over the vertices
};

/// Collective. Nothing unless every cell's material has an exact solution.
std::optional<Errors> errors(const DiscretizationBase &space, const Vector &u, double time);

} // namespace acute::discretization
