// Which condition holds on which boundary face.
#pragma once

#include <acute/discretization/discretization_base.h>

namespace acute::discretization {

/// Collective. A later condition wins a face, and a vertex where Dirichlet parts meet.
std::vector<BoundaryPart> divide_boundary(const DiscretizationBase &space);

/// Collective. The names under which the faces are listed in a budget. It gives each face its own.
std::vector<std::string> name_faces(const DiscretizationBase &space, std::vector<BoundaryPart> &parts);

/// Calls visit(k, i) for each DoF i on the face, which is DoF k of its cell.
template <typename Visitor>
void for_each_dof(const DiscretizationBase &space, const grid::CellFace &face, const Visitor &visit) {
  for (std::size_t k = 0; k < space.basis.size(); ++k)
    if (space.basis.is_on_face(k, face.face))
      visit(k, static_cast<int>(space.dofs_of(face.cell)[k]));
}

/// The outward normal of a boundary face, with the face's measure as its length; padded with zeros.
std::array<double, 3> area_vector(const Mesh &mesh, const grid::CellFace &face);

} // namespace acute::discretization
