// How good a mesh is for the problem, as the adaptive loop judges it.
#pragma once

#include <acute/output/adaptation_facts.h>
#include <acute/simulation/case.h>

namespace acute::simulation {

struct Trial {
  output::CycleFacts facts;
  /// Owned and ghost: the solution, or the initial state of a run in time. Empty if there is neither.
  algebra::Vector u;
};

/// Collective. Counts the positive entries, and with `solve` solves a steady problem too. A solver that
/// gives up on this mesh leaves it without a solution: the next may be kinder.
Trial try_mesh(const Settings &settings, const DiscretizationBase &space, bool solve);

} // namespace acute::simulation
