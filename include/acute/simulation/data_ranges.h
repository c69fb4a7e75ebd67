// Bounds on u that the maximum principle derives from the data up to now.
#pragma once

#include <acute/discretization/bounds.h>

namespace acute::simulation {

using discretization::Range;

struct DataRanges {
  Range given;          ///< of the Dirichlet and initial values
  Range all;            ///< with those of the loads
  double violation = 0; ///< the most by which a solution has passed `all`, as it stood then
};

} // namespace acute::simulation
