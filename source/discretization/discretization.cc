#include <acute/discretization/discretization.h>

namespace acute {

template <int dim, int spacedim>
Discretization<dim, spacedim>::Discretization(grid::Subdomain cells, unsigned int fe_degree, Context &context)
    : DiscretizationBase(std::move(cells), fe_degree, context),
      elements_(std::make_shared<Elements>(subdomain, degree, comm)) {
  // Coordinate k of a support point is the barycentric coordinate of corner k + 1.
  for (const dealii::Point<dim> &point : fe.get_unit_support_points()) {
    std::vector<int> corners;
    for (int k = 0; k < dim; ++k)
      corners.insert(corners.end(), std::lround(2 * point[k]), k + 1);
    corners.resize(2, 0);
    basis.corners.push_back({corners[0], corners[1]});
  }

  std::vector<Index> cell_dofs;
  cell_dofs.reserve(std::size_t{mesh.n_cells()} * fe.n_dofs_per_cell());
  std::vector<dealii::types::global_dof_index> indices(fe.n_dofs_per_cell()), ghosts;
  for (const auto &cell : dof_handler.active_cell_iterators())
    if (!cell->is_artificial()) {
      cell->get_dof_indices(indices);
      for (const auto index : indices) {
        cell_dofs.push_back(index);
        if (!dof_handler.locally_owned_dofs().is_element(index))
          ghosts.push_back(index);
      }
    }
  std::sort(ghosts.begin(), ghosts.end());
  locally_relevant_dofs_ = dof_handler.locally_owned_dofs();
  locally_relevant_dofs_.add_indices(ghosts.begin(), std::unique(ghosts.begin(), ghosts.end()));
  partitioner = std::make_shared<dealii::Utilities::MPI::Partitioner>(dof_handler.locally_owned_dofs(),
                                                                      locally_relevant_dofs_, comm);
  for (Index &index : cell_dofs)
    index = partitioner->global_to_local(index);
  set_cell_dofs(std::move(cell_dofs));
}

template <int dim, int spacedim>
Discretization<dim, spacedim>::Discretization(const Discretization &other)
    : DiscretizationBase(other), elements_(other.elements_),
      locally_relevant_dofs_(other.locally_relevant_dofs_) {}

template <int dim, int spacedim>
std::unique_ptr<DiscretizationBase> Discretization<dim, spacedim>::twin() const {
  return std::unique_ptr<DiscretizationBase>(new Discretization(*this));
}

template <int dim, int spacedim>
void Discretization<dim, spacedim>::make_constraints() {
  constraints.clear();
#if DEAL_II_VERSION_GTE(9, 6, 0)
  constraints.reinit(dof_handler.locally_owned_dofs(), locally_relevant_dofs_);
#else
  constraints.reinit(locally_relevant_dofs_);
#endif
  for (const discretization::BoundaryPart &part : boundary)
    for (const Index i : part.dofs)
      constraints.add_line(global(i));
  constraints.close();

  // A ghost may lie on a Dirichlet face that only its owner has.
  fixed.assign(n_local(), false);
  for (const auto &line : constraints.get_lines())
    fixed[partitioner->global_to_local(line.index)] = true;
  update_ghosts(fixed);
}

template <int dim, int spacedim>
void Discretization<dim, spacedim>::set_dirichlet_values(double time, algebra::Vector &u) const {
  comm.collectively([&] {
    std::vector<double> values;
    for (const discretization::BoundaryPart &part : boundary) {
      part.condition->value.evaluate({mesh, 2, part.dof_ends.data(), part.dof_hosts.data(), part.dofs.size(),
                                      simplex::centroid_rule(1), time},
                                     values);
      for (std::size_t k = 0; k < values.size(); ++k)
        constraints.set_inhomogeneity(global(part.dofs[k]), values[k]);
    }
  });
  u.zero_out_ghost_values();
  constraints.distribute<algebra::Vector::Base>(u);
  u.update_ghost_values();
}

template class Discretization<1>;
template class Discretization<2>;
template class Discretization<3>;

std::unique_ptr<DiscretizationBase> make_discretization(grid::Subdomain subdomain, Context &context,
                                                        unsigned int degree) {
  Assert(degree == 1 || degree == 2, dealii::ExcNotImplemented());
  return with_dimension(subdomain.mesh.dimension, [&](auto dim) -> std::unique_ptr<DiscretizationBase> {
    return std::make_unique<Discretization<dim>>(std::move(subdomain), degree, context);
  });
}

std::unique_ptr<DiscretizationBase> make_discretization(grid::Subdomain subdomain, Context &context,
                                                        unsigned int degree,
                                                        const problem::Problem &problem) {
  std::unique_ptr<DiscretizationBase> space = make_discretization(std::move(subdomain), context, degree);
  space->set_problem(problem);
  return space;
}

} // namespace acute
