#include "scheme_iteration.h"

#include <acute/algebra/anderson.h>

namespace acute::simulation {
namespace {

/// The relative residuals below which the derivative of D, and Anderson's method, do more good than harm.
constexpr double near_for_tangent = 0.5, near_for_anderson = 0.01;

/// The schemes' own iterations leave a noise, which may be this many times the tolerance.
constexpr double noise_of_schemes = 1e4;

/// After so many rounds without a gain, the iteration changes its means.
constexpr int patience = 8;

} // namespace

schemes::Outcome SchemeIteration::solve_member(std::size_t k, const Solution &x, Solution &solved,
                                               Solution &damped) {
  SpeciesEquation &member = *block_.members[k];
  const std::size_t s = member.number;
  std::optional<discretization::DiffusionDerivative> diffusion;
  if (member.method() == schemes::Method::bounded && member.has_in_diffusion(s))
    diffusion = block_.diffusion_derivative(member, s, x);
  const bool has_tangent = diffusion && newton_.size().relative() < near_for_tangent;
  try {
    frozen_[k].solve(x.u[s], has_tangent ? &diffusion->matrix : nullptr, solved.u[s]);
  } catch (const ConvergenceError &error) {
    throw NewtonFailure(error.what(), nullptr);
  }

  const StepEquations &equations = member.stepper.equations;
  schemes::Outcome outcome = member.stepper.solver.outcome();
  newton_.outcome.linear_iterations += outcome.linear_iterations;
  newton_.outcome.scheme_iterations += outcome.nonlinear_iterations;
  Vector correction = algebra::scaled(
      equations.step_operator()->residuals(equations.load(), *member.before, solved.u[s]), -1);
  damped.u[s] = solved.u[s];
  for (int i = 0; i < member.space.n_owned(); ++i)
    if (member.space.fixed[i])
      correction[i] += outcome.residuals[i];
    else if (const double from = x.u[s][i], change = solved.u[s][i] - from;
             diffusion && member.step().is_steady())
      damped.u[s][i] = from + (has_tangent ? diffusion->in_kirchhoff_variable(i, change)
                                           : diffusion->after_picard_step(i, from, change));
  member.set_correction(std::move(correction), solved.u[s],
                        member.method() == schemes::Method::limited && block_.members.size() > 1);
  return outcome;
}

std::vector<double> SchemeIteration::flattened(const Solution &x) const {
  std::vector<double> values;
  for (const std::size_t s : block_.species)
    for (const double value : x.u[s])
      values.push_back(value / scales_[s].scale);
  return values;
}

void SchemeIteration::unflatten(const std::vector<double> &values, bool is_first, Solution &x) const {
  auto value = values.begin();
  for (const SpeciesEquation *member : block_.members) {
    // The solution of limited leaves the bounds if the state before it has.
    const bool is_confined =
        member->method() == schemes::Method::bounded || (is_first && !member->has_linear_scheme());
    const Range bounds = is_confined ? member->stepper.equations.bounds() : Range();
    Vector &u = x.u[member->number];
    for (int i = 0; i < member->space.n_owned(); ++i, ++value)
      u[i] = member->space.fixed[i] ? u[i] : bounds.nearest(*value * scales_[member->number].scale);
    u.update_ghost_values();
  }
}

bool SchemeIteration::close_budget(Solution &x) {
  const Solution solved = x;
  const std::int64_t last = newton_.outcome.nonlinear_iterations + 3;
  newton_.iterate([&] { return newton_.outcome.nonlinear_iterations >= last; });
  newton_.prefer_bounded_iterate();
  bool stands = newton_.is_solved();
  for (const SpeciesEquation *member : block_.members) {
    const Range bounds = member->stepper.equations.bounds();
    stands = stands && member->violation(x.u[member->number], bounds) <=
                           member->violation(solved.u[member->number], bounds);
  }
  if (!stands) {
    x = solved;
    newton_.take_iterate();
  }
  return stands;
}

void SchemeIteration::run(double tolerance, Solution &x, std::vector<schemes::Outcome> &outcomes) {
  const Kinetics &kinetics = block_.members.front()->kinetics;
  const bool needs_newton =
      std::any_of(block_.members.begin(), block_.members.end(),
                  [](const SpeciesEquation *member) { return member->has_linear_scheme(); });
  bool uses_newton =
      block_.members.size() > 1 || block_.has_local_nonlinearity() || !block_.has(schemes::Method::bounded);
  algebra::Anderson anderson(kinetics.space.comm);
  unflatten(flattened(x), true, x);
  double least = HUGE_VAL, earlier = HUGE_VAL;
  bool was_solved = false;
  for (int round = 0, idle_rounds = 0;; ++round) {
    newton_.take_iterate();
    block_.differentiate(kinetics.all_nodes);
    const std::vector<double> start = flattened(x);
    Solution solved = x, damped = x;
    for (std::size_t k = 0; k < frozen_.size(); ++k)
      if (!block_.members[k]->has_linear_scheme())
        outcomes[k] = solve_member(k, x, solved, damped);
    x = std::move(solved);
    newton_.take_iterate();
    newton_.count_step();

    const double excess = newton_.size().excess(), relative = newton_.size().relative();
    idle_rounds = relative < least / 2 ? 0 : idle_rounds + 1;
    least = idle_rounds == 0 ? relative : least;
    // A scheme's tolerance is relative to its first residual, so the budget may need one round more.
    const bool is_polished = std::exchange(was_solved, excess <= 1) || earlier < 1e-4 ||
                             !block_.members.front()->step().is_steady();
    if ((excess <= 1 && is_polished) ||
        (idle_rounds > 0 && relative <= noise_of_schemes * tolerance && close_budget(x)) ||
        (idle_rounds > 1 && excess <= 100))
      return;
    if (round == 2 * newton_.most_steps || !std::isfinite(excess))
      newton_.give_up();
    // Newton's steps know nothing of how g changes, and may do harm.
    const bool changes_means = idle_rounds > 0 && idle_rounds % patience == 0;
    uses_newton = needs_newton || uses_newton != changes_means;
    if (const std::int64_t last = newton_.outcome.nonlinear_iterations + 3; uses_newton)
      newton_.iterate([&] {
        return newton_.size().excess() < 0.02 * excess || newton_.outcome.nonlinear_iterations >= last;
      });
    const bool needs_no_help = relative < 0.03 * std::exchange(earlier, relative);
    if (changes_means || needs_no_help || (relative > near_for_anderson && round < 2 * patience))
      anderson.forget();
    unflatten(anderson.next(start, flattened(uses_newton ? x : damped)), false, x);
  }
}

} // namespace acute::simulation
