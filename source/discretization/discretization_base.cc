#include <acute/discretization/discretization_base.h>

#include <acute/discretization/boundary.h>
#include <acute/discretization/flow.h>
#include <acute/discretization/points.h>
#include <acute/mesh_data/topology.h>

namespace acute {

DiscretizationBase::DiscretizationBase(grid::Subdomain cells, unsigned int fe_degree, Context &context)
    : DofGraph(context), subdomain(std::move(cells)), degree(fe_degree) {
  grid::orient_cells(subdomain);
  const std::vector<int> &owners = subdomain.cell_owners;
  n_global_cells =
      comm.sum(static_cast<std::uint64_t>(std::count(owners.begin(), owners.end(), comm.rank())));
}

DiscretizationBase::DiscretizationBase(const DiscretizationBase &other)
    : DofGraph(other), subdomain(other.subdomain), n_global_cells(other.n_global_cells), degree(other.degree),
      basis(other.basis), n_global_vertices(other.n_global_vertices), cell_dofs_(other.cell_dofs_),
      vertex_dofs_(other.vertex_dofs_), dof_ends_(other.dof_ends_) {}

void DiscretizationBase::set_cell_dofs(std::vector<Index> cell_dofs) {
  const Index n = partitioner->locally_owned_size() + partitioner->n_ghost_indices();
  const std::size_t per_cell = basis.size();
  AssertDimension(cell_dofs.size(), per_cell * mesh.n_cells());

  // DoFTools::make_sparsity_pattern() leaves out the ghost cells, and takes several times as long.
  const VertexCells around(cell_dofs, per_cell, n);
  std::vector<Index> columns, last_row(n, no_index);
  std::vector<std::size_t> starts{0};
  for (Index i = 0; i < n; ++i) {
    for (const Index *c = around.begin(i); c != around.end(i); ++c)
      for (std::size_t k = 0; k < per_cell; ++k)
        if (const Index j = cell_dofs[*c * per_cell + k]; std::exchange(last_row[j], i) != i)
          columns.push_back(j);
    starts.push_back(columns.size());
  }
  std::vector<dealii::ArrayView<const Index>> rows;
  rows.reserve(n);
  for (Index i = 0; i < n; ++i)
    rows.emplace_back(&columns[starts[i]], starts[i + 1] - starts[i]);
  sparsity.copy_from(n, n, rows.begin(), rows.end());

  std::vector<Index> vertex_dofs(mesh.n_vertices());
  for (Index c = 0; c < mesh.n_cells(); ++c)
    for (int i = 0; i <= mesh.dimension; ++i)
      vertex_dofs[mesh.cell(c)[i]] = cell_dofs[c * per_cell + i];
  n_global_vertices =
      comm.sum(static_cast<std::uint64_t>(std::count_if(vertex_dofs.begin(), vertex_dofs.end(), [&](Index i) {
        return i < partitioner->locally_owned_size();
      })));
  if (degree == 1)
    return grid::renumber_vertices(subdomain, vertex_dofs);

  dof_ends_.resize(n);
  for (std::size_t k = 0; k < cell_dofs.size(); ++k) {
    const auto [i, j] = basis.corners[k % per_cell];
    dof_ends_[cell_dofs[k]] = {mesh.cell(k / per_cell)[i], mesh.cell(k / per_cell)[j]};
  }
  cell_dofs_ = std::move(cell_dofs);
  vertex_dofs_ = std::move(vertex_dofs);
}

void DiscretizationBase::set_conditions(const problem::Problem &new_problem) {
  problem = &new_problem;
  boundary = discretization::divide_boundary(*this);
  points = discretization::place_points(*this);
  accounts = {discretization::name_faces(*this, boundary), points.size()};
  make_constraints();
}

void DiscretizationBase::set_problem(const problem::Problem &new_problem) {
  other_species.clear();
  std::shared_ptr<discretization::FlowSolver> common;
  for (std::size_t s = 0; s < new_problem.n_species(); ++s) {
    DiscretizationBase &own = s == 0 ? *this : *other_species.emplace_back(twin());
    own.set_conditions(new_problem.species(s));
    if (own.problem->flow && !common)
      common = std::make_shared<discretization::FlowSolver>(own);
    own.flow_solver = own.problem->flow ? common : nullptr;
    if (own.flow_solver)
      common->serve(own.subdomain.mesh);
  }
}

std::shared_ptr<const discretization::Flow> DiscretizationBase::flow_at(const problem::When &when) const {
  return flow_solver ? flow_solver->at(when) : nullptr;
}

algebra::Position DiscretizationBase::position(int i) const {
  const auto [a, b] = ends_of(i);
  algebra::Position x{};
  for (int k = 0; k < mesh.dimension; ++k)
    x[k] = 0.5 * (mesh.vertex(a)[k] + mesh.vertex(b)[k]);
  return x;
}

} // namespace acute
