#include "integrals.h"

#include <acute/discretization/discretization.h>
#include <acute/problem/cell_values.h>

#include <deal.II/fe/fe_values.h>

#include <numeric>

namespace acute::discretization {
namespace {

/// The integrals over one cell by quadrature, for elements of any degree.
template <int dim, int spacedim>
class QuadratureIntegrator {
public:
  using Cell = typename dealii::DoFHandler<dim, spacedim>::active_cell_iterator;

  QuadratureIntegrator(const Discretization<dim, spacedim> &space, double time)
      : space_(space), time_(time), materials_(space.problem->materials_by_label(space.mesh)),
        rule_(space.degree == 1 ? simplex::assembly_rule(dim) : simplex::error_rule(dim)),
        fe_values_(space.mapping, space.fe, to_quadrature<dim>(rule_),
                   dealii::update_values | dealii::update_gradients | dealii::update_JxW_values) {}

  void add_terms(const Cell &cell, Terms &terms, Departures &departures) {
    const problem::QuadraturePoints points = reinit(cell);
    const unsigned int n = rule_.size();
    material_->diffusion(points, d_);
    material_->velocity.evaluate(points, b_);
    material_->reaction.evaluate(points, c_);
    material_->capacity.evaluate(points, s_);

    for (const unsigned int i : fe_values_.dof_indices())
      for (const unsigned int j : fe_values_.dof_indices()) {
        double diffusion = 0, convection = 0, reaction = 0, mass = 0;
        for (const unsigned int q : fe_values_.quadrature_point_indices()) {
          const double phi_i = fe_values_.shape_value(i, q), phi_j = fe_values_.shape_value(j, q),
                       dx = fe_values_.JxW(q);
          const dealii::Tensor<1, spacedim> &grad_i = fe_values_.shape_grad(i, q),
                                            &grad_j = fe_values_.shape_grad(j, q);
          for (int k = 0; k < spacedim; ++k) {
            for (int l = 0; l < spacedim; ++l)
              diffusion += grad_i[k] * d_[(k * spacedim + l) * n + q] * grad_j[l] * dx;
            convection += phi_i * b_[k * n + q] * grad_j[k] * dx;
          }
          reaction += c_[q] * phi_i * phi_j * dx;
          mass += s_[q] * phi_i * phi_j * dx;
        }
        for (const auto &[matrix, value] :
             {std::pair(&terms.diffusion, diffusion), std::pair(&terms.convection, convection),
              std::pair(&terms.reaction, reaction), std::pair(&terms.mass, mass)})
          if (!matrix->empty())
            matrix->add(dofs_[i], dofs_[j], value);
        terms.reaction_sums[dofs_[i]] += reaction;
        terms.mass_sums[dofs_[i]] += mass;
        if (i == j)
          departures.diagonal_entries.include({diffusion, diffusion});
      }
  }

  void add_load(const Cell &cell, Vector &load) {
    const problem::QuadraturePoints points = reinit(cell);
    material_->source.evaluate(points, f_);
    for (const unsigned int i : fe_values_.dof_indices())
      for (const unsigned int q : fe_values_.quadrature_point_indices())
        load[dofs_[i]] += f_[q] * fe_values_.shape_value(i, q) * fe_values_.JxW(q);
  }

private:
  problem::QuadraturePoints reinit(const Cell &cell) {
    fe_values_.reinit(cell);
    index_ = cell->active_cell_index();
    dofs_ = space_.dofs_of(index_);
    material_ = materials_[space_.mesh.cell_labels[index_]];
    return {space_.mesh, dim + 1, space_.mesh.cell(index_), &index_, 1, rule_, time_};
  }

  const Discretization<dim, spacedim> &space_;
  double time_;
  std::vector<const problem::Material *> materials_;
  const simplex::Rule &rule_;
  dealii::FEValues<dim, spacedim> fe_values_;

  Index index_ = no_index;
  const Index *dofs_ = nullptr;
  const problem::Material *material_ = nullptr;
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
        integrator->add_terms(cell, terms, departures);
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
      integrator->add_load(cell, load);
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
