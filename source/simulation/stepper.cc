#include <acute/simulation/stepper.h>

#include <acute/discretization/assembly.h>

namespace acute::simulation {

Vector Stepper::initial_state() {
  Vector u = discretization::initial_nodal_values(levels.space);
  ranges.given = ranges.all = discretization::range_of(levels.space, u);
  interpolate(discretization::Nodes::all, u);
  return u;
}

/// The quadratic through three values within the bounds may leave them, as at a jump. For a scheme that keeps
/// the bounds, the data are approximated by the nearest coefficients that do not.
void Stepper::interpolate(discretization::Nodes nodes, Vector &u) {
  const DiscretizationBase &space = levels.space;
  if (space.degree == 1)
    return;
  discretization::interpolate_nodal_values(space, nodes, u);
  const bool keeps_bounds = method_ == schemes::Method::bounded || method_ == schemes::Method::automatic;
  const Range bounds = keeps_bounds ? equations.bounds() : ranges.all;
  bool has_left = false;
  for (int i = 0; i < space.n_local(); ++i)
    if (nodes == discretization::Nodes::all || space.fixed[i]) {
      if (keeps_bounds)
        u[i] = std::min(std::max(u[i], bounds.lower), bounds.upper);
      has_left = has_left || bounds.violation(u[i]) > output::rounding_of_steps(ranges.given, 1);
    }
  interpolant_left_bounds = space.comm.any(has_left || interpolant_left_bounds);
}

void Stepper::include_loads(Range &range) const {
  if (levels.keeps_only_sign) {
    range = range.of_sign();
    range.include(discretization::load_signs(levels.space, levels.load()));
  } else {
    // F / r rounds; a Dirichlet value that is meant to equal it must stay exactly on the bound.
    range.include_beyond_rounding(discretization::load_range(levels.space, levels.load(), levels.row_sums()));
  }
}

void Stepper::include_wider_loads(Range &range) const {
  if (levels.step.theta > 0)
    range.include_beyond_rounding(equations.wider_load_range(true));
  if (levels.step.theta < 1)
    range.include_beyond_rounding(equations.wider_load_range(false));
  if (levels.keeps_only_sign)
    range = range.of_sign();
}

Range Stepper::bounds_of_step(const Vector &before, const Vector &u) const {
  if (levels.space.problem->has_local_terms || levels.space.problem->has_storage())
    return ranges.all;
  Range range = discretization::range_of(levels.space, before);
  range = {std::max(range.lower, ranges.all.lower), std::min(range.upper, ranges.all.upper)};
  range.include(discretization::dirichlet_range(levels.space, u));
  include_loads(range);
  include_wider_loads(range);
  return range;
}

discretization::SolvedStep Stepper::solved(const Vector &before, const Vector &u) const {
  return {levels.space,
          *levels.now.terms,
          *levels.before.terms,
          *levels.now.load,
          *levels.before.load,
          levels.step,
          before,
          u,
          solver.outcome().residuals};
}

void Stepper::prepare(double from, double to, discretization::TimeStep step, Vector &u) {
  const DiscretizationBase &space = levels.space;
  const Timers::Scope timer(space.timers, Phase::assembly);
  levels.advance(from, to, step);
  space.set_dirichlet_values(to, u);
  ranges.given.include(discretization::dirichlet_range(space, u));
  ranges.all.include(ranges.given);
  include_loads(ranges.all);
  const bool scheme_was_chosen = equations.update();
  include_wider_loads(ranges.all);
  interpolate(discretization::Nodes::dirichlet, u);
  certifier.update(scheme_was_chosen);
  solver.prepare(u);
}

void Stepper::set_state(std::shared_ptr<const problem::State> species) {
  levels.set_state(std::move(species));
  equations.follow_state();
}

bool Stepper::give_up_scheme() {
  const std::string failed = equations.scheme().name();
  if (!equations.give_up_scheme())
    return false;
  reconsider();
  levels.space.log.line("  The scheme " + failed + " does not converge: changing to " +
                        equations.scheme().name() + ".");
  return true;
}

bool Stepper::avoid_galerkin() {
  if (!equations.avoid_galerkin())
    return false;
  reconsider();
  return equations.choice().method != schemes::Method::galerkin;
}

void Stepper::solve(const Vector &before, Vector &u) {
  for (;;)
    try {
      return solver.solve(before, u);
    } catch (const ConvergenceError &) {
      if (levels.step.is_trial || !give_up_scheme())
        throw;
    }
}

} // namespace acute::simulation
