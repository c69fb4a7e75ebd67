// How far a solution lies from a more accurate one.
#pragma once

#include <acute/discretization/discretization_base.h>

namespace acute::discretization {

struct Distance {
  double l2 = 0, l2_of_reference = 0;
  std::vector<double> cells; ///< the L2 distance on each cell of the coarser space; zero on its ghosts
};

/// Collective. `finer` has the cells of `space`, or the descendants that grid::refine() makes of them.
Distance distance(const DiscretizationBase &space, const Vector &u, const DiscretizationBase &finer,
                  const Vector &reference);

} // namespace acute::discretization
