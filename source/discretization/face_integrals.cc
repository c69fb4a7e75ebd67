#include "integrals.h"

#include <acute/discretization/boundary.h>
#include <acute/discretization/discretization.h>

#include <deal.II/fe/fe_values.h>

namespace acute::discretization {
namespace {

/// Gets the DoFs on the face, the coefficient times JxW, and the face's account.
using PointVisitor = std::function<void(const ShapeValues &shapes, double weight, Index account)>;
using BoundaryCoefficient = problem::Coefficient problem::BoundaryCondition::*;

/// Only the DoFs on a face are visited. The others vanish there but for rounding, which could give a matrix
/// entry or a load the wrong sign.
template <int dim, int spacedim>
void visit_face_points(const Discretization<dim, spacedim> &space,
                       const std::vector<const BoundaryPart *> &parts, BoundaryCoefficient coefficient,
                       const When &when, const PointVisitor &visit) {
  std::vector<double> values;
  if constexpr (dim == 1) {
    // A face is a vertex. deal.II 9.4 has no FEFaceValues for it with MappingFE.
    for (const BoundaryPart *part : parts) {
      (part->condition->*coefficient)
          .evaluate(part->points(space.mesh, simplex::centroid_rule(0), when), values);
      for (std::size_t f = 0; f < part->faces.size(); ++f)
        visit({{space.dofs_of(part->hosts[f])[1 - part->faces[f].face], 1.0}}, values[f],
              Accounts::diffusive(part->names[f]));
    }
  } else {
    simplex::Rule rule = space.basis.assembly_rule(dim - 1);
    // The linear shape functions are the barycentric coordinates, in which the basis and the data are given.
    const dealii::FE_SimplexP<dim, spacedim> linear_fe(1);
    dealii::FEFaceValues<dim, spacedim> linear(space.mapping, linear_fe, to_quadrature<dim - 1>(rule),
                                               dealii::update_values | dealii::update_JxW_values);

    ShapeValues shapes;
    for (const BoundaryPart *part : parts)
      for (std::size_t f = 0; f < part->faces.size(); ++f) {
        const grid::CellFace &face = part->faces[f];
        const auto cell = space.cell_iterator(face.cell);
        // deal.II's number of the face opposite this corner.
        const unsigned int number = dim == 2 ? (face.face + 1) % 3 : 3 - face.face;
        Assert(cell->face(number)->at_boundary(), dealii::ExcInternalError());
        linear.reinit(typename dealii::Triangulation<dim, spacedim>::cell_iterator(cell), number);
        for (const unsigned int q : linear.quadrature_point_indices())
          for (int k = 0; k < dim; ++k)
            rule.points[q][k] = linear.shape_value(k < face.face ? k : k + 1, q);
        (part->condition->*coefficient)
            .evaluate({space.mesh, dim, &part->corners[f * dim], &face.cell, 1, rule, when}, values);

        for (const unsigned int q : linear.quadrature_point_indices()) {
          shapes.clear();
          for_each_dof(space, face, [&](std::size_t k, int i) {
            shapes.emplace_back(i, space.basis.value(k, within_cell(rule.points[q], face.face)));
          });
          visit(shapes, values[q] * linear.JxW(q), Accounts::diffusive(part->names[f]));
        }
      }
  }
}

void visit_flux_conditions(const DiscretizationBase &space, BoundaryCoefficient coefficient, const When &when,
                           const PointVisitor &visit) {
  std::vector<const BoundaryPart *> parts;
  for (const BoundaryPart &part : space.boundary)
    if (part.condition->type == problem::BoundaryCondition::Type::flux && !part.faces.empty() &&
        !(part.condition->*coefficient).is_zero())
      parts.push_back(&part);
  if (!parts.empty())
    with_discretization(space,
                        [&](const auto &fem) { visit_face_points(fem, parts, coefficient, when, visit); });
}

} // namespace

void add_face_terms(const DiscretizationBase &space, Terms &terms, Ledger &ledger, Departures &departures) {
  visit_flux_conditions(space, &problem::BoundaryCondition::transfer, terms.when,
                        [&](const ShapeValues &shapes, double weight, Index account) {
                          departures.negative_reaction |= weight < 0;
                          for (const auto &[i, phi_i] : shapes)
                            ledger.add(account, i, -weight * phi_i);
                          for (const auto &[i, phi_i] : shapes)
                            for (const auto &[j, phi_j] : shapes) {
                              terms.reaction.add(i, j, weight * (phi_i * phi_j));
                              if (terms.has_consistent_transfer)
                                terms.transfer.add(i, j, weight * (phi_i * phi_j));
                              terms.reaction_sums[i] += weight * (phi_i * phi_j);
                            }
                        });
}

void add_face_load(const DiscretizationBase &space, const When &when, Load &load) {
  visit_flux_conditions(space, &problem::BoundaryCondition::value, when,
                        [&](const ShapeValues &shapes, double weight, Index account) {
                          for (const auto &[i, phi_i] : shapes)
                            load.add(account, i, weight * phi_i);
                        });
}

} // namespace acute::discretization
