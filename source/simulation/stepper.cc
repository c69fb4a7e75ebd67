#include <acute/simulation/stepper.h>

namespace acute::simulation {

void Stepper::prepare(double time, discretization::TimeStep step, Vector &u) {
  const DiscretizationBase &space = levels.space;
  const Timers::Scope timer(space.timers, Phase::assembly);
  levels.advance(time, step);
  space.set_dirichlet_values(time, u);
  ranges.given.include(discretization::dirichlet_range(space, u));
  ranges.all.include(ranges.given);
  // F / r rounds; a Dirichlet value that is meant to equal it must stay exactly on the bound.
  ranges.all.include_beyond_rounding(
      discretization::load_range(space, levels.load(), levels.reaction_sums()));

  const bool scheme_was_chosen = equations.update();
  if (step.theta > 0)
    ranges.all.include_beyond_rounding(equations.wider_load_range(true));
  if (step.theta < 1)
    ranges.all.include_beyond_rounding(equations.wider_load_range(false));
  certifier.update(scheme_was_chosen);
  solver.prepare(u);
}

void Stepper::solve(const Vector &before, Vector &u) {
  try {
    solver.solve(before, u);
  } catch (const ConvergenceError &) {
    if (!equations.give_up_bounded())
      throw;
    levels.space.log.line("  The scheme bounded does not converge: changing to limited.");
    certifier.update(equations.update());
    solver.solve(before, u);
  }
}

} // namespace acute::simulation
