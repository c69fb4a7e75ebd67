// A steady problem on one mesh.
#pragma once

#include <acute/simulation/case.h>

namespace acute::simulation {

struct Result {
  algebra::Vector u; ///< owned and ghost
  output::Report report;
  bool data_have_changed = false; ///< since the checkpoint, so that no one problem has this solution
};

/// Collective. Assembles, solves and certifies; it writes no file.
Result solve_steady(const Settings &settings, const DiscretizationBase &space);

/// Collective. Evaluates all that a run would at its start, so that bad input shows, and solves nothing.
void validate(const Settings &settings, const DiscretizationBase &space);

} // namespace acute::simulation
