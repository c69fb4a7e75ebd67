// After the solve: how far the answer can be trusted, and what would give a better one.
#pragma once

#include <acute/simulation/steady.h>

namespace acute::simulation {

/// Whether assess() may go back to the mesh as it is before adaptation.
bool needs_given_mesh(const Settings &settings, const DiscretizationBase &space);

/// Collective. Adds the estimate, the remedies and the advice to the report, and warns of a large error.
/// `given_mesh` is that before adaptation, if there was any and needs_given_mesh().
void assess(const Parameters &parameters, const Case &loaded,
            const std::optional<grid::Subdomain> &given_mesh, Result &result);

} // namespace acute::simulation
