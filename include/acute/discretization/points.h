// Wells and observation points in the mesh.
#pragma once

#include <acute/discretization/discretization_base.h>

namespace acute::discretization {

/// Collective. Of several cells that hold a point, all ranks take the one with the least id.
std::vector<PlacedPoint> place_points(const DiscretizationBase &space);

/// Collective. u at each point, on every rank. Along a screen it is the mean by the shares.
std::vector<double> values_at_points(const DiscretizationBase &space, const Vector &u);

/// Calls add(site, dof, share) for the DoFs in the cells of a point, with their shares of the coefficient.
template <typename Add>
void spread(const DiscretizationBase &space, const PlacedPoint &point,
            const problem::Coefficient &coefficient, const When &when, const Add &add) {
  if (coefficient.is_zero())
    return;
  std::vector<double> value;
  for (const PlacedPoint::Site &site : point.sites) {
    coefficient.evaluate(site.in_cell(space.mesh, when), value);
    for (std::size_t k = 0; k < space.basis.size(); ++k)
      add(site, static_cast<int>(space.dofs_of(site.cell)[k]),
          site.share * value[0] * space.basis.value(k, site.position.points[0]));
  }
}

} // namespace acute::discretization
