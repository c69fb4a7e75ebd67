#include "block_scheme.h"

#include <acute/algebra/anderson.h>

namespace acute::simulation {

using schemes::Method;

BlockScheme::BlockScheme(Block &block, const Settings &settings) : block_(block), settings_(settings) {
  for (SpeciesEquation *member : block.members)
    frozen_.emplace_back(*member);
}

bool BlockScheme::has(Method method) const {
  return std::any_of(block_.members.begin(), block_.members.end(),
                     [&](const SpeciesEquation *member) { return member->method() == method; });
}

bool BlockScheme::predicts() const {
  const SpeciesEquation &first = *block_.members.front();
  return !first.step().is_steady() && has(Method::bounded) && !has(Method::limited) &&
         (block_.members.size() > 1 || !block_.is_linear() || first.storage());
}

void BlockScheme::freeze(std::size_t k, const Solution &x, bool with_sinks) {
  if (std::exchange(is_frozen_[k], 1) != 0 && with_sinks)
    return;
  // Later blocks and the budget have taken the rates as they are, so only the slopes are made anew.
  block_.differentiate(block_.members[k]->kinetics.all_nodes);
  has_new_operator_[k] = static_cast<char>(frozen_[k].freeze(
      predictors_[k].empty() ? x.u[block_.species[k]] : predictors_[k], nullptr, with_sinks));
}

void BlockScheme::solve_member(std::size_t k, const Solution &at, const SparseMatrix *tangent, Vector &u) {
  SpeciesEquation &member = *block_.members[k];
  is_frozen_[k] = 1;
  if (frozen_[k].freeze(at.u[member.number], tangent))
    has_new_operator_[k] = 1;
  failed_member = k;
  member.stepper.solver.solve(*member.before, u);
  failed_member.reset();
}

bool BlockScheme::solve_if_linear(Solution &x) {
  SpeciesEquation &member = *block_.members.front();
  if (block_.members.size() > 1 || !block_.is_linear() || member.storage() || member.step().is_steady())
    return false;
  const Kinetics &kinetics = member.kinetics;
  block_.evaluate_formulas(x);
  block_.differentiate(kinetics.all_nodes);
  const Local slopes = kinetics.slope(member.number, member.number, false, kinetics.owned_nodes),
              gains = kinetics.gain(member.number, false, kinetics.owned_nodes);
  if (!member.space.comm.all(
          std::all_of(kinetics.owned_nodes.begin(), kinetics.owned_nodes.end(), [&](int i) {
            return slopes.cells.own[i] <= 0 && slopes.faces.own[i] <= 0 && std::isfinite(gains.own(i));
          })))
    return false;
  solve_member(0, x, nullptr, x.u[member.number]);
  block_.evaluate_formulas(x);
  return true;
}

double BlockScheme::violation(const Solution &x) const {
  double worst = 0;
  for (const SpeciesEquation *member : block_.members)
    if (member->method() == Method::bounded)
      worst = std::max(
          worst, discretization::Violation::of(discretization::range_of(member->space, x.u[member->number]),
                                               member->stepper.equations.bounds())
                     .worst());
  return worst;
}

/// A step that is longer than the time in which a species grows has a solution of the wrong sign.
void BlockScheme::refuse_runaway(const Newton &newton, const Solution &x) const {
  for (const SpeciesEquation *member : block_.members) {
    const Kinetics &kinetics = member->kinetics;
    const std::size_t s = member->number;
    bool runs_away = false;
    for (int i = 0; i < member->space.n_owned() && !member->step().is_steady(); ++i)
      runs_away =
          runs_away ||
          (!member->space.fixed[i] &&
           member->stepper.ranges.all.violation(x.u[s][i]) > 1e-9 * kinetics.now[s].scale &&
           member->stiffness[i] +
                   (member->storage() ? 0 : (*kinetics.species[s].capacities)[i] / member->step().size) <
               0);
    if (member->space.comm.any(runs_away))
      newton.give_up();
  }
}

bool BlockScheme::redistribute(Solution &x, std::vector<schemes::Outcome> &outcomes) {
  Solution corrected = x;
  std::vector<schemes::Outcome> moved = outcomes;
  for (std::size_t k = 0; k < frozen_.size(); ++k)
    if (const std::size_t s = block_.species[k];
        block_.members[k]->method() == Method::bounded &&
        !frozen_[k].redistribute(corrected.u[s], corrected.amounts[s], moved[k]))
      return false;
  for (std::size_t k = 0; k < frozen_.size(); ++k)
    predictors_[k] = x.u[block_.species[k]];
  x = std::move(corrected);
  outcomes = std::move(moved);
  return true;
}

void BlockScheme::solve_frozen_equations(Newton &newton, Solution &x,
                                         std::vector<schemes::Outcome> &outcomes) {
  block_.differentiate(block_.members.front()->kinetics.all_nodes);
  Solution next = x;
  for (std::size_t k = 0; k < frozen_.size(); ++k) {
    SpeciesEquation &member = *block_.members[k];
    const std::size_t s = member.number;
    if (member.has_linear_scheme())
      continue;
    const std::vector<std::size_t> named = member.space.problem->species_in_diffusion();
    std::optional<discretization::DiffusionDerivative> tangent;
    if (member.method() == Method::bounded && std::count(named.begin(), named.end(), s) > 0 &&
        newton.size().relative() < 0.1)
      tangent = block_.diffusion_derivative(member, s, x);
    solve_member(k, x, tangent ? &tangent->matrix : nullptr, next.u[s]);
    const StepEquations &equations = member.stepper.equations;
    outcomes[k] = member.stepper.solver.outcome();
    newton.outcome.linear_iterations += outcomes[k].linear_iterations;
    newton.outcome.scheme_iterations += outcomes[k].nonlinear_iterations;
    member.correction = algebra::scaled(
        equations.step_operator()->residuals(equations.load(), *member.before, next.u[s]), -1);
    for (int i = 0; i < member.space.n_owned(); ++i)
      member.correction[i] += member.space.fixed[i] ? outcomes[k].residuals[i] : 0;
  }
  x = std::move(next);
  newton.take_iterate();
  newton.count_step();
}

std::vector<double> BlockScheme::flattened(const Solution &x, const Arguments &scales) const {
  std::vector<double> values;
  for (const std::size_t s : block_.species)
    for (const double value : x.u[s])
      values.push_back(value / scales[s].scale);
  return values;
}

void BlockScheme::unflatten(const std::vector<double> &values, const Arguments &scales, Solution &x) const {
  auto value = values.begin();
  for (const SpeciesEquation *member : block_.members) {
    const Range bounds = member->has_linear_scheme() ? Range() : member->stepper.equations.bounds();
    Vector &u = x.u[member->number];
    for (int i = 0; i < member->space.n_owned(); ++i, ++value)
      u[i] = member->space.fixed[i] ? u[i] : bounds.nearest(*value * scales[member->number].scale);
    u.update_ghost_values();
  }
}

void BlockScheme::iterate_schemes(Newton &newton, Solution &x, std::vector<schemes::Outcome> &outcomes) {
  // The schemes' own iterations leave a noise, which may be this many times the tolerance.
  constexpr double noise = 300;
  const Arguments scales = block_.members.front()->kinetics.now;
  const auto is_linear = [](const SpeciesEquation *member) { return member->has_linear_scheme(); };
  const bool needs_newton = std::any_of(block_.members.begin(), block_.members.end(), is_linear);
  bool uses_newton = block_.members.size() > 1 || block_.has_local_nonlinearity() || !has(Method::bounded);
  std::optional<algebra::Anderson> anderson(block_.members.front()->space.comm);
  unflatten(flattened(x, scales), scales, x);
  double least = HUGE_VAL, earlier = HUGE_VAL;
  for (int round = 0, idle_rounds = 0, n_failures = 0;; ++round) {
    newton.take_iterate();
    const std::vector<double> start = flattened(x, scales);
    solve_frozen_equations(newton, x, outcomes);
    const double excess = newton.size().excess(), relative = newton.size().relative();
    idle_rounds = relative < least / 2 ? 0 : idle_rounds + 1;
    least = idle_rounds == 0 ? relative : least;
    if (excess <= 1 || (idle_rounds > 1 && (excess <= 100 || relative <= noise * settings_.solver.tolerance)))
      return;
    if (round == newton.most_steps || !std::isfinite(excess))
      newton.give_up();
    // Newton's steps know nothing of how g changes, and may do harm.
    if (idle_rounds > 0 && idle_rounds % 8 == 0) {
      uses_newton = needs_newton || ++n_failures % 2 == 0;
      anderson.emplace(block_.members.front()->space.comm);
    }
    if (const std::int64_t last = newton.outcome.nonlinear_iterations + 3; uses_newton)
      newton.iterate([&] {
        return newton.size().excess() < 0.02 * excess || newton.outcome.nonlinear_iterations >= last;
      });
    // An iteration that converges by itself needs no help.
    if (relative < 0.03 * std::exchange(earlier, relative))
      anderson.emplace(block_.members.front()->space.comm);
    unflatten(anderson->next(start, flattened(x, scales)), scales, x);
  }
}

void BlockScheme::solve(Solution &x, bool may_predict) {
  const std::size_t n = frozen_.size();
  const Timers::Scope timer(block_.members.front()->space.timers, Phase::solve);
  predictors_.assign(n, Vector());
  is_frozen_.assign(n, 0);
  has_new_operator_.assign(n, 0);
  failed_member.reset();
  block_.set_diffusion(x, false);
  if (solve_if_linear(x))
    return;

  std::vector<schemes::Outcome> outcomes(n);
  const auto take_results = [&] {
    for (std::size_t k = 0; k < n; ++k) {
      const SpeciesEquation &member = *block_.members[k];
      outcomes[k] = {0, 0, 0, member.residuals, 0.0, outcomes[k].redistributed};
      if (const Storage *storage = member.storage())
        x.amounts[member.number] = storage->amounts();
    }
  };
  Newton newton(block_, x, settings_);
  const bool is_steady = block_.members.front()->step().is_steady(),
             is_linear_scheme = !has(Method::bounded) && !has(Method::limited);
  const auto is_for_schemes = [&] {
    return !is_linear_scheme && newton.size().relative() < 0.01 &&
           (has(Method::limited) || ((is_steady || !may_predict) && violation(x) > 0));
  };
  bool is_solved = newton.iterate(is_for_schemes);
  if (!is_solved && (is_linear_scheme || !is_steady))
    newton.give_up();
  refuse_runaway(newton, x);
  if (is_solved && !is_for_schemes())
    newton.prefer_bounded_iterate();
  take_results();
  is_solved = is_solved && !is_for_schemes() &&
              (violation(x) == 0 || (!is_steady && may_predict && redistribute(x, outcomes)));
  if (!is_solved) {
    if (getenv("DBG"))
      printf("DBG JN\n");
    iterate_schemes(newton, x, outcomes);
    take_results();
  }

  // The counts of the block stand with its first member.
  outcomes[0].linear_iterations = newton.outcome.linear_iterations;
  outcomes[0].nonlinear_iterations = newton.outcome.nonlinear_iterations;
  outcomes[0].scheme_iterations = newton.outcome.scheme_iterations;
  outcomes[0].residual = newton.size().relative();
  for (std::size_t k = 0; k < n; ++k) {
    SpeciesEquation &member = *block_.members[k];
    member.stepper.solver.record(std::move(outcomes[k]), x.u[member.number]);
    if (const Storage *storage = member.storage())
      storage->check_slopes(member.kinetics.now);
  }
}

} // namespace acute::simulation
