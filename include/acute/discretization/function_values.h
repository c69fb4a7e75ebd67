// The values of a finite element function, whose vector holds its coefficients in the basis of basis.h. At
// degree 1 those are the values at the vertices. At degree 2 an edge has 2 u_mid - (u_i + u_j) / 2.
#pragma once

#include <acute/discretization/bounds.h>

namespace acute::discretization {

double value_in_cell(const DiscretizationBase &space, const Vector &u, Index cell, const Barycentric &lambda);

/// Per local DoF, the value at its node: a vertex, or the middle of an edge.
Vector nodal_values(const DiscretizationBase &space, Vector u);

/// Turns the nodal values into coefficients, at all local DoFs or at the Dirichlet ones alone.
enum class Nodes { all, dirichlet };
void interpolate_nodal_values(const DiscretizationBase &space, Nodes nodes, Vector &u);

/// Collective. The least and the largest value at any point, which at degree 2 may lie between the nodes.
Range range_of_values(const DiscretizationBase &space, const Vector &u);

/// Collective. The first node, in the order of the coordinates, where sign * value is within the tolerance of
/// its largest.
algebra::Position place_of_extreme(const DiscretizationBase &space, const std::vector<double> &values,
                                   double sign, double tolerance);

} // namespace acute::discretization
