#include <acute/discretization/dilution.h>

#include <acute/base/dimension.h>
#include <acute/problem/cell_values.h>

namespace acute::discretization {
namespace {

/// Negative recharge takes u along, and so changes nothing.
void dilute_by_recharge(const DiscretizationBase &space, const When &when, std::vector<Dilution> &cells) {
  const Mesh &mesh = space.mesh;
  const std::vector<const problem::Material *> materials = space.problem->materials_by_label(mesh);
  const simplex::Rule &rule = space.basis.assembly_rule(mesh.dimension);
  std::vector<double> rates, values;
  for (Index c = 0; c < mesh.n_cells(); ++c) {
    const problem::Material &material = *materials[mesh.cell_labels[c]];
    if (material.recharge.is_zero())
      continue;
    const problem::QuadraturePoints points{mesh, mesh.dimension + 1, mesh.cell(c), &c, 1, rule, when};
    material.recharge.evaluate(points, rates);
    material.recharge_value.evaluate(points, values);
    for (unsigned int q = 0; q < rule.size(); ++q) {
      const double rate = rule.weights[q] * std::max(rates[q], 0.0);
      cells[c] = {cells[c].rate + rate, cells[c].source + rate * values[q]};
    }
  }
}

} // namespace

std::vector<Dilution> recharge_dilutions(const DiscretizationBase &space, const When &when) {
  std::vector<Dilution> cells(space.mesh.n_cells());
  if (space.problem->flow)
    space.comm.collectively([&] { dilute_by_recharge(space, when, cells); });
  return cells;
}

std::vector<Dilution> cell_dilutions(const DiscretizationBase &space, const Terms &terms) {
  std::vector<Dilution> cells = recharge_dilutions(space, terms.when);
  if (space.problem->is_conservative && !space.problem->flow && terms.has_divergence)
    space.comm.collectively([&] {
      with_dimension(space.mesh.dimension, [&](auto dim) {
        problem::CellEvaluator<dim> evaluator(space.mesh, *space.problem, terms.when, problem::velocity);
        for (Index c = 0; c < cells.size(); ++c)
          cells[c].rate = evaluator.on(c).divergence;
      });
    });
  return cells;
}

} // namespace acute::discretization
