// A run in time on one mesh.
#pragma once

#include <acute/output/directory.h>
#include <acute/simulation/steady.h>

namespace acute::simulation {

/// Collective. Steps to End time, from the checkpoint if asked to, and writes the series as it goes.
/// A signal ends it with a checkpoint and an Error of code `stopped`.
Result solve_in_time(const Parameters &parameters, const Case &loaded, output::OutputDirectory &directory);

/// Collective. A steady problem, or a run in time from t = 0, without any file.
Result solve_without_files(const Settings &settings, const DiscretizationBase &space);

} // namespace acute::simulation
