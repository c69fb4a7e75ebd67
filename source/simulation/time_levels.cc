#include <acute/simulation/time_levels.h>

#include <acute/discretization/assembly.h>

namespace acute::simulation {

using discretization::Load;
using discretization::Terms;

TimeLevels::TimeLevels(const DiscretizationBase &fem, double start, bool with_mass)
    : space(fem), now{start, std::make_shared<Terms>(discretization::assemble_terms(space, start, with_mass)),
                      std::make_shared<Load>(discretization::assemble_load(space, start))},
      before(now), reached_(now) {}

discretization::SharedTerms TimeLevels::terms_at(const problem::When &when,
                                                 const discretization::SharedTerms &known) const {
  if (!space.problem->coefficients_depend_on_time() && space.flow_at(when) == known->flow)
    return known;
  return std::make_shared<Terms>(discretization::assemble_terms(space, when, true));
}

void TimeLevels::advance(double from, double to, discretization::TimeStep new_step) {
  step = new_step;
  if (!step.is_steady()) {
    Assert(to >= from, dealii::ExcMessage("Time must not run backwards."));
    if (now.when.time <= from)
      reached_ = now;
    before = reached_;
    const problem::Problem &problem = *space.problem;
    const auto load_at = [&](const problem::When &when) {
      return std::make_shared<Load>(discretization::assemble_load(space, when));
    };
    now.when = {to, from, to};
    now.terms = terms_at(now.when, now.terms);
    if (problem.load_depends_on_time())
      now.load = load_at(now.when);
    before.load = now.load;

    if (step.theta < 1 && problem.matrices_depend_on_time()) {
      before.when = {from, from, to};
      // After a jump, or with rates that are means over the step, the last step's terms do not serve.
      const auto sets_water = [](const auto &datum) { return datum.second; };
      if (const auto data = problem.data_in_time();
          from != reached_.when.time || std::any_of(data.begin(), data.end(), sets_water))
        before.terms = terms_at(before.when, now.terms);
      // What has been stored stays so, whatever the capacity does.
      if (problem.capacity_depends_on_time() && before.terms != reached_.terms) {
        const auto terms = std::make_shared<Terms>(*before.terms);
        terms->mass = reached_.terms->mass;
        terms->mass_sums = reached_.terms->mass_sums;
        before.terms = terms;
      }
      if (problem.load_depends_on_time())
        before.load = load_at(before.when);
    } else {
      before.when = now.when;
    }
  }
  keeps_only_sign = discretization::keeps_only_sign(space, *now.terms, *before.terms, step);
}

} // namespace acute::simulation
