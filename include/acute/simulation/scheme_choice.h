// Which scheme a step uses.
#pragma once

#include <acute/certificate/safe_steps.h>
#include <acute/schemes/scheme.h>
#include <acute/simulation/time_levels.h>

namespace acute::simulation {

struct SchemeChoice {
  schemes::Method method;
  bool mass_lumping;

  bool operator==(const SchemeChoice &other) const {
    return method == other.method && mass_lumping == other.mass_lumping;
  }
};

/// Collective. Called again whenever the terms, the step or the existence of both bounds change.
SchemeChoice choose_scheme(const schemes::SchemeSettings &settings, const TimeLevels &levels,
                           bool data_give_both_bounds);

/// Collective. The step of Galerkin's method.
std::shared_ptr<const discretization::StepOperator> galerkin_operator(const TimeLevels &levels,
                                                                      bool mass_lumping);

/// Collective. The window that "Step = auto" moves into.
certificate::SafeSteps window_for_automatic_step(const schemes::SchemeSettings &settings,
                                                 const TimeLevels &levels, double theta);

} // namespace acute::simulation
