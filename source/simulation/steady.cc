#include <acute/simulation/steady.h>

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
  stepper.prepare(0, 0, {}, result.u);
  stepper.solve({}, result.u);
  // The tolerance is relative to the first residual, which may far exceed what flows in the end.
  const double goal = 20 * settings.solver.tolerance;
  if (const double defect = discretization::balance(stepper.solved(result.u, result.u)).relative_defect;
      defect > goal)
    stepper.solver.solve_on(std::max(0.01 * goal / defect, 1e-6), {}, result.u);

  result.report = judge_steady_solution(stepper, result.u);
  return result;
}

void validate(const Settings &settings, const DiscretizationBase &space) {
  Stepper stepper(settings, space);
  Vector u = space.zero_vector();
  if (settings.time.is_steady()) {
    discretization::check_uniqueness(space, *stepper.levels.now.terms);
    stepper.prepare(0, 0, {}, u);
  } else {
    u = stepper.initial_state();
  }
  stepper.equations.bounds();
  discretization::errors(space, u, settings.time.end);
}

} // namespace acute::simulation
