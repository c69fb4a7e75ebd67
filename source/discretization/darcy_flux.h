// From the head to the velocity.
#pragma once

#include <acute/discretization/terms.h>

namespace acute::discretization {

/// Flow::velocity for the head `head` + `remainder`, on the space of the flow. The projection uses the rule
/// that assembled `terms`, so the integrals of b . grad phi_i are those of the flow's rows.
std::vector<Array> darcy_flux(const DiscretizationBase &space, const Terms &terms, const Vector &head,
                              const Vector &remainder);

} // namespace acute::discretization
