#include <acute/simulation/time_levels.h>

#include <acute/discretization/assembly.h>

namespace acute::simulation {

TimeLevels::TimeLevels(const DiscretizationBase &fem, double start, bool with_mass)
    : space(fem), now{start,
                      std::make_shared<discretization::Terms>(
                          discretization::assemble_terms(space, start, with_mass)),
                      std::make_shared<Vector>(discretization::assemble_load(space, start))},
      before(now) {}

void TimeLevels::advance(double time, discretization::TimeStep new_step) {
  step = new_step;
  if (step.is_steady())
    return;
  Assert(time >= now.time, dealii::ExcMessage("Time must not run backwards."));
  before = now;
  now.time = time;
  if (space.problem->matrices_depend_on_time())
    now.terms = std::make_shared<discretization::Terms>(discretization::assemble_terms(space, time, true));
  if (space.problem->load_depends_on_time())
    now.load = std::make_shared<Vector>(discretization::assemble_load(space, time));
}

} // namespace acute::simulation
