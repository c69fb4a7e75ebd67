#include <acute/simulation/findings.h>

#include <acute/discretization/points.h>

namespace acute::simulation {

void describe_solution(const Stepper &stepper, const Vector &before, const Vector &u,
                       output::Report &report) {
  const TimeLevels &levels = stepper.levels;
  const DiscretizationBase &space = levels.space;
  const Timers::Scope timer(space.timers, Phase::output);
  schemes::Scheme &scheme = stepper.equations.scheme();
  report.scheme = scheme.name();
  report.mass_lumping = stepper.equations.choice().mass_lumping;
  report.degree = space.degree;
  report.unknowns = space.n_global();
  report.mesh = output::mesh_facts(space);
  report.circumstances = {space.mesh.dimension, space.degree, space.n_global_cells, levels.step, 0, {}};
  const Vector &reactions = levels.now.terms->reaction_sums;
  report.circumstances.has_negative_reaction =
      report.certificate.matrix.has_negative_row_sum &&
      (report.scheme != "supg" ||
       space.comm.any(std::any_of(reactions.begin(), reactions.end(), [](double r) { return r < 0; })));
  if (stepper.interpolant_left_bounds)
    report.certificate.withdraw_guarantee(
        "The boundary or initial values change so quickly that their quadratic interpolant may leave the "
        "bounds.");

  output::SolutionFacts &solution = report.solution;
  solution.range = discretization::range_of_values(space, u);
  solution.bounds = stepper.equations.bounds();
  solution.bounds_of_data = stepper.ranges.all;
  solution.violation = output::Violation::of(solution.range, solution.bounds);
  solution.integral = levels.now.terms->mass_sums * u;
  solution.nodal_mean = discretization::nodal_values(space, u).mean_value();
  const std::vector<double> values = discretization::values_at_points(space, u);
  for (std::size_t p = 0; p < values.size(); ++p)
    solution.at_points.emplace_back(space.points[p].point->name, values[p]);

  // The errors of the steps add up at worst. Their estimate costs a solver cycle, so it is made only on need.
  const Range &whole_run = report.time ? report.time->range : solution.range;
  const double steps = report.time ? static_cast<double>(report.time->steps) : 1;
  solution.rounding = output::rounding_of_steps(whole_run, steps);
  if (report.certificate.verdict == certificate::Verdict::guaranteed) {
    report.hold_solution_to_guarantee(stepper.ranges.violation);
  } else if (report.violation().worst() > solution.rounding) {
    const Timers::Scope solving(space.timers, Phase::solve);
    solution.rounding =
        std::max(solution.rounding, (10 + steps) * scheme.error_estimate(stepper.solver.outcome()));
  }

  report.errors = discretization::errors(space, u, levels.now.time);
  report.balance =
      discretization::balance(space, *levels.now.terms, *levels.before.terms, levels.step, levels.now.time,
                              levels.load(), before, u, stepper.solver.outcome().residuals);
}

output::Report judge_steady_solution(Stepper &stepper, Vector &u) {
  output::Report report;
  report.certificate = stepper.certifier.certify();
  if (report.certificate.verdict == certificate::Verdict::guaranteed)
    stepper.solver.remove_solver_error({}, u);
  report.solver.add(stepper.solver.outcome());
  describe_solution(stepper, u, u, report);
  return report;
}

} // namespace acute::simulation
