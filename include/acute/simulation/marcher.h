// Takes the steps of a run in time, from stop to stop. Every call but the getters is collective.
//
// An adaptive step is tried at second order. No linear step of that order has a maximum principle, so the
// verdict is that of backward Euler's step of the same length. That one is taken instead whenever the trial
// leaves the bounds which it would keep.
#pragma once

#include <acute/simulation/run_verdict.h>
#include <acute/simulation/schedule.h>

namespace acute::simulation {

class Marcher {
public:
  /// From t = 0 if the state has taken no step. Without a verdict, nothing is certified. All must outlive
  /// this.
  Marcher(const Settings &settings, const DiscretizationBase &space, RunState &state, RunVerdict *verdict);

  bool is_done() const { return state_.has_reached(settings_.time.end); }
  /// At the present length of the steps.
  std::int64_t steps_left() const;

  void advance();
  /// For a run that was resumed at its end: the report needs the residuals of the last step.
  void repeat_last_step();

  Schedule schedule;
  Stepper stepper;

private:
  void plan_equal_steps();
  void take_equal_step();
  void take_adaptive_step();
  double planned_size(const Stop &stop) const;
  void restart(const Stop &stop);

  void prepare(double from, double to, discretization::TimeStep step, Vector &u);
  /// Judges the step, and solves it.
  void take(double from, double to, discretization::TimeStep step, const Vector &before, Vector &u);
  /// Solves a step that may yet be rejected.
  void attempt(double to, double size, Vector &u);
  /// The guide after the attempt that gave u; empty if the run has none.
  Vector attempt_guide(const Vector &u);
  /// Whether the attempt can stand under the run's verdict, which this brings up to date.
  bool keeps_verdict(const Vector &u);
  void finish(const Vector &before, Vector &u);
  void accept(Vector u);

  const Settings &settings_;
  const DiscretizationBase &space_;
  RunState &state_;
  RunVerdict *verdict_;
  certificate::SafeSteps window_; ///< that automatic and adaptive steps keep to
};

} // namespace acute::simulation
