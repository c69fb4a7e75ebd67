// Rung 5: the solution for every unit datum, from one sparse factorisation.
#pragma once

#include <acute/certificate/witness.h>

namespace acute::certificate {

struct InverseTest {
  /// No unit source (over the largest magnitude of its solution), boundary value or initial value gives less
  /// than -1e-12; at no vertex do the negative parts of all data and steps add up to more than rounding; and
  /// the solves are accurate enough to say so.
  bool non_negative = false;
  std::optional<Witness> witness;
};

/// Collective. `n_steps` may have this operator. It stops at the first witness, in an order that does not
/// depend on the ranks.
InverseTest test_inverse(Prober &prober, const NegativeLoads &negative_loads, std::int64_t n_steps);

} // namespace acute::certificate
