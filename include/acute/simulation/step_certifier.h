// The certificate of a step, and whether it may differ from that of the step before. Every call is
// collective.
#pragma once

#include <acute/certificate/stability.h>
#include <acute/simulation/step_equations.h>

namespace acute::simulation {

class StepCertifier {
public:
  /// Both must outlive this.
  StepCertifier(const Settings &settings, const StepEquations &equations)
      : settings_(settings), equations_(equations) {}

  /// After each update of the equations, with its result.
  void update(bool scheme_was_chosen);
  /// Whether it may differ from what it was at the last such call.
  bool needs_certificate() { return std::exchange(is_stale_, false); }

  certificate::Certificate certify();
  certificate::SafeSteps safe_steps() const;
  /// The operator whose signs are reported: a linear scheme's own, and Galerkin's for a nonlinear one. For a
  /// trial step it is backward Euler's.
  const discretization::StepOperator &judged_operator() const { return *judged_; }

  std::int64_t n_steps = 1; ///< of the whole run

private:
  const Settings &settings_;
  const StepEquations &equations_;
  std::shared_ptr<const discretization::StepOperator> of_scheme_, judged_;
  certificate::StabilityCheck stability_;
  bool is_stale_ = true, claim_held_ = false, has_warned_of_instability_ = false;
};

} // namespace acute::simulation
