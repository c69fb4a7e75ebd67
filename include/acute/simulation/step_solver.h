// Solves the equations of a step, as accurately as a guarantee of the bounds needs. Every call is collective.
#pragma once

#include <acute/simulation/offset.h>
#include <acute/simulation/step_equations.h>

namespace acute::simulation {

class StepSolver {
public:
  /// Both must outlive this. It keeps `ranges.violation` up to date.
  StepSolver(const StepEquations &equations, DataRanges &ranges, double tolerance)
      : equations_(equations), ranges_(ranges), tolerance_(tolerance) {}

  /// Before each step. For a steady problem, it puts a first guess into the free entries of u.
  void prepare(Vector &u);

  /// `before` is the solution of the step before, and empty for a steady problem. On entry u holds the
  /// Dirichlet values. ConvergenceError on failure.
  void solve(const Vector &before, Vector &u);

  /// In place of solve(), for a solution that was found elsewhere.
  void record(schemes::Outcome outcome, const Vector &u);

  /// After solve(): lowers the residual by this factor. If that fails, the solution stands as it is.
  bool solve_on(double reduction, const Vector &before, Vector &u);

  /// For a step that is guaranteed: if the solver's error takes u out of the data's range, solves it and all
  /// later steps more accurately.
  void remove_solver_error(const Vector &before, Vector &u);

  const schemes::Outcome &outcome() const { return outcome_; }

private:
  double level_of_data() const;
  void solve_to(double tolerance, const Vector &before, Vector &u);

  const StepEquations &equations_;
  DataRanges &ranges_;
  double tolerance_;
  double violation_before_ = 0; ///< of the steps before this one
  Offset offset_;
  schemes::Outcome outcome_;
};

} // namespace acute::simulation
