#include "nodal_solver.h"

#include <deal.II/lac/full_matrix.h>
#include <deal.II/lac/householder.h>
#include <deal.II/lac/vector.h>

namespace acute::simulation {
namespace {

constexpr int most_nodal_iterations = 40;

/// Newton's step at a node. The rows of fixed unknowns are those of the identity.
dealii::Vector<double> nodal_step(const NodalEquations &equations, int node,
                                  const NodalEquations::Table &slopes, const NodalEquations::Table &misses) {
  const std::size_t n = equations.unknowns.size();
  dealii::FullMatrix<double> matrix(n, n);
  dealii::Vector<double> rhs(n), step(n);
  for (std::size_t k = 0; k < n; ++k) {
    const bool is_fixed = (*equations.unknowns[k].fixed)[node] != 0;
    double size = 0;
    for (std::size_t l = 0; l < n; ++l) {
      matrix(k, l) = is_fixed || (*equations.unknowns[l].fixed)[node] != 0 ? static_cast<double>(k == l)
                                                                           : slopes[k * n + l][node];
      size += std::abs(matrix(k, l));
    }
    for (std::size_t l = 0; l < n; ++l)
      matrix(k, l) /= size;
    rhs[k] = misses[k][node] / size;
  }
  dealii::Householder<double>(matrix).least_squares(step, rhs);
  return step;
}

} // namespace

void NodalEquations::move(std::size_t k, int node, double value) const {
  double &now = unknowns[k].values[node];
  const double from = now;
  now = value;
  for (const double end : {unknowns[k].range.lower, unknowns[k].range.upper})
    if ((from < end && end < now) || (now < end && end < from))
      now = end;
}

void NodalEquations::solve(std::vector<int> nodes, const Table &targets, const Table &tolerances) const {
  const std::size_t n = unknowns.size();
  std::vector<discretization::Range> brackets(n == 1 ? targets[0].size() : 0, {-HUGE_VAL, HUGE_VAL});
  const auto drop = [&](const auto &is_done) {
    nodes.erase(std::remove_if(nodes.begin(), nodes.end(), is_done), nodes.end());
  };
  for (int iteration = 0; iteration < most_nodal_iterations && !nodes.empty(); ++iteration) {
    Table misses = evaluate(nodes);
    drop([&](int i) {
      bool is_solved = true;
      for (std::size_t k = 0; k < n; ++k) {
        misses[k][i] = (*unknowns[k].fixed)[i] != 0 ? 0 : targets[k][i] - misses[k][i];
        is_solved = is_solved && !(std::abs(misses[k][i]) > tolerances[k][i]);
      }
      return is_solved;
    });
    const Table slopes = differentiate(nodes);
    drop([&](int i) {
      if (n > 1) {
        const dealii::Vector<double> step = nodal_step(*this, i, slopes, misses);
        const bool is_finite =
            std::all_of(step.begin(), step.end(), [](double part) { return std::isfinite(part); });
        for (std::size_t k = 0; k < n && is_finite; ++k)
          if ((*unknowns[k].fixed)[i] == 0)
            move(k, i, unknowns[k].values[i] + step[k]);
        return !is_finite;
      }
      const double value = unknowns[0].values[i], next = value + misses[0][i] / slopes[0][i];
      if (!(slopes[0][i] > 0) || !std::isfinite(next))
        return true;
      discretization::Range &bracket = brackets[i];
      (misses[0][i] > 0 ? bracket.lower : bracket.upper) = value;
      move(0, i,
           next == value || (bracket.lower < next && next < bracket.upper)
               ? next
               : (bracket.lower + bracket.upper) / 2);
      return unknowns[0].values[i] == value;
    });
  }
}

} // namespace acute::simulation
