#include "inner_jumps.h"
#include "integrals.h"

#include <acute/discretization/cell_quadrature.h>
#include <acute/problem/cell_values.h>

#include <numeric>

namespace acute::discretization {
namespace {

/// The integrals over one cell by quadrature, for elements of any degree.
template <int dim, int spacedim>
class QuadratureIntegrator {
public:
  QuadratureIntegrator(const Discretization<dim, spacedim> &space, double time)
      : cell_(space, space.basis.assembly_rule(dim), time), averages_jumps_(space.averages_inner_jumps) {}

  void add_terms(Index c, Terms &terms, Departures &departures) {
    cell_.reinit(c);
    cell_.material().diffusion(cell_.points(), d_);
    if (averages_jumps_)
      average_inner_jump(cell_.material(), cell_.points(), d_);
    cell_.material().velocity.evaluate(cell_.points(), b_);
    cell_.material().reaction.evaluate(cell_.points(), c_);
    cell_.material().capacity.evaluate(cell_.points(), s_);

    typename CellQuadrature<dim, spacedim>::CellMatrix diffusion{}, convection{}, reaction{}, mass{};
    for (std::size_t q = 0; q < cell_.n_points; ++q) {
      const double dx = cell_.JxW(q);
      const dealii::Tensor<2, spacedim> d = cell_.tensor_at(d_, q);
      const dealii::Tensor<1, spacedim> b = cell_.vector_at(b_, q);
      for (std::size_t j = 0; j < cell_.n_dofs; ++j) {
        const dealii::Tensor<1, spacedim> flux = d * cell_.shape_grad(j, q) * dx;
        const double transport = b * cell_.shape_grad(j, q) * dx, phi_j = cell_.shape_value(j, q) * dx;
        for (std::size_t i = 0; i < cell_.n_dofs; ++i) {
          const double phi_i = cell_.shape_value(i, q);
          diffusion[i][j] += cell_.shape_grad(i, q) * flux;
          convection[i][j] += phi_i * transport;
          reaction[i][j] += c_[q] * phi_i * phi_j;
          mass[i][j] += s_[q] * phi_i * phi_j;
        }
      }
    }
    cell_.distribute(diffusion, terms.diffusion);
    cell_.distribute(convection, terms.convection);
    cell_.distribute(reaction, terms.reaction, &terms.reaction_sums);
    cell_.distribute(mass, terms.mass, &terms.mass_sums);
    for (std::size_t i = 0; i < cell_.n_dofs; ++i)
      departures.diagonal_entries.include({diffusion[i][i], diffusion[i][i]});
  }

  void add_load(Index c, Vector &load) {
    cell_.reinit(c);
    cell_.material().source.evaluate(cell_.points(), f_);
    for (std::size_t i = 0; i < cell_.n_dofs; ++i)
      for (std::size_t q = 0; q < cell_.n_points; ++q)
        load[cell_.dofs()[i]] += f_[q] * cell_.shape_value(i, q) * cell_.JxW(q);
  }

private:
  CellQuadrature<dim, spacedim> cell_;
  bool averages_jumps_;
  std::vector<double> d_, b_, c_, s_, f_; ///< the coefficients at the quadrature points
};

/// The same terms for degree 1. Its gradients are constant, so the averages of the coefficients are enough.
template <int dim>
void add_closed_forms(const DiscretizationBase &space, Index c, const problem::CellValues<dim> &averages,
                      Terms &terms, Departures &departures) {
  const Index *dofs = space.dofs_of(c);
  const simplex::Geometry<dim> cell = simplex::geometry<dim>(space.mesh.corners<dim>(space.mesh.cell(c)));
  const CellPositions<dim> positions(space, dofs);
  const simplex::LocalMatrix<dim> diffusion = simplex::diffusion_matrix<dim>(cell, averages.norms.diffusion);
  positions.add(diffusion, 1, terms.diffusion);
  for (int i = 0; i <= dim; ++i)
    departures.diagonal_entries.include({std::abs(diffusion[i][i]), diffusion[i][i]});
  if (averages.norms.speed > 0 && !terms.convection.empty())
    positions.add(simplex::convection_matrix<dim>(cell, averages.velocity), 1, terms.convection);

  const auto add_with_sums = [&](const simplex::LocalMatrix<dim> &local, SparseMatrix &matrix, Vector &sums) {
    if (!matrix.empty())
      positions.add(local, cell.volume, matrix);
    for (int i = 0; i <= dim; ++i)
      sums[dofs[i]] += cell.volume * std::accumulate(local[i].begin(), local[i].end(), 0.0);
  };
  if (averages.norms.reaction > 0)
    add_with_sums(averages.reaction, terms.reaction, terms.reaction_sums);
  add_with_sums(averages.capacity, terms.mass, terms.mass_sums);
}

template <int dim, int spacedim>
void integrate_terms(const Discretization<dim, spacedim> &space, bool by_quadrature, Terms &terms,
                     Departures &departures) {
  problem::CellEvaluator<dim> evaluator(space.mesh, *space.problem, terms.time,
                                        problem::diffusion | problem::velocity | problem::reaction |
                                            problem::capacity);
  const auto norms = std::make_shared<CellNorms>(space.mesh, evaluator.is_constant_by_material());
  std::optional<QuadratureIntegrator<dim, spacedim>> integrator;
  if (by_quadrature)
    integrator.emplace(space, terms.time);

  for (const auto &cell : space.dof_handler.active_cell_iterators())
    if (!cell->is_artificial()) {
      const Index c = cell->active_cell_index();
      const problem::CellValues<dim> &averages = evaluator.on(c);
      if (integrator)
        integrator->add_terms(c, terms, departures);
      else
        add_closed_forms<dim>(space, c, averages, terms, departures);
      norms->template set<dim>(c, averages.norms);
      departures.negative_reaction |= averages.least_reaction < 0;
      departures.spreading_flow |=
          averages.divergence > 0 && averages.least_reaction < 0.499 * averages.divergence;
    }
  terms.cell_norms = norms;
}

template <int dim, int spacedim>
void integrate_load(const Discretization<dim, spacedim> &space, bool by_quadrature, double time,
                    Vector &load) {
  problem::CellEvaluator<dim> evaluator(space.mesh, *space.problem, time, problem::source);
  std::optional<QuadratureIntegrator<dim, spacedim>> integrator;
  if (by_quadrature)
    integrator.emplace(space, time);

  for (const auto &cell : space.dof_handler.active_cell_iterators())
    if (!cell->is_artificial() && integrator) {
      integrator->add_load(cell->active_cell_index(), load);
    } else if (!cell->is_artificial()) {
      const Index c = cell->active_cell_index();
      const double volume = simplex::signed_volume<dim>(space.mesh.template corners<dim>(space.mesh.cell(c)));
      for (int i = 0; i <= dim; ++i)
        load[space.dofs_of(c)[i]] += volume * evaluator.on(c).source[i];
    }
}

bool needs_quadrature(const DiscretizationBase &space, Integration integration) {
  return space.degree > 1 || integration == Integration::quadrature;
}

} // namespace

void add_cell_terms(const DiscretizationBase &space, Integration integration, Terms &terms,
                    Departures &departures) {
  with_discretization(space, [&](const auto &fem) {
    integrate_terms(fem, needs_quadrature(space, integration), terms, departures);
  });
}

void add_cell_load(const DiscretizationBase &space, Integration integration, double time, Vector &load) {
  with_discretization(
      space, [&](const auto &fem) { integrate_load(fem, needs_quadrature(space, integration), time, load); });
}

} // namespace acute::discretization
