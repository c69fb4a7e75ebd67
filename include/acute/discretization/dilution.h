// The conservative form is the advective one with div(b) u added. A scheme that tests the residual within
// each cell needs that term, and with it the solute that recharge brings.
#pragma once

#include <acute/discretization/discretization_base.h>

namespace acute::discretization {

/// The means over a cell of the terms in rate u = source.
struct Dilution {
  double rate = 0, source = 0;
};

/// Collective. One for each cell.
std::vector<Dilution> cell_dilutions(const DiscretizationBase &space, const When &when);

} // namespace acute::discretization
