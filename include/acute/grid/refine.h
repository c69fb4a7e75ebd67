// Uniform refinement of simplices, each rank on its own subdomain.
#pragma once

#include <acute/grid/subdomain.h>

namespace acute::grid {

/// Halves every edge `levels` times. Labels, faces and cell data are inherited; vertex data are
/// interpolated. Tetrahedra follow Bey's rule, under which the descendants of each have at most three
/// shapes, so that they do not degrade. There is no communication.
void refine(Subdomain &subdomain, int levels, const Communicator &comm);

/// A child's corners; each is the midpoint of two corners of the parent, written as two digits.
using Child = std::array<int, 4>;
const std::vector<Child> &children_of_simplex(int dimension);

} // namespace acute::grid
