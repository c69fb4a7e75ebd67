// Flux-corrected transport, for a step in which nothing moves much more than a cell. The fluxes that would
// turn the low-order step into Galerkin's are computed from Galerkin's solution, and cut so that they take no
// vertex out of the range of its neighbours' earlier values. That costs two linear solves and no iteration.
#pragma once

#include <acute/schemes/edge_form.h>

namespace acute::schemes {

/// Collective. In a longer step this correction would cut too much, and leave the low-order scheme.
bool is_short_step(const EdgeForm &form);

/// Collective. The right-hand side F + rho old, with the limited fluxes added: the load of the low-order
/// matrix.
Vector corrected_rhs(const EdgeForm &form, Vector rhs, const Vector &before, const Vector &galerkin);

} // namespace acute::schemes
