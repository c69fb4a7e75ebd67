// All species at one time.
#pragma once

#include <acute/algebra/vector.h>

namespace acute::simulation {

struct Solution {
  explicit Solution(std::size_t n_species = 0) : u(n_species), amounts(n_species) {}

  std::vector<algebra::Vector> u; ///< owned and ghost
  /// What each node holds of a species with a Storage; else empty. It is carried from step to step, so that
  /// no error of the way back from an amount to u reaches the budget.
  std::vector<algebra::Vector> amounts;
};

} // namespace acute::simulation
