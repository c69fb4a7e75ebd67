#include <acute/simulation/time_levels.h>

#include <acute/discretization/assembly.h>

namespace acute::simulation {

using discretization::Load;
using discretization::Terms;

TimeLevels::TimeLevels(const DiscretizationBase &fem, const problem::When &start, bool with_mass)
    : space(fem), now{start, std::make_shared<Terms>(discretization::assemble_terms(space, start, with_mass)),
                      std::make_shared<Load>(discretization::assemble_load(space, start))},
      before(now), state(start.state), reached_(now) {}

discretization::SharedTerms TimeLevels::terms_at(const problem::When &when,
                                                 const discretization::SharedTerms &known) const {
  if (when.state == known->when.state && !space.problem->coefficients_depend_on_time() &&
      space.flow_at(when) == known->flow)
    return known;
  return std::make_shared<Terms>(discretization::assemble_terms(space, when, true));
}

/// The end of the last step does not serve after a jump, nor for data that are means over the step.
void TimeLevels::take_start_of_step(double from, double to) {
  const problem::Problem &problem = *space.problem;
  bool has_means = false, has_samples = false, has_water = false;
  for (const auto &[coefficient, sets_water] : problem.data_in_time())
    has_water = has_water || sets_water;
  for (const problem::Coefficient *coefficient : problem.load_coefficients())
    if (coefficient->depends_on_time())
      (coefficient->is_averaged() ? has_means : has_samples) = true;
  if (!problem.matrices_depend_on_time() && !has_samples)
    return;
  before.when = problem::When(from, from, to).with(state);
  const bool is_new = from != reached_.when.time || has_water;
  if (is_new)
    before.terms = terms_at(before.when, now.terms);
  // What has been stored stays so, whatever the capacity does.
  if (problem.capacity_depends_on_time() && before.terms != reached_.terms) {
    const auto terms = std::make_shared<Terms>(*before.terms);
    terms->mass = reached_.terms->mass;
    terms->mass_sums = reached_.terms->mass_sums;
    before.terms = terms;
  }
  if (problem.load_depends_on_time())
    before.load = is_new || has_means
                      ? std::make_shared<Load>(discretization::assemble_load(space, before.when))
                      : reached_.load;
}

void TimeLevels::set_state(std::shared_ptr<const problem::State> species) {
  const Timers::Scope timer(space.timers, Phase::assembly);
  now.terms = terms_at(now.when.with(species), now.terms);
  now.when.state = std::move(species);
  if (step.is_steady())
    before = now;
}

void TimeLevels::advance(double from, double to, discretization::TimeStep new_step) {
  step = new_step;
  if (!step.is_steady()) {
    Assert(to >= from, dealii::ExcMessage("Time must not run backwards."));
    if (now.when.time <= from)
      reached_ = now;
    if (state) {
      reached_.when.state = state;
      now.terms = reached_.terms = terms_at(reached_.when, reached_.terms);
    }
    before = reached_;
    now.when = problem::When(to, from, to).with(state);
    now.terms = terms_at(now.when, now.terms);
    if (space.problem->load_depends_on_time())
      now.load = std::make_shared<Load>(discretization::assemble_load(space, now.when));
    before.load = now.load;

    before.when = now.when;
    if (step.theta < 1)
      take_start_of_step(from, to);
  }
  keeps_only_sign = discretization::keeps_only_sign(space, *now.terms, *before.terms, step);
}

} // namespace acute::simulation
