// A species' equation as a linear one that has the same residual at one state. The certificate judges that,
// and bounded and limited solve it. The amount counts with its secant from the old state. The local terms
// count as F - r u, with the least r >= 0 for which F / r is within the bounds. Every call is collective.
#pragma once

#include "species_equation.h"

namespace acute::simulation {

class FrozenEquation {
public:
  /// The equation must outlive this.
  explicit FrozenEquation(SpeciesEquation &equation) : equation_(equation) {}

  /// Hands it to the stepper, from the kinetics and their slopes at u. `tangent`, unless it is null, is the
  /// derivative of the diffusion term by the D in it. Without sinks, the local terms are all load.
  void freeze(const Vector &u, const SparseMatrix *tangent, bool with_sinks = true);
  /// Freezes it at `at`, and has the scheme solve it.
  void solve(const Vector &at, const SparseMatrix *tangent, Vector &u);

  /// The linear terms with the mean slope of the Storage as their capacity.
  std::shared_ptr<const discretization::StepOperator> of_mean_capacities() const;

  /// Since these were last reset: whether it has been frozen, with another operator than before, and whether
  /// the scheme has failed on it.
  bool is_frozen = false, is_new = false, has_failed = false;

private:
  struct Operator {
    std::shared_ptr<const discretization::StepOperator> linear, frozen;
    SparseMatrix sinks, old_sinks, mass;
  };

  Local sinks(bool is_old) const;
  Local capacities(const Vector &u) const;
  /// Null arguments stand for none.
  Operator make_operator(const Local *sinks_now, const Local *sinks_before, const Local *stored,
                         const SparseMatrix *tangent) const;

  SpeciesEquation &equation_;
  Operator operator_;
  std::vector<double> made_of_; ///< the sinks and capacities in it
};

} // namespace acute::simulation
