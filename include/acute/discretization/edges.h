// Sums over the edges of the mesh, which is how the schemes move mass without losing any.
#pragma once

#include <acute/discretization/discretization_base.h>

namespace acute::discretization {

/// An edge with an owned end i, and the positions of its two entries.
struct Edge {
  int i, j, ij, ji;
};

/// Calls visit(edge) once for every edge with an owned end. Both ranks visit an edge that joins them.
template <typename Visitor>
void for_each_edge(const DiscretizationBase &space, const Visitor &visit) {
  for (int i = 0; i < space.n_owned(); ++i)
    for (const auto [j, ij] : space.row(i))
      if (j > i)
        visit(Edge{i, j, ij, space.entry(j, i)});
}

/// Adds the edge's part of a graph Laplacian.
inline void add_edge_diffusion(const algebra::DofGraph &graph, const Edge &edge, double weight,
                               algebra::SparseMatrix &matrix) {
  matrix[edge.ij] -= weight;
  matrix[edge.ji] -= weight;
  matrix[graph.diagonal(edge.i)] += weight;
  matrix[graph.diagonal(edge.j)] += weight;
}

} // namespace acute::discretization
