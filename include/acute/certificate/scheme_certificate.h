// The certificate of a scheme on a mesh: that of its matrix, or what a nonlinear scheme proves, together with
// the mesh's rungs 1 and 2 and the causes of the wrong signs.
#pragma once

#include <acute/certificate/certificate.h>
#include <acute/schemes/scheme.h>

namespace acute::certificate {

/// Collective. The operator is a linear scheme's own; for a nonlinear one, which has a claim, it is
/// Galerkin's.
Certificate certify_scheme(const DiscretizationBase &space, const discretization::StepOperator &step_operator,
                           schemes::Scheme &scheme, const std::optional<schemes::Claim> &claim,
                           MatrixTestOptions options);

} // namespace acute::certificate
