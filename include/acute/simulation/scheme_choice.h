// Which scheme a step uses.
#pragma once

#include <acute/simulation/case.h>
#include <acute/simulation/time_levels.h>

namespace acute::simulation {

struct SchemeChoice {
  schemes::Method method;
  bool mass_lumping;

  bool operator==(const SchemeChoice &other) const {
    return method == other.method && mass_lumping == other.mass_lumping;
  }
};

/// Whether `auto` takes bounded where Galerkin's method has no M-matrix. `enforced` are the bounds of the
/// data, or the user's.
bool bounds_suit_bounded(const Settings &settings, const discretization::Range &of_data,
                         const discretization::Range &enforced);

/// Collective. Called again whenever the terms, the step or `bounded_suits` change.
SchemeChoice choose_scheme(const Settings &settings, const TimeLevels &levels, bool bounded_suits,
                           bool prefers_galerkin);

/// What `auto` goes on with after this scheme has failed. Nothing after a linear one.
std::optional<schemes::Method> fallback_from(schemes::Method method, unsigned int degree);

/// Collective. The step of Galerkin's method.
std::shared_ptr<const discretization::StepOperator> galerkin_operator(const TimeLevels &levels,
                                                                      bool mass_lumping);

/// Collective. The window that "Step = auto" moves into.
certificate::SafeSteps window_for_automatic_step(const schemes::SchemeSettings &settings,
                                                 const TimeLevels &levels, double theta);

} // namespace acute::simulation
