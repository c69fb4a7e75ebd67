#include "darcy_flux.h"

#include <acute/discretization/cell_quadrature.h>

namespace acute::discretization {
namespace {

/// How far the head at DoF j is above that at DoF i.
using Rise = std::function<double(Index i, Index j)>;

template <int dim>
std::vector<Array> flux_of_linear_head(const DiscretizationBase &space, const CellNorms &norms,
                                       const Rise &rise) {
  const Mesh &mesh = space.mesh;
  Array mean{problem::darcy_flux_name, dim, {}, ValueShape::vector};
  for (Index c = 0; c < mesh.n_cells(); ++c) {
    const simplex::Geometry<dim> cell = simplex::geometry<dim>(mesh.corners<dim>(mesh.cell(c)));
    simplex::Vector<dim> fall{};
    for (int i = 1; i <= dim; ++i)
      for (int k = 0; k < dim; ++k)
        fall[k] -= rise(mesh.cell(c)[0], mesh.cell(c)[i]) * cell.gradients[i][k];
    for (const double component : simplex::times(norms.get<dim>(c).diffusion, fall))
      mean.values.push_back(component);
  }
  return {std::move(mean)};
}

template <int dim, int spacedim>
std::vector<Array> flux_of_quadratic_head(const Discretization<dim, spacedim> &space, const When &when,
                                          const Rise &rise) {
  CellQuadrature<dim, spacedim> cell(space, space.basis.assembly_rule(dim), when);
  Array means{problem::darcy_flux_name, dim, {}, ValueShape::vector},
      gradients{problem::darcy_gradient_name, dim * dim, {}, ValueShape::tensor};
  std::vector<double> conductivity;
  for (Index c = 0; c < space.mesh.n_cells(); ++c) {
    cell.reinit(c);
    cell.material().diffusion(cell.points(), conductivity);
    dealii::Tensor<1, spacedim> mean;
    dealii::Tensor<2, spacedim> gradient;
    for (std::size_t q = 0; q < cell.n_points; ++q) {
      dealii::Tensor<1, spacedim> fall;
      for (std::size_t k = 1; k < cell.n_dofs; ++k)
        fall -= rise(cell.dofs()[0], cell.dofs()[k]) * cell.shape_grad(k, q);
      const dealii::Tensor<1, spacedim> share =
          cell.rule.weights[q] * (cell.tensor_at(conductivity, q) * fall);
      mean += share;
      for (int i = 0; i <= dim; ++i)
        gradient += (dim + 1) * (dim + 2) * cell.rule.points[q][i] *
                    dealii::outer_product(share, cell.barycentric_gradient(i));
    }
    for (int i = 0; i < dim; ++i) {
      means.values.push_back(mean[i]);
      for (int j = 0; j < dim; ++j)
        gradients.values.push_back(gradient[i][j]);
    }
  }
  return {std::move(means), std::move(gradients)};
}

} // namespace

std::vector<Array> darcy_flux(const DiscretizationBase &space, const Terms &terms, const Vector &head,
                              const Vector &remainder) {
  const Rise rise = [&](Index i, Index j) { return (head[j] - head[i]) + (remainder[j] - remainder[i]); };
  if (space.degree > 1)
    return with_discretization(
        space, [&](const auto &fem) { return flux_of_quadratic_head(fem, terms.when, rise); });
  return with_dimension(space.mesh.dimension,
                        [&](auto dim) { return flux_of_linear_head<dim>(space, *terms.cell_norms, rise); });
}

} // namespace acute::discretization
