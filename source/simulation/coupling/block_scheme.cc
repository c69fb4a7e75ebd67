#include "block_scheme.h"

#include "scheme_iteration.h"

namespace acute::simulation {

using schemes::Method;

BlockScheme::BlockScheme(Block &block, const Settings &settings) : block_(block), settings_(settings) {
  for (SpeciesEquation *member : block.members)
    correctors_.emplace_back(*member, frozen_.emplace_back(*member));
}

bool BlockScheme::predicts() const {
  const SpeciesEquation &first = *block_.members.front();
  return !first.step().is_steady() && block_.has(Method::bounded) && !block_.has(Method::limited) &&
         (block_.members.size() > 1 || !block_.is_linear() || first.storage());
}

void BlockScheme::freeze(std::size_t k, const Solution &x) {
  if (frozen_[k].is_frozen)
    return;
  // Later blocks and the budget have taken the rates as they are, so only the slopes are made anew.
  block_.differentiate(block_.members[k]->kinetics.all_nodes);
  frozen_[k].freeze((predictor_.u.empty() ? x : predictor_).u[block_.species[k]], nullptr);
}

/// Sinks that each species froze for itself would not leave the sums alone that the reactions conserve.
void BlockScheme::pose_guide(std::size_t k, const Solution &x) {
  const Solution &linear = predictor_.u.empty() ? x : predictor_;
  if (block_.members[k]->storage() && !frozen_[k].is_frozen)
    correctors_[k].pose_step_of_amounts(linear.amounts[block_.species[k]]);
  else if (block_.members.size() > 1)
    frozen_[k].freeze(linear.u[block_.species[k]], nullptr, false);
  else
    freeze(k, x);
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
  // Beyond the range of its species, a formula such as A B goes on with another slope.
  const auto has_kinks = [&] {
    const discretization::NodalValues &own = kinetics.now[member.number];
    const auto is_straight = [](const Kinetics::Term *term) {
      return term->formula.is_affine_in(term->formula.species());
    };
    return !std::all_of(block_.terms.begin(), block_.terms.end(), is_straight) &&
           member.violation(x.u[member.number], own.range) > 1e-14 * own.scale;
  };
  if (has_kinks())
    return false;
  frozen_[0].solve(x.u[member.number], nullptr, x.u[member.number]);
  block_.evaluate_formulas(x);
  frozen_[0].is_frozen = !has_kinks();
  return frozen_[0].is_frozen;
}

double BlockScheme::violation(const Solution &x) const {
  double worst = 0;
  for (const SpeciesEquation *member : block_.members)
    if (member->method() == Method::bounded)
      worst = std::max(worst, member->violation(x.u[member->number], member->stepper.equations.bounds()));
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

bool BlockScheme::correct(Solution &x, std::vector<schemes::Outcome> &outcomes) {
  Solution corrected = x;
  std::vector<schemes::Outcome> moved = outcomes;
  std::vector<Vector> booked(frozen_.size());
  for (std::size_t k = 0; k < frozen_.size(); ++k) {
    const std::size_t s = block_.species[k];
    booked[k] = x.u[s];
    if (block_.members[k]->method() == Method::bounded &&
        !correctors_[k].correct(corrected.u[s], corrected.amounts[s], booked[k], moved[k]))
      return false;
    moved[k].scheme_iterations = std::exchange(moved[k].nonlinear_iterations, 0);
  }
  booked_ = std::move(booked);
  predictor_ = std::exchange(x, std::move(corrected));
  outcomes = std::move(moved);
  return true;
}

void BlockScheme::solve(Solution &x, bool may_predict) {
  const std::size_t n = frozen_.size();
  const Timers::Scope timer(block_.members.front()->space.timers, Phase::solve);
  predictor_ = Solution();
  booked_.assign(n, Vector());
  for (FrozenEquation &frozen : frozen_)
    frozen.is_frozen = frozen.is_new = frozen.has_failed = false;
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
             is_linear_scheme = !block_.has(Method::bounded) && !block_.has(Method::limited);
  const auto is_for_schemes = [&] {
    // Where the linear scheme undershoots, a D that vanishes with u may leave it without a solution.
    const bool is_near = newton.size().relative() < 0.01 || (is_steady && block_.has_nonlinear_diffusion() &&
                                                             newton.outcome.nonlinear_iterations >= 3);
    return !is_linear_scheme && is_near &&
           (block_.has(Method::limited) || ((is_steady || !may_predict) && violation(x) > 0));
  };
  bool is_solved = newton.iterate(is_for_schemes);
  if (!is_solved && (is_linear_scheme || !is_steady))
    newton.give_up();
  refuse_runaway(newton, x);
  if (is_solved && !is_for_schemes())
    newton.prefer_bounded_iterate();
  take_results();
  is_solved = is_solved && !is_for_schemes() &&
              (violation(x) == 0 || (!is_steady && may_predict && correct(x, outcomes)));
  if (!is_solved) {
    SchemeIteration(block_, frozen_, newton).run(settings_.solver.tolerance, x, outcomes);
    take_results();
  }

  // The counts of the block stand with its first member.
  outcomes[0].linear_iterations += newton.outcome.linear_iterations;
  outcomes[0].nonlinear_iterations = newton.outcome.nonlinear_iterations;
  outcomes[0].scheme_iterations += newton.outcome.scheme_iterations;
  outcomes[0].residual = newton.size().relative();
  for (std::size_t k = 0; k < n; ++k) {
    SpeciesEquation &member = *block_.members[k];
    member.stepper.solver.record(std::move(outcomes[k]), x.u[member.number]);
    if (const Storage *storage = member.storage())
      storage->check_slopes(member.kinetics.now);
  }
}

} // namespace acute::simulation
