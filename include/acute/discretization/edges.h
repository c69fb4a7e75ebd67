// Sums over the edges of the mesh, which is how the schemes move mass without losing any.
#pragma once

#include <acute/discretization/space.h>

namespace acute::discretization {

/// An edge with an own end i, and the positions of its two entries.
struct Edge {
  int i, j, ij, ji;
};

/// Calls visit(edge) once for every edge with an own end. Both ranks visit an edge that joins them.
template <typename Visitor>
void for_each_edge(const Space &space, const Visitor &visit) {
  const algebra::Pattern &pattern = space.pattern;
  for (int i = 0; i < space.n_owned(); ++i)
    for (int ij = pattern.starts[i]; ij < pattern.starts[i + 1]; ++ij)
      if (const int j = pattern.columns[ij]; j > i)
        visit(Edge{i, j, ij, pattern.find(j, i)});
}

/// Adds the edge's part of a graph Laplacian.
inline void add_edge_diffusion(const algebra::Pattern &pattern, const Edge &edge, double weight,
                               algebra::Entries &matrix) {
  matrix[edge.ij] -= weight;
  matrix[edge.ji] -= weight;
  matrix[pattern.find(edge.i, edge.i)] += weight;
  matrix[pattern.find(edge.j, edge.j)] += weight;
}

} // namespace acute::discretization
