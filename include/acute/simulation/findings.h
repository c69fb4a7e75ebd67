// From a step that has been solved to the Report. All functions are collective.
#pragma once

#include <acute/output/report.h>
#include <acute/simulation/system.h>

namespace acute::simulation {

/// Takes a report for each species, with its certificate, and in time its facts and its budget. Adds what
/// follows from the last solve alone: the scheme, mesh, solution, errors, flow and budget. A certificate
/// loses its guarantee if the solution contradicts it. `before` is `now` itself in a steady problem.
output::Report describe_solution(const System &system, const Solution &before, const Solution &now,
                                 std::vector<output::Report> reports);

/// On the maximum principle for the head, in the flow that was last solved.
certificate::Verdict judge_flow(const Settings &settings, const DiscretizationBase &space);

/// After the solve of a steady problem: certifies it, removes the solver's error if need be, and describes
/// it.
output::Report judge_steady_solution(System &system, Solution &x);

} // namespace acute::simulation
