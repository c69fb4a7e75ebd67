// The scheme bounded in time, after Newton's method has solved its linear scheme. The local terms stay as
// that predictor has them, and the correction is that of a linear step without them: the redistribution where
// that is enough, and else the active set. With a Storage it is the amounts that move, and u follows from
// them. Every call is collective.
#pragma once

#include "frozen_equation.h"

#include <acute/schemes/redistribution.h>

namespace acute::simulation {

class Corrector {
public:
  /// Both must outlive this.
  Corrector(SpeciesEquation &equation, const FrozenEquation &frozen) : equation_(equation), frozen_(frozen) {}

  /// Takes u, its amounts and the inflows in `outcome` from the predictor into the bounds. `booked` starts as
  /// u, and ends as the state whose outflows and linear reactions close the budget. False if there is no such
  /// correction.
  bool correct(Vector &u, Vector &amounts, Vector &booked, schemes::Outcome &outcome);

  /// With a Storage: gives the stepper the linear step that takes the old amounts to those of the predictor.
  void pose_step_of_amounts(const Vector &amounts);

private:
  void follow_operator();
  bool solve_active_set(const std::vector<Range> &intervals, Vector &measures, Vector &booked,
                        schemes::Outcome &outcome) const;
  /// That for which x solves the step, with these inflows.
  Vector load_for(const Vector &x, const Vector &residuals) const;
  void invert_amounts(const Vector &amounts, const Range &bounds, Vector &u) const;

  SpeciesEquation &equation_;
  const FrozenEquation &frozen_;
  std::shared_ptr<const discretization::StepOperator> linear_, operator_;
  std::shared_ptr<const Vector> capacities_;
  SparseMatrix laplacian_;
  std::optional<schemes::Redistribution> redistribution_;
};

} // namespace acute::simulation
