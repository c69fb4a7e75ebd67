// The window of time steps for which rung 3 holds.
#pragma once

#include <acute/discretization/terms.h>

#include <cmath>

namespace acute::certificate {

struct SafeSteps {
  double smallest = 0, largest = HUGE_VAL;

  bool exist() const { return smallest <= largest && std::isfinite(smallest) && largest > 0; }

  void intersect(const SafeSteps &other) {
    smallest = std::max(smallest, other.smallest);
    largest = std::min(largest, other.largest);
  }
};

/// Collective. The steps dt with m_ij/dt + theta a_ij <= 0 off the diagonal, and m_ij/dt - (1 - theta) a_ij
/// >= 0 everywhere, in the free rows: a consistent mass makes small steps unsafe, theta < 1 large ones.
SafeSteps safe_steps(const DiscretizationBase &space, const discretization::Terms &now,
                     const discretization::Terms &before, double theta);

} // namespace acute::certificate
