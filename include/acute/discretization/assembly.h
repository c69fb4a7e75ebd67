// Galerkin's terms and load, from the problem that the space has been given. These are collective, and throw
// an InputError for a bad coefficient.
#pragma once

#include <acute/discretization/terms.h>

namespace acute::discretization {

/// How the integrals over cells are computed. Closed forms exist for degree 1 only, and give the same as
/// quadrature with FEValues in a fraction of its time.
enum class Integration { closed_form_if_linear, quadrature };

/// Warns where the coefficients leave the theory's assumptions.
Terms assemble_terms(const DiscretizationBase &space, const When &when, bool with_mass,
                     Integration integration = Integration::closed_form_if_linear);

/// The source, the boundary fluxes, the points, and what water brings in.
Load assemble_load(const DiscretizationBase &space, const When &when,
                   Integration integration = Integration::closed_form_if_linear);

/// The initial value at the nodes, with the Dirichlet values.
Vector initial_nodal_values(const DiscretizationBase &space);

/// InputError if a connected piece of the mesh has no Dirichlet vertex, no reaction and no water passing
/// through, so that a steady solution is not unique.
void check_uniqueness(const DiscretizationBase &space, const Terms &terms);

/// Where the entries of a linear cell's local matrix go in the sparsity pattern.
template <int dim>
class CellPositions {
public:
  CellPositions(const algebra::DofGraph &graph, const Index *vertices) {
    for (int i = 0; i <= dim; ++i) {
      const algebra::Row row = graph.row(static_cast<int>(vertices[i]));
      for (int j = 0; j <= dim; ++j)
        positions_[i][j] = row.position(static_cast<int>(vertices[j]));
    }
  }

  int operator()(int i, int j) const { return positions_[i][j]; }

  void add(const simplex::LocalMatrix<dim> &local, double factor, SparseMatrix &matrix) const {
    for (int i = 0; i <= dim; ++i)
      for (int j = 0; j <= dim; ++j)
        matrix[positions_[i][j]] += factor * local[i][j];
  }

private:
  std::array<std::array<int, dim + 1>, dim + 1> positions_;
};

} // namespace acute::discretization
