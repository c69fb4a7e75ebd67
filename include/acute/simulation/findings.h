// From a step that has been solved to the Report. All functions are collective.
#pragma once

#include <acute/output/report.h>
#include <acute/simulation/stepper.h>

namespace acute::simulation {

/// Fills in what follows from the last solve alone: the scheme, mesh, solution, errors, flow and budget. The
/// report has its certificate, which loses its guarantee if the solution contradicts it.
void describe_solution(const Stepper &stepper, const Vector &before, const Vector &u, output::Report &report);

/// On the maximum principle for the head, in the flow that was last solved.
certificate::Verdict judge_flow(const Settings &settings, const DiscretizationBase &space);

/// After the solve of a steady problem: certifies it, removes the solver's error if need be, and describes
/// it.
output::Report judge_steady_solution(Stepper &stepper, Vector &u);

} // namespace acute::simulation
