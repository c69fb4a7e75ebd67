#include <acute/simulation/steady.h>

#include <acute/certificate/advice.h>
#include <acute/discretization/assembly.h>
#include <acute/simulation/stepper.h>

namespace acute::simulation {

Result solve_steady(const Settings &settings, const problem::Problem &problem, const grid::Grid &grid) {
  const PhaseTimer timer(&Seconds::assembly);
  Settings steady = settings;
  steady.time = {};
  const discretization::Space space(grid, problem);
  Stepper stepper(steady, space);
  discretization::check_uniqueness(space, *stepper.galerkin_terms());

  Result result{space.zero_vector(), {}};
  stepper.prepare(0, {}, result.u);
  stepper.solve({}, result.u);

  output::Report &report = result.report = stepper.judge_steady_solution(result.u);
  const PhaseTimer describing(&Seconds::output);
  report.mesh = output::mesh_facts(grid);
  report.advice = certificate::advise(
      report.certificate,
      {grid.mesh.dimension, {}, {}, stepper.ranges.all.is_two_sided(), settings.adaptation.method});
  return result;
}

void validate(const Settings &settings, const problem::Problem &problem, const grid::Grid &grid) {
  const discretization::Space space(grid, problem);
  Stepper stepper(settings, space);
  Vector u = space.zero_vector();
  if (settings.time.is_steady()) {
    discretization::check_uniqueness(space, *stepper.galerkin_terms());
    stepper.prepare(0, {}, u);
  } else {
    u = discretization::initial_state(space);
    stepper.ranges.given = stepper.ranges.all = discretization::range_of(space, u);
  }
  stepper.bounds();
  discretization::errors(space, u, settings.time.end);
}

} // namespace acute::simulation
