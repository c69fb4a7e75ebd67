// Whether a step with theta < 1/2 is stable. A step multiplies a mode of M^-1 A with the eigenvalue lambda by
//   g = (1 - (1 - theta) lambda dt) / (1 + theta lambda dt),
// and the equation by exp(-lambda dt). A scheme that enforces bounds hides the growth of such a mode, but its
// solution is then as wrong as one that overflows.
#pragma once

#include <acute/discretization/step_operator.h>

#include <optional>

namespace acute::certificate {

class StabilityCheck {
public:
  /// Collective. Nothing if the operator's step is stable in a run of this duration; else a step that is,
  /// with a margin of 5%. `mass` is symmetric and positive definite, and near the operator's own.
  std::optional<double> stable_step(const DiscretizationBase &space,
                                    const discretization::StepOperator &step_operator,
                                    const algebra::SparseMatrix &mass, double duration);

private:
  bool has_changed(const DiscretizationBase &space, const discretization::Terms &terms, double step) const;

  /// The last terms whose eigenvalues were estimated, and their limit.
  std::optional<discretization::Terms> checked_;
  double longest_step_ = 0;
};

} // namespace acute::certificate
