#include "dense_flow.h"

namespace acute::testing {

DenseFlow::DenseFlow(const RandomProblem &problem) {
  const Mesh &mesh = problem.mesh;
  const int dim = problem.dimension;
  const simplex::Rule &rule = simplex::assembly_rule(dim);
  DenseMatrix matrix = zeros(mesh.n_vertices());
  DenseVector load(matrix.size(), 0);
  // Per cell and corner j, the mean of K grad phi_j.
  std::vector<DenseMatrix> fluxes(mesh.n_cells(), DenseMatrix(dim + 1, DenseVector(dim, 0)));
  for (Index c = 0; c < mesh.n_cells(); ++c) {
    const Cell cell(mesh, c);
    for (unsigned int q = 0; q < rule.size(); ++q) {
      const RandomProblem::Zone &zone =
          problem.zone_at(position(mesh, cell.vertices, dim + 1, rule.points[q]));
      for (int j = 0; j <= dim; ++j) {
        load[cell.vertices[j]] += cell.volume * rule.weights[q] * rule.points[q][j] * zone.recharge;
        for (int k = 0; k < dim; ++k)
          fluxes[c][j][k] += rule.weights[q] * cell.slope_along(j, zone.conductivity[k]);
      }
    }
    for (int i = 0; i <= dim; ++i)
      for (int j = 0; j <= dim; ++j)
        matrix[cell.vertices[i]][cell.vertices[j]] += cell.volume * cell.slope_along(i, fluxes[c][j]);
  }
  for (const RandomProblem::Well &well : problem.wells)
    for (const auto &[i, phi] : shapes_at(mesh, well.location))
      load[i] += phi * well.rate;
  std::map<Index, Real> heads;
  for_each_face(problem, [&](const RandomProblem::Side &side, const Index *face) {
    for (int i = 0; i < dim; ++i)
      if (side.head)
        heads[face[i]] = (*side.head)(position(mesh, face + i, 1, {1}));
      else
        load[face[i]] += measure(mesh, face) / dim * side.water_flux;
  });
  heads.try_emplace(heads.empty() ? 0 : heads.begin()->first, 0);

  // Rounding must not give still water a direction, which streamline diffusion would follow.
  const bool is_still = std::all_of(load.begin(), load.end(), [](Real rate) { return rate == 0; }) &&
                        std::all_of(heads.begin(), heads.end(),
                                    [&](const auto &head) { return head.second == heads.begin()->second; });

  DenseMatrix inverse = matrix;
  DenseVector right = load, head(load.size(), 0);
  for (const auto &[i, value] : heads) {
    inverse[i].assign(load.size(), 0);
    inverse[i][i] = 1;
    right[i] = value;
  }
  invert(inverse);
  for (std::size_t i = 0; i < head.size(); ++i)
    head[i] = std::inner_product(right.begin(), right.end(), inverse[i].begin(), Real{0});
  for (std::size_t i = 0; i < head.size(); ++i)
    inflow.push_back(std::inner_product(head.begin(), head.end(), matrix[i].begin(), -load[i]));
  velocity.assign(mesh.n_cells(), DenseVector(dim, 0));
  for (Index c = 0; c < mesh.n_cells(); ++c)
    for (int j = 1; j <= dim; ++j) {
      const Real rise = head[mesh.cell(c)[j]] - head[mesh.cell(c)[0]];
      for (int k = 0; k < dim && !is_still; ++k)
        velocity[c][k] -= fluxes[c][j][k] * rise;
    }
}

} // namespace acute::testing
