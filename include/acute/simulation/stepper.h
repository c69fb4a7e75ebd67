// The parts that take one step from data to a certified solution, and the order in which they work. A steady
// problem is a single step of size zero. Every call is collective.
#pragma once

#include <acute/discretization/balance.h>
#include <acute/discretization/function_values.h>
#include <acute/simulation/step_certifier.h>
#include <acute/simulation/step_solver.h>

namespace acute::simulation {

struct Stepper {
  /// Both must outlive it. It assembles at `start`.
  Stepper(const Settings &settings, const DiscretizationBase &space, const problem::When &start = 0)
      : levels(space, start, !settings.time.is_steady() || space.problem->is_coupled()),
        equations(settings, levels, ranges), solver(equations, ranges, settings.solver.tolerance),
        certifier(settings, equations), method_(settings.scheme.method) {}
  Stepper(const Stepper &) = delete;
  Stepper &operator=(const Stepper &) = delete;

  /// The state at t = 0, from which it takes the first ranges.
  Vector initial_state();
  /// Moves all parts on to a step with the data from `from` to `to`, and puts its Dirichlet values into u.
  void prepare(double from, double to, discretization::TimeStep step, Vector &u);
  /// After prepare(), once the ranges have widened.
  void reconsider() { certifier.update(equations.update()); }
  /// After prepare(): the new level takes these values of the species that D names.
  void set_state(std::shared_ptr<const problem::State> species);
  /// Under `auto`, these go on to another scheme. They return whether there is one.
  bool give_up_scheme();
  bool avoid_galerkin();
  /// StepSolver::solve(), but `auto` goes on to another scheme if its first one fails. In a trial step it
  /// never does.
  void solve(const Vector &before, Vector &u);
  /// After solve(). The arguments must outlive the result.
  discretization::SolvedStep solved(const Vector &before, const Vector &u) const;
  /// The range that the maximum principle allows this one step, for a u with its Dirichlet values.
  Range bounds_of_step(const Vector &before, const Vector &u) const;

  DataRanges ranges;
  TimeLevels levels;
  StepEquations equations;
  StepSolver solver;
  StepCertifier certifier;
  /// At degree 2, under a linear scheme: a coefficient of the boundary or initial values was out of bounds.
  bool interpolant_left_bounds = false;

private:
  void interpolate(discretization::Nodes nodes, Vector &u);
  void include_loads(Range &range) const;
  void include_wider_loads(Range &range) const;

  schemes::Method method_;
};

} // namespace acute::simulation
