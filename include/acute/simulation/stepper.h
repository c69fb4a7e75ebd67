// The parts that take one step from data to a certified solution, and the order in which they work. A steady
// problem is a single step of size zero. Every call is collective.
#pragma once

#include <acute/discretization/function_values.h>
#include <acute/simulation/step_certifier.h>
#include <acute/simulation/step_solver.h>

namespace acute::simulation {

struct Stepper {
  /// Both must outlive it. It assembles at `start`.
  Stepper(const Settings &settings, const DiscretizationBase &space, double start = 0)
      : levels(space, start, !settings.time.is_steady()), equations(settings, levels, ranges),
        solver(equations, ranges, settings.solver.tolerance), certifier(settings, equations),
        method_(settings.scheme.method) {}
  Stepper(const Stepper &) = delete;
  Stepper &operator=(const Stepper &) = delete;

  /// The state at t = 0, from which it takes the first ranges.
  Vector initial_state();
  /// Moves all parts on to a step that ends at `time`, and puts its Dirichlet values into u.
  void prepare(double time, discretization::TimeStep step, Vector &u);
  /// StepSolver::solve(), but `auto` goes on to another scheme if its first one fails. Returns whether it
  /// did.
  bool solve(const Vector &before, Vector &u);

  DataRanges ranges;
  TimeLevels levels;
  StepEquations equations;
  StepSolver solver;
  StepCertifier certifier;
  /// At degree 2, under a linear scheme: a coefficient of the boundary or initial values was out of bounds.
  bool interpolant_left_bounds = false;

private:
  void interpolate(discretization::Nodes nodes, Vector &u);

  schemes::Method method_;
};

} // namespace acute::simulation
