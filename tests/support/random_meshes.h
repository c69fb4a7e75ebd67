// Seeded random meshes, made on rank 0 and then distributed like a file's.
#pragma once

#include <acute/base/text.h>
#include <acute/grid/distribute.h>
#include <support/cases.h>
#include <support/random_cells.h>

#include <numeric>

namespace acute::testing {

/// The case's box on rank 0, with each interior vertex moved by up to `amount` on every axis.
inline Mesh distorted(const simulation::Case &loaded, double amount, unsigned int seed) {
  Mesh mesh = discretization::gather(*loaded.space);
  mesh.dimension = loaded.space->mesh.dimension;
  RandomCells<1> random(seed);
  for (Index v = 0; v < mesh.n_vertices(); ++v)
    if (std::find(mesh.faces.begin(), mesh.faces.end(), v) == mesh.faces.end())
      for (int k = 0; k < mesh.dimension; ++k)
        mesh.coordinates[v * mesh.dimension + k] += random.uniform(-amount, amount);
  return mesh;
}

/// With its vertices, cells and corners in another order.
inline Mesh renumbered(const Mesh &mesh, unsigned int seed) {
  std::mt19937 random(seed);
  std::vector<Index> vertices(mesh.n_vertices()), cells(mesh.n_cells());
  for (std::vector<Index> *order : {&vertices, &cells}) {
    std::iota(order->begin(), order->end(), 0);
    std::shuffle(order->begin(), order->end(), random);
  }
  Mesh result = mesh;
  const int dim = mesh.dimension;
  for (Index v = 0; v < mesh.n_vertices(); ++v)
    std::copy_n(mesh.vertex(v), dim, &result.coordinates[vertices[v] * dim]);
  for (Index c = 0; c < mesh.n_cells(); ++c) {
    Index *corners = &result.cells[cells[c] * (dim + 1)];
    std::transform(mesh.cell(c), mesh.cell(c + 1), corners, [&](Index v) { return vertices[v]; });
    std::shuffle(corners, corners + dim + 1, random);
    result.cell_labels[cells[c]] = mesh.cell_labels[c];
  }
  for (Index &v : result.faces)
    v = vertices[v];
  return result;
}

inline simulation::Case on_mesh(const simulation::Case &loaded, const Mesh &mesh) {
  return {loaded.settings,
          loaded.problem,
          make_discretization(grid::distribute(mesh, "test", *context), *context),
          {}};
}

/// As the value of a key.
template <std::size_t n>
std::string components(const std::array<double, n> &vector, double factor = 1) {
  std::vector<std::string> parts(n);
  std::transform(vector.begin(), vector.end(), parts.begin(),
                 [&](double x) { return exact_text(factor * x); });
  return join(parts, ";");
}

template <std::size_t n>
std::string components(const std::array<std::array<double, n>, n> &tensor) {
  std::vector<std::string> rows(n);
  std::transform(tensor.begin(), tensor.end(), rows.begin(), [](const auto &row) { return components(row); });
  return join(rows, ";");
}

} // namespace acute::testing
