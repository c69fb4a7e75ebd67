// Darcy's flow once more, for the dense reference.
#pragma once

#include "dense_algebra.h"

namespace acute::testing {

struct DenseFlow {
  explicit DenseFlow(const RandomProblem &problem);

  std::vector<DenseVector> velocity; ///< per cell
  DenseVector inflow;                ///< per vertex, through a Head
};

} // namespace acute::testing
