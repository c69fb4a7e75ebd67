// How long an adaptive step may be. The estimate is backward Euler's error in the step, dt^2 |u''| / 2, from
// the last three states. The step itself has second order, so the errors of all steps add up to about that
// one tolerance. Every call is collective.
//
// What a limiter does depends on the length of the step. So each change of that length disturbs the solution,
// and steps that followed those disturbances would never grow. So a nonlinear scheme carries a guide
// along, the solution of its linear equations, and the lesser of the two estimates counts.
#pragma once

#include <acute/simulation/run_state.h>
#include <acute/simulation/system.h>

namespace acute::simulation {

/// The last two states of a species, and the one on trial.
struct Trail {
  const algebra::Vector &before, &now, &next;
};

/// For each species, of a step of this size after `state`, over the range of its solution. The system has
/// solved that step.
std::vector<double> errors_in_time(const System &system, const RunState &state, double size,
                                   const std::vector<Trail> &trails);

/// Whether the step mostly takes back the one before, as Crank-Nicolson's does to a stiff mode.
bool rings(const Trail &trail);

/// After a step with this error over the tolerance. The sizes lie on a fixed ladder, so that one matrix
/// serves several steps, and the solver's rounding does not choose them.
double next_step_size(double size, double excess);

/// A step without a history has no estimate. This one is so short beside the time scale m_i / a_ii of every
/// row that its error is within the tolerance; and beside that of every reaction that it can resolve at all.
/// With coupled species, the system has been prepared for a step.
double first_step_size(const System &system, double longest, double tolerance);

/// A little above Crank-Nicolson's 1/2, which damps no stiff mode. The excess is in proportion to the steps,
/// and so keeps the second order.
inline double second_order_theta(double tolerance) {
  return 0.5 + 0.25 * std::sqrt(tolerance);
}

} // namespace acute::simulation
