#include <acute/simulation/step_equations.h>

namespace acute::simulation {

StepEquations::Level StepEquations::apply_scheme(const TimeLevels::Level &galerkin, Level known) const {
  const bool has_same_terms = known.galerkin.terms == galerkin.terms;
  if (!has_same_terms)
    known.terms = scheme_->terms(galerkin.terms);
  if (!has_same_terms || known.galerkin.load != galerkin.load) {
    Vector load = galerkin.load->rows;
    scheme_->add_to_load(galerkin.when, load);
    known.load = std::make_shared<Vector>(std::move(load));
    known.wider_load_range = scheme_->wider_load_range(galerkin.when);
    // Water without solute draws u towards zero.
    if (Range &range = known.wider_load_range; range.lower <= range.upper && galerkin.terms->has_divergence)
      range.include({0, 0});
  }
  known.galerkin = galerkin;
  return known;
}

bool StepEquations::update() {
  const DiscretizationBase &space = levels.space;
  bool is_new = !operator_ || operator_->step().size != levels.step.size ||
                operator_->step().theta != levels.step.theta || now_.galerkin.terms != levels.now.terms ||
                before_.galerkin.terms != levels.before.terms;
  const bool bounded_suits = bounds_suit_bounded(settings_, ranges_.all, bounds());
  const bool must_choose = std::exchange(bounded_suited_, bounded_suits) != bounded_suits || is_new;
  if (must_choose) {
    SchemeChoice choice = choose_scheme(settings_, levels, bounded_suits, prefers_galerkin_);
    while (std::count(failed_.begin(), failed_.end(), choice.method) > 0)
      choice.method = fallback_from(choice.method, space.degree).value();
    // These two keep the bounds only with amounts that stay at their nodes.
    if (space.problem->has_storage() &&
        (choice.method == schemes::Method::limited || choice.method == schemes::Method::upwind))
      choice.mass_lumping = true;
    if (!(choice_ == choice)) {
      choice_ = choice;
      algebra::SolverSettings solver = settings_.solver;
      solver.expected_solves = space.problem->coefficients_depend_on_time() ? 1 : expected_solves;
      scheme_ = schemes::make_scheme(choice.method, space, choice.mass_lumping, solver);
      if (const TimeSettings &time = settings_.time; !levels.step.is_steady() && !time.is_adaptive)
        scheme_->expect_steps_of(time.nominal_step());
      now_ = before_ = {};
      is_new = true;
    }
  }

  follow_levels(is_new);
  return must_choose;
}

void StepEquations::follow_levels(bool is_new) {
  // The earlier level is that which was the later one in the step before.
  before_ = apply_scheme(levels.before, before_.galerkin.terms == levels.before.terms &&
                                                now_.galerkin.terms != levels.before.terms
                                            ? before_
                                            : now_);
  now_ = apply_scheme(levels.now, before_);
  if (!is_new)
    return;
  operator_ = linear_ = std::make_shared<discretization::StepOperator>(
      levels.space, now_.terms, before_.terms, levels.step, levels.keeps_only_sign);
  frozen_load_ = Vector();
  // For a coupled species, a nonlinear scheme solves frozen equations only.
  scheme_has_operator_ = !levels.space.problem->is_coupled() || !claim();
  if (scheme_has_operator_)
    scheme_->set_operator(operator_);
}

void StepEquations::freeze(const std::shared_ptr<const discretization::StepOperator> &frozen,
                           Vector frozen_load) {
  frozen_load_ = std::move(frozen_load);
  if (std::exchange(operator_, frozen) != frozen || !scheme_has_operator_)
    scheme_->set_operator(operator_);
  scheme_has_operator_ = true;
}

bool StepEquations::avoid_galerkin() {
  if (settings_.scheme.method != schemes::Method::automatic || !std::exchange(prefers_galerkin_, false))
    return false;
  bounded_suited_.reset();
  return choice().method == schemes::Method::galerkin;
}

bool StepEquations::give_up_scheme() {
  if (settings_.scheme.method != schemes::Method::automatic ||
      !fallback_from(choice().method, levels.space.degree))
    return false;
  failed_.push_back(choice().method);
  bounded_suited_.reset();
  return true;
}

} // namespace acute::simulation
