#include <acute/simulation/step_equations.h>

namespace acute::simulation {

StepEquations::Level StepEquations::apply_scheme(const TimeLevels::Level &galerkin, Level known) const {
  const bool has_same_terms = known.galerkin.terms == galerkin.terms;
  if (!has_same_terms)
    known.terms = scheme_->terms(galerkin.terms);
  if (!has_same_terms || known.galerkin.load != galerkin.load) {
    Vector load = *galerkin.load;
    scheme_->add_to_load(galerkin.time, load);
    known.load = std::make_shared<Vector>(std::move(load));
    known.wider_load_range = scheme_->wider_load_range(galerkin.time);
  }
  known.galerkin = galerkin;
  return known;
}

bool StepEquations::update() {
  const DiscretizationBase &space = levels.space;
  bool is_new = !operator_ || operator_->step().size != levels.step.size ||
                now_.galerkin.terms != levels.now.terms || before_.galerkin.terms != levels.before.terms;
  const bool both_bounds = ranges_.all.is_two_sided() && !bounded_has_failed_;
  const bool must_choose = std::exchange(had_both_bounds_, both_bounds) != both_bounds || is_new;
  if (must_choose)
    if (const SchemeChoice choice = choose_scheme(settings_.scheme, levels, both_bounds);
        !(choice_ == choice)) {
      choice_ = choice;
      algebra::SolverSettings solver = settings_.solver;
      solver.expected_solves = space.problem->matrices_depend_on_time() ? 1 : expected_solves;
      scheme_ = schemes::make_scheme(choice.method, space, choice.mass_lumping, solver);
      now_ = {};
      is_new = true;
    }

  // The earlier level is that which was the later one in the step before.
  before_ = apply_scheme(levels.before, now_);
  now_ = apply_scheme(levels.now, before_);
  if (is_new) {
    operator_ = std::make_shared<discretization::StepOperator>(space, now_.terms, before_.terms, levels.step);
    scheme_->set_operator(operator_);
  }
  return must_choose;
}

/// With an inflow that has no Dirichlet value, the equations of bounded may have no solution.
bool StepEquations::give_up_bounded() {
  const schemes::SchemeSettings &asked = settings_.scheme;
  bounded_has_failed_ = asked.method == schemes::Method::automatic &&
                        choice().method == schemes::Method::bounded && asked.lower_bound.is("auto") &&
                        asked.upper_bound.is("auto") && levels.step.is_steady();
  return bounded_has_failed_;
}

} // namespace acute::simulation
