// The mesh that the Adaptation section asks for.
#pragma once

#include <acute/output/adaptation_facts.h>
#include <acute/simulation/case.h>

namespace acute::simulation {

/// Collective. Replaces the space by the one that the Adaptation section asks for, and writes it to
/// `mesh_file`. Rank 0 holds the whole mesh meanwhile. A remesher that fails costs a warning, and the best
/// mesh so far is kept. For a run in time the metric follows the initial value.
output::AdaptationFacts adapt(const Settings &settings, std::unique_ptr<DiscretizationBase> &space,
                              Context &context, const Path &mesh_file);

/// Collective. The mesh of a space of degree 1 after flips; nothing if there is none to make.
std::optional<grid::Subdomain> flipped(const DiscretizationBase &space, Context &context);

} // namespace acute::simulation
