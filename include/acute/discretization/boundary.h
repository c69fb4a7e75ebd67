// Which condition holds on which boundary face.
#pragma once

#include <acute/discretization/discretization_base.h>

namespace acute::discretization {

/// Collective. A later condition wins a face, and a vertex where Dirichlet parts meet.
std::vector<BoundaryPart> divide_boundary(const DiscretizationBase &space);

/// The outward normal of a boundary face, with the face's measure as its length; padded with zeros.
std::array<double, 3> area_vector(const Mesh &mesh, const grid::CellFace &face);

} // namespace acute::discretization
