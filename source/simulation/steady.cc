#include <acute/simulation/steady.h>

#include <acute/certificate/advice.h>
#include <acute/discretization/assembly.h>
#include <acute/simulation/findings.h>

namespace acute::simulation {

Result solve_steady(const Settings &settings, const DiscretizationBase &space) {
  const Timers::Scope timer(space.timers, Phase::assembly);
  Settings steady = settings;
  steady.time = {};
  Stepper stepper(steady, space);
  discretization::check_uniqueness(space, *stepper.levels.now.terms);

  Result result{space.zero_vector(), {}};
  stepper.prepare(0, {}, result.u);
  stepper.solve({}, result.u);

  output::Report &report = result.report = judge_steady_solution(stepper, result.u);
  const Timers::Scope describing(space.timers, Phase::output);
  report.mesh = output::mesh_facts(space);
  report.advice = certificate::advise(
      report.certificate,
      {space.mesh.dimension, {}, {}, stepper.ranges.all.is_two_sided(), settings.adaptation.method});
  return result;
}

void validate(const Settings &settings, const DiscretizationBase &space) {
  Stepper stepper(settings, space);
  Vector u = space.zero_vector();
  if (settings.time.is_steady()) {
    discretization::check_uniqueness(space, *stepper.levels.now.terms);
    stepper.prepare(0, {}, u);
  } else {
    u = discretization::initial_state(space);
    stepper.ranges.given = stepper.ranges.all = discretization::range_of(space, u);
  }
  stepper.equations.bounds();
  discretization::errors(space, u, settings.time.end);
}

} // namespace acute::simulation
