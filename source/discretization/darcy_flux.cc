#include "darcy_flux.h"

#include <acute/discretization/cell_quadrature.h>

namespace acute::discretization {
namespace {

template <int dim>
std::vector<Array> flux_of_linear_head(const DiscretizationBase &space, const CellNorms &norms,
                                       const Vector &head) {
  const Mesh &mesh = space.mesh;
  Array mean{problem::darcy_flux_name, dim, {}, ValueShape::vector};
  for (Index c = 0; c < mesh.n_cells(); ++c) {
    const simplex::Geometry<dim> cell = simplex::geometry<dim>(mesh.corners<dim>(mesh.cell(c)));
    simplex::Vector<dim> fall{};
    for (int i = 1; i <= dim; ++i)
      for (int k = 0; k < dim; ++k)
        fall[k] -= (head[mesh.cell(c)[i]] - head[mesh.cell(c)[0]]) * cell.gradients[i][k];
    for (const double component : simplex::times(norms.get<dim>(c).diffusion, fall))
      mean.values.push_back(component);
  }
  return {std::move(mean)};
}

template <int dim, int spacedim>
std::vector<Array> flux_of_quadratic_head(const Discretization<dim, spacedim> &space, const When &when,
                                          const Vector &head) {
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
        fall -= (head[cell.dofs()[k]] - head[cell.dofs()[0]]) * cell.shape_grad(k, q);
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

template <int dim>
void add_rows_of_constant_flux(const Mesh &mesh, const Array &mean, Vector &rows) {
  for (Index c = 0; c < mesh.n_cells(); ++c) {
    const simplex::Geometry<dim> cell = simplex::geometry<dim>(mesh.corners<dim>(mesh.cell(c)));
    simplex::Vector<dim> b{};
    std::copy_n(&mean.values[std::size_t{c} * dim], dim, b.begin());
    for (int i = 0; i <= dim; ++i)
      rows[mesh.cell(c)[i]] -= cell.volume * simplex::dot(b, cell.gradients[i]);
  }
}

template <int dim, int spacedim>
void add_rows_of_linear_flux(const Discretization<dim, spacedim> &space, const Array &means,
                             const Array &gradients, Vector &rows) {
  const Mesh &mesh = space.mesh;
  CellQuadrature<dim, spacedim> cell(space, space.basis.assembly_rule(dim), When(0));
  for (std::size_t c = 0; c < mesh.n_cells(); ++c) {
    cell.reinit(c);
    const Index *corners = mesh.cell(c);
    for (std::size_t q = 0; q < cell.n_points; ++q) {
      dealii::Tensor<1, spacedim> from_centroid, b;
      for (int i = 1; i <= dim; ++i)
        for (int j = 0; j < dim; ++j)
          from_centroid[j] += (cell.rule.points[q][i] - 1.0 / (dim + 1)) *
                              (mesh.vertex(corners[i])[j] - mesh.vertex(corners[0])[j]);
      for (int i = 0; i < dim; ++i) {
        b[i] = means.values[c * dim + i];
        for (int j = 0; j < dim; ++j)
          b[i] += gradients.values[(c * dim + i) * dim + j] * from_centroid[j];
      }
      for (std::size_t k = 0; k < cell.n_dofs; ++k)
        rows[cell.dofs()[k]] -= b * cell.shape_grad(k, q) * cell.JxW(q);
    }
  }
}

} // namespace

std::vector<Array> darcy_flux(const DiscretizationBase &space, const Terms &terms, const Vector &head) {
  if (space.degree > 1)
    return with_discretization(
        space, [&](const auto &fem) { return flux_of_quadratic_head(fem, terms.when, head); });
  return with_dimension(space.mesh.dimension,
                        [&](auto dim) { return flux_of_linear_head<dim>(space, *terms.cell_norms, head); });
}

void add_rows_of_flux(const DiscretizationBase &space, const std::vector<Array> &velocity, Vector &rows) {
  if (space.degree > 1)
    with_discretization(
        space, [&](const auto &fem) { add_rows_of_linear_flux(fem, velocity[0], velocity[1], rows); });
  else
    with_dimension(space.mesh.dimension,
                   [&](auto dim) { add_rows_of_constant_flux<dim>(space.mesh, velocity[0], rows); });
}

} // namespace acute::discretization
