// The water that enters or leaves the domain: through the boundary, at wells, and as recharge. None of these
// functions communicates, but for add_water_terms(). The mesh must hold the velocity of `flow`.
#pragma once

#include "integrals.h"

namespace acute::discretization {

/// At one quadrature point or one DoF.
struct Exchange {
  enum class Solute { local, given, none }; ///< what the water carries

  Index account;
  const ShapeValues &shapes;
  double outflow; ///< negative where water enters
  Solute solute;
  double value; ///< of a given solute
};

/// Gets a cell, a point of its assembly rule, and there the Recharge and the Recharge value.
using RechargeVisitor = std::function<void(Index c, unsigned int q, double rate, double value)>;
/// Visits the cells whose material has any recharge.
void for_each_recharge(const DiscretizationBase &space, const When &when, const RechargeVisitor &visit);

/// Visits the water that brings a given value.
void for_each_inflow(const DiscretizationBase &space, const When &when, const Flow *flow,
                     const std::function<void(const Exchange &)> &visit);

/// Collective. Completes terms.convection, which has the integrals over the cells, and sets its sums. Water w
/// that leaves adds w phi_j phi_i in the conservative form if it takes u along, and -w phi_j phi_i in the
/// advective form if it does not.
void add_water_terms(const DiscretizationBase &space, Terms &terms, Ledger &ledger);

} // namespace acute::discretization
