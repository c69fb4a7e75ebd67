#include <acute/simulation/step_solver.h>

#include <acute/output/report.h>

namespace acute::simulation {

void StepSolver::prepare(Vector &u) {
  violation_before_ = ranges_.violation;
  Range given = ranges_.given;
  if (equations_.levels.step.is_steady()) {
    const double level = level_of_data();
    for (int i = 0; i < u.n_local(); ++i)
      u[i] = equations_.levels.space.fixed[i] ? u[i] : level;
    given.include({level, level});
  }
  offset_.choose(given, ranges_.all);
}

/// The first guess for a steady problem. It moves with a constant that is added to the data, so that the
/// solver's tolerance does not. It is the least Dirichlet value, or else the constant that balances sources
/// and reactions.
double StepSolver::level_of_data() const {
  double level = ranges_.given.lower;
  if (!std::isfinite(level)) {
    const TimeLevels &levels = equations_.levels;
    const Vector &reactions = levels.now.terms->row_sums, ones(levels.space.partitioner, 1);
    const bool all_decay = levels.space.comm.all(
        std::all_of(reactions.begin(), reactions.end(), [](double r) { return r >= 0; }));
    level = (levels.now.load->rows * ones) / (reactions * ones);
    if (!all_decay || !std::isfinite(level))
      return 0;
  }
  return is_drawn_towards_zero(ranges_.all, level) ? 0 : level;
}

void StepSolver::solve_to(double tolerance, const Vector &before, Vector &u) {
  const DiscretizationBase &space = equations_.levels.space;
  const Timers::Scope timer(space.timers, Phase::solve);
  equations_.scheme().set_tolerance(tolerance);
  record(offset_.solve(equations_.scheme(), equations_.step_operator()->row_sums(),
                       {equations_.load(), before, equations_.bounds()}, u),
         u);
}

void StepSolver::record(schemes::Outcome outcome, const Vector &u) {
  outcome_ = std::move(outcome);
  ranges_.violation = std::max(
      violation_before_,
      output::Violation::of(discretization::range_of(equations_.levels.space, u), ranges_.all).worst());
}

void StepSolver::solve(const Vector &before, Vector &u) {
  const algebra::Mask &fixed = equations_.levels.space.fixed;
  for (int i = 0, n = before.n_local(); i < n; ++i)
    u[i] = fixed[i] ? u[i] : before[i];
  solve_to(tolerance_, before, u);
}

bool StepSolver::solve_on(double reduction, const Vector &before, Vector &u) {
  const schemes::Outcome earlier = outcome_;
  try {
    Vector better = u;
    solve_to(reduction, before, better);
    u = std::move(better);
  } catch (const ConvergenceError &) {
    return false;
  }
  outcome_.linear_iterations += earlier.linear_iterations;
  outcome_.nonlinear_iterations += earlier.nonlinear_iterations;
  outcome_.residual = earlier.residual * std::min(outcome_.residual, 1.0);
  return true;
}

void StepSolver::remove_solver_error(const Vector &before, Vector &u) {
  // Other species may have taken the rates of a coupled one.
  if (ranges_.violation == violation_before_ || equations_.levels.space.problem->is_coupled())
    return;
  const double goal =
      output::rounding_under_guarantee(discretization::range_of(equations_.levels.space, u), 1) / 4;
  while (ranges_.violation > std::max(goal, violation_before_) && tolerance_ > algebra::rounding_level) {
    const double reduction = std::min(0.01, 0.1 * goal / ranges_.violation);
    if (!solve_on(reduction, before, u))
      return;
    tolerance_ *= reduction;
  }
}

} // namespace acute::simulation
