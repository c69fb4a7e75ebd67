// Galerkin's terms and load at the two ends of a step. What does not depend on t is assembled once, and
// shared.
#pragma once

#include <acute/discretization/step_operator.h>

namespace acute::simulation {

using algebra::Vector;

class TimeLevels {
public:
  struct Level {
    problem::When when = 0;
    discretization::SharedTerms terms;
    std::shared_ptr<const discretization::Load> load;
  };

  /// Collective. Both levels start at this time. The space must outlive them.
  TimeLevels(const DiscretizationBase &fem, const problem::When &start, bool with_mass);

  /// Collective. Moves on to a step whose data are those from `from` to `to`. If the last one started there
  /// too, this takes its place. For a steady problem, both levels stay at the start.
  void advance(double from, double to, discretization::TimeStep new_step);

  /// Collective. Assembles the new level again, with these values of the species that D names.
  void set_state(std::shared_ptr<const problem::State> species);

  /// F and the row sums of A, weighted by theta.
  Vector load() const { return step.weighted(now.load->rows, before.load->rows); }
  Vector row_sums() const { return step_row_sums(space, *now.terms, *before.terms, step); }

  const DiscretizationBase &space;
  discretization::TimeStep step;
  Level now, before;
  /// If D names species: their values, with which advance() assembles both levels.
  std::shared_ptr<const problem::State> state;
  bool keeps_only_sign = false; ///< see discretization::keeps_only_sign()

private:
  /// `known` itself, if that has the same coefficients.
  discretization::SharedTerms terms_at(const problem::When &when,
                                       const discretization::SharedTerms &known) const;
  void take_start_of_step(double from, double to);

  Level reached_; ///< at the end of the step before
};

} // namespace acute::simulation
