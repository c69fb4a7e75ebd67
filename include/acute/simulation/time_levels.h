// Galerkin's terms and load at the two ends of a step. What does not depend on t is assembled once, and
// shared.
#pragma once

#include <acute/discretization/step_operator.h>

namespace acute::simulation {

using algebra::Vector;

class TimeLevels {
public:
  struct Level {
    double time = 0;
    discretization::SharedTerms terms;
    std::shared_ptr<const Vector> load;
  };

  /// Collective. Both levels start at this time. The space must outlive them.
  TimeLevels(const DiscretizationBase &fem, double start, bool with_mass);

  /// Collective. Moves on to a step that ends at `time`. For a steady problem, both levels stay at the start.
  void advance(double time, discretization::TimeStep new_step);

  /// F and the row sums of the reaction, weighted by theta.
  Vector load() const { return step.weighted(*now.load, *before.load); }
  Vector reaction_sums() const {
    return step.weighted(now.terms->reaction_sums, before.terms->reaction_sums);
  }

  const DiscretizationBase &space;
  discretization::TimeStep step;
  Level now, before;
};

} // namespace acute::simulation
