#include <acute/schemes/edge_form.h>

#include <acute/schemes/upwind.h>

namespace acute::schemes {
namespace {

/// The column sums of R. Those of the diffusion are zero, and would only add rounding errors.
Vector column_sums(const DiscretizationBase &space, const StepOperator &step) {
  Vector sums = space.zero_vector();
  if (step.step().is_steady())
    return sums;
  const double explicit_part = 1 - step.step().theta;
  const SparseMatrix &convection = step.before().convection;
  sums = step.right_mass_sums();
  for (int i = 0; i < space.n_owned(); ++i) {
    double outflow = step.before().reaction_sums[i];
    if (!convection.empty())
      for (const auto [j, ij] : space.row(i))
        outflow += convection[space.entry(j, i)];
    sums[i] = sums[i] / step.step().size - explicit_part * outflow;
  }
  sums.update_ghost_values();
  return sums;
}

/// A term's entry in a, where the new time weighs theta.
double entry(const StepOperator &step, SparseMatrix discretization::Terms::*term, int position) {
  const auto at = [&](const discretization::Terms &terms) { return (terms.*term).entry_or_zero(position); };
  if (step.step().is_steady())
    return at(step.now());
  return step.step().theta * at(step.now()) + (1 - step.step().theta) * at(step.before());
}

} // namespace

EdgeForm::EdgeForm(const DiscretizationBase &on, const StepOperator &step)
    : space(on), right(step.right()), storage(column_sums(on, step)), sums(step.row_sums()) {
  using discretization::Terms;
  for (int i = 0; i < sums.n_local(); ++i)
    sums[i] += storage[i];
  const double theta = step.step().theta;
  matrix = algebra::combination({{theta, &step.now().stiffness}, {1 - theta, &step.before().stiffness}});
  if (const double size = step.step().size; differences_storage(space, step.step()))
    matrix =
        algebra::combination({{1, &matrix}, {1 / size, &step.now().mass}, {-1 / size, &step.before().mass}});
  for (int i = 0; i < space.n_owned(); ++i)
    matrix.diag_element(i) += storage[i];

  row_sizes = space.zero_vector();
  algebra::add_absolute_product(matrix, Vector(space.partitioner, 0.5), row_sizes);
  discretization::for_each_edge(space, [&](const Edge &edge) {
    const auto excess = [&](int row, int position) {
      return space.fixed[row] == 0 ? std::max(0.0, matrix[position]) : 0;
    };
    const LimitedEdge limited{edge, excess(edge.i, edge.ij), excess(edge.j, edge.ji),
                              upwind_weight(entry(step, &Terms::diffusion, edge.ij),
                                            entry(step, &Terms::convection, edge.ij),
                                            entry(step, &Terms::convection, edge.ji))};
    const double weight = limited.full_diffusion() + time_weight(edge);
    if (weight > 0)
      edges.push_back(limited);
    row_sizes[edge.i] += weight;
    row_sizes[edge.j] += weight;
  });
  row_sizes.update_ghost_values();
}

Vector EdgeForm::rhs(const Vector &load, const Vector &before) const {
  Vector result = load;
  for (int i = 0; i < before.n_local(); ++i)
    result[i] += storage[i] * before[i];
  result.update_ghost_values();
  return result;
}

SparseMatrix EdgeForm::low_order_matrix() const {
  SparseMatrix result = matrix;
  for (const LimitedEdge &edge : edges)
    add_edge_diffusion(space, edge, edge.full_diffusion(), result);
  return result;
}

} // namespace acute::schemes
