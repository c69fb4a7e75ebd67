#include <acute/simulation/stepper.h>

#include <acute/base/error.h>
#include <acute/base/log.h>
#include <acute/base/mpi.h>
#include <acute/base/text.h>
#include <acute/certificate/advice.h>
#include <acute/discretization/assembly.h>
#include <acute/discretization/boundary.h>
#include <acute/discretization/points.h>

#include <numeric>
#include <utility>

namespace acute::simulation {

using discretization::StepOperator;
using discretization::Terms;

Stepper::Stepper(const Settings &settings, const discretization::Space &space, double start)
    : settings_(settings), space_(space), tolerance_(settings.solver.tolerance) {
  now_.time = start;
  now_.galerkin =
      std::make_shared<Terms>(discretization::assemble_terms(space, start, !settings.time.is_steady()));
  now_.galerkin_load = std::make_shared<Vector>(discretization::assemble_load(space, start));
  before_ = now_;
}

void Stepper::move_to(double time) {
  before_ = now_;
  now_.time = time;
  if (space_.problem.matrices_depend_on_time()) {
    now_.galerkin = std::make_shared<Terms>(discretization::assemble_terms(space_, time, true));
    now_.terms = nullptr;
    now_.load = nullptr;
    terms_changed_ = true;
  }
  if (space_.problem.load_depends_on_time()) {
    now_.galerkin_load = std::make_shared<Vector>(discretization::assemble_load(space_, time));
    now_.load = nullptr;
  }
}

void Stepper::prepare(double time, discretization::TimeStep step, Vector &u) {
  terms_changed_ = terms_changed_ || step.size != step_.size;
  step_ = step;
  if (!step.is_steady())
    move_to(time);
  const PhaseTimer timer(&Seconds::assembly);
  discretization::set_dirichlet_values(space_, time, u);
  ranges.given.include(discretization::dirichlet_range(space_, u));
  ranges.all.include(ranges.given);
  // F / r rounds; a Dirichlet value that is meant to equal it must stay exactly on the bound.
  ranges.all.include_beyond_rounding(discretization::load_range(
      space_, step_.weighted(*now_.galerkin_load, *before_.galerkin_load),
      step_.weighted(now_.galerkin->reaction_sums, before_.galerkin->reaction_sums)));
  update_scheme();
  if (step.theta > 0)
    ranges.all.include_beyond_rounding(now_.wider_load_range);
  if (step.theta < 1)
    ranges.all.include_beyond_rounding(before_.wider_load_range);
  violation_before_ = ranges.violation;

  // A claim may rest on the range of the data, which grows.
  if (const std::optional<schemes::Claim> claim = scheme_->claim(ranges.all, bounds()))
    certificate_is_stale_ = std::exchange(claim_held_, claim->holds) != claim->holds || certificate_is_stale_;

  if (!step.is_steady())
    return offset_.choose(ranges.given, ranges.all);
  const double level = level_of_data();
  for (std::size_t i = 0; i < u.size(); ++i)
    u[i] = space_.fixed[i] ? u[i] : level;
  Range given = ranges.given;
  given.include({level, level});
  offset_.choose(given, ranges.all);
}

/// The first guess for a steady problem. It moves with a constant that is added to the data, so that the
/// solver's tolerance does not. It is the least Dirichlet value, or else the constant that balances sources
/// and reactions.
double Stepper::level_of_data() const {
  double level = ranges.given.lower;
  if (!std::isfinite(level)) {
    const Vector ones(space_.n_owned(), 1.0);
    const Vector &reactions = now_.galerkin->reaction_sums;
    const bool all_decay =
        mpi::all(std::all_of(reactions.begin(), reactions.end(), [](double r) { return r >= 0; }));
    level = space_.layout.dot(*now_.galerkin_load, ones) / space_.layout.dot(reactions, ones);
    if (!all_decay || !std::isfinite(level))
      return 0;
  }
  return is_drawn_towards_zero(ranges.all, level) ? 0 : level;
}

void Stepper::apply_scheme(Level &level) const {
  if (!level.terms)
    level.terms = scheme_->terms(level.galerkin);
  if (!level.load) {
    Vector load = *level.galerkin_load;
    scheme_->add_to_load(level.time, load);
    level.load = std::make_shared<Vector>(std::move(load));
    level.wider_load_range = scheme_->wider_load_range(level.time);
  }
}

void Stepper::update_scheme() {
  const bool both_bounds = ranges.all.is_two_sided() && !bounded_has_failed_;
  const bool bounds_changed = std::exchange(had_both_bounds_, both_bounds) != both_bounds;
  certificate_is_stale_ = terms_changed_ || bounds_changed;
  if (certificate_is_stale_) {
    const SchemeChoice choice =
        choose_scheme(settings_.scheme, {space_, now_.galerkin, before_.galerkin, step_, both_bounds});
    if (!(choice_ == choice)) {
      choice_ = choice;
      algebra::SolverSettings solver = settings_.solver;
      solver.tolerance = tolerance_;
      solver.expected_solves = space_.problem.matrices_depend_on_time() ? 1 : expected_solves;
      scheme_ = schemes::make_scheme(choice.method, space_, choice.mass_lumping, solver);
      now_.terms = before_.terms = nullptr;
      now_.load = before_.load = nullptr;
      terms_changed_ = true;
    }
  }

  apply_scheme(now_);
  if (before_.galerkin == now_.galerkin) {
    before_.terms = now_.terms;
    if (before_.galerkin_load == now_.galerkin_load) {
      before_.load = now_.load;
      before_.wider_load_range = now_.wider_load_range;
    }
  }
  apply_scheme(before_);
  if (!std::exchange(terms_changed_, false))
    return;
  judged_operator_ = operator_ = std::make_shared<StepOperator>(space_, now_.terms, before_.terms, step_);
  scheme_->set_operator(operator_);
  if (scheme_->claim(ranges.all, bounds())) {
    const schemes::Scheme galerkin(space_, choice_->mass_lumping, {});
    const discretization::SharedTerms terms = galerkin.terms(now_.galerkin);
    judged_operator_ = std::make_shared<StepOperator>(
        space_, terms, before_.galerkin == now_.galerkin ? terms : galerkin.terms(before_.galerkin), step_);
  }
}

void Stepper::attempt_solve(const Vector &before, Vector &u) {
  outcome_ = offset_.solve(*scheme_, operator_->row_sums(),
                           {step_.weighted(*now_.load, *before_.load), before, bounds()}, u);
  ranges.violation = std::max(violation_before_,
                              output::Violation::of(discretization::range_of(space_, u), ranges.all).worst());
}

void Stepper::solve(const Vector &before, Vector &u) {
  const PhaseTimer timer(&Seconds::solve);
  for (std::size_t i = 0; i < before.size(); ++i)
    u[i] = space_.fixed[i] ? u[i] : before[i];
  try {
    attempt_solve(before, u);
  } catch (const ConvergenceError &) {
    // With an inflow that has no Dirichlet value, the equations of bounded may have no solution.
    const schemes::SchemeSettings &asked = settings_.scheme;
    if (asked.method != schemes::Method::automatic || choice_->method != schemes::Method::bounded ||
        !asked.lower_bound.is("auto") || !asked.upper_bound.is("auto") || !step_.is_steady())
      throw;
    log::line("  The scheme bounded does not converge: changing to limited.");
    bounded_has_failed_ = true;
    update_scheme();
    attempt_solve(before, u);
  }
}

void Stepper::remove_solver_error(const Vector &before, Vector &u) {
  if (ranges.violation == violation_before_)
    return;
  const PhaseTimer timer(&Seconds::solve);
  const double goal = output::rounding_under_guarantee(discretization::range_of(space_, u), 1) / 4;
  while (ranges.violation > std::max(goal, violation_before_) && tolerance_ > algebra::rounding_level) {
    // The tolerance is relative to the first guess, which is now the solution.
    const double reduction = std::min(0.01, 0.1 * goal / ranges.violation);
    const schemes::Outcome first = outcome_;
    try {
      scheme_->set_tolerance(reduction);
      Vector better = u;
      attempt_solve(before, better);
      u = std::move(better);
    } catch (const ConvergenceError &) {
      // The solution stands as it is, and describe() judges it.
      return scheme_->set_tolerance(tolerance_);
    }
    outcome_.linear_iterations += first.linear_iterations;
    outcome_.nonlinear_iterations += first.nonlinear_iterations;
    scheme_->set_tolerance(tolerance_ *= reduction);
  }
}

certificate::Certificate Stepper::certify() {
  const std::optional<schemes::Claim> claim = scheme_->claim(ranges.all, bounds());
  certificate::Certificate found =
      certificate::certify({space_, *judged_operator_, *scheme_, claim, settings_.solver.tolerance, n_steps},
                           settings_.certificate.inverse_test);
  // A linear step with a maximum principle is stable.
  if (!claim && found.verdict == certificate::Verdict::guaranteed)
    return found;

  const PhaseTimer timer(&Seconds::certificate);
  const Terms &symmetric =
      choice_->method == schemes::Method::supg ? *before_.galerkin : judged_operator_->before();
  found.stable_step = stability_.stable_step(space_, *operator_, symmetric.mass, settings_.time.end);
  if (found.stable_step) {
    const std::string sentence = certificate::instability_sentence(step_, *found.stable_step);
    found.withdraw_guarantee(sentence);
    if (!std::exchange(has_warned_of_instability_, true))
      log::warning(sentence +
                   (space_.problem.matrices_depend_on_time()
                        ? " That is at t = " + rounded_text(before_.time) + "; later it may be less."
                        : ""));
  }
  return found;
}

certificate::MatrixProperties Stepper::matrix_properties() const {
  return certificate::check_matrix(space_, *judged_operator_);
}

output::Report Stepper::judge_steady_solution(Vector &u) {
  output::Report report;
  report.certificate = certify();
  if (report.certificate.verdict == certificate::Verdict::guaranteed)
    remove_solver_error({}, u);
  const PhaseTimer timer(&Seconds::output);
  report.solver.add(outcome_);
  describe(u, u, report);
  return report;
}

certificate::SafeSteps Stepper::safe_steps() const {
  const PhaseTimer timer(&Seconds::certificate);
  return certificate::safe_steps(space_, judged_operator_->now(), judged_operator_->before(), step_.theta);
}

double Stepper::integral(const Vector &u) const {
  return space_.layout.dot(now_.galerkin->mass_sums, u);
}

void Stepper::describe(const Vector &before, const Vector &u, output::Report &report) {
  report.scheme = scheme_->name();
  report.mass_lumping = choice_->mass_lumping;
  output::SolutionFacts &solution = report.solution;
  solution.range = discretization::range_of(space_, u);
  solution.bounds = bounds();
  solution.violation = output::Violation::of(solution.range, solution.bounds);
  solution.integral = integral(u);
  solution.nodal_mean = mpi::sum(std::accumulate(u.begin(), u.begin() + space_.n_owned(), 0.0)) /
                        static_cast<double>(space_.layout.n_global());
  const std::vector<double> values = discretization::values_at_points(space_, u);
  for (std::size_t p = 0; p < values.size(); ++p)
    solution.at_points.emplace_back(space_.points[p].point->name, values[p]);

  // The errors of the steps add up at worst. The estimate costs a solver cycle, so only on need.
  const Range &whole_run = report.time ? report.time->range : solution.range;
  const double steps = report.time ? static_cast<double>(report.time->steps) : 1;
  solution.rounding = output::rounding_of_steps(whole_run, steps);
  if (report.certificate.verdict == certificate::Verdict::guaranteed) {
    report.hold_solution_to_guarantee(ranges.violation);
  } else if (report.violation().worst() > solution.rounding) {
    const PhaseTimer timer(&Seconds::solve);
    solution.rounding = std::max(solution.rounding, (10 + steps) * scheme_->error_estimate(outcome_));
  }

  report.errors = discretization::errors(space_, u, now_.time);
  report.balance = discretization::balance(space_, *now_.galerkin, *before_.galerkin, step_, now_.time,
                                           step_.weighted(*now_.galerkin_load, *before_.galerkin_load),
                                           before, u, outcome_.residuals);
}

} // namespace acute::simulation
