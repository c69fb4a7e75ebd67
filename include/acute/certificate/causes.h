// Which term of the equation gives an entry of the matrix the wrong sign.
#pragma once

#include <cstdint>

namespace acute::discretization {
class StepOperator;
}

namespace acute::certificate {

/// Each positive entry is charged to the first partial sum in which it is positive. So is a negative one of
/// an explicit step's right matrix; on its diagonal, that is charged to the time step.
struct Causes {
  std::uint64_t mesh = 0, convection = 0, reaction = 0, time_step = 0;
  /// By how much h must shrink for diffusion to outweigh these two; infinite if it never does.
  double refinement_for_convection = 0, refinement_for_reaction = 0;
};

/// Collective.
Causes find_causes(const discretization::StepOperator &step_operator);

} // namespace acute::certificate
