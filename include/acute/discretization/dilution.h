// The conservative form is the advective one with div(b) u added. A scheme that tests the residual within
// each cell needs that term, and with it the solute that recharge brings.
#pragma once

#include <acute/discretization/terms.h>

namespace acute::discretization {

/// The means over a cell of the terms in rate u = source.
struct Dilution {
  double rate = 0, source = 0;
};

/// Collective. One for each cell. A given b counts only if Galerkin's terms have found divergence, so that
/// the error of its estimate does not spoil a constant solution.
std::vector<Dilution> cell_dilutions(const DiscretizationBase &space, const Terms &terms);

/// Collective. Those of the recharge alone, which are all that have a source.
std::vector<Dilution> recharge_dilutions(const DiscretizationBase &space, const When &when);

} // namespace acute::discretization
