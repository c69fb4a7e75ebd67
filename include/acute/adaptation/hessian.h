// Second derivatives from the values at the vertices.
#pragma once

#include <acute/discretization/discretization_base.h>

namespace acute::adaptation {

/// Collective. The Hessian of u at every owned and ghost vertex; u has values at the ghosts too.
///
/// A quadratic is fitted to each vertex's neighbours by least squares. The vertex then gets the mean of the
/// Hessians around it, each weighted by how well its points determine it. That also serves the vertices
/// with too few neighbours, as on the boundary, and it is exact for a quadratic u. Curvature within the
/// solver's error counts as zero, as does that on a mesh too coarse for any fit.
template <int dim>
std::vector<simplex::Tensor<dim>> recover_hessians(const DiscretizationBase &space, const algebra::Vector &u);

} // namespace acute::adaptation
