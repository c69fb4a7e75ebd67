#include <acute/certificate/matrix_properties.h>

#include <acute/algebra/reachability.h>
#include <acute/base/dimension.h>
#include <acute/base/mpi.h>
#include <acute/discretization/assembly.h>

namespace acute::certificate {
namespace {

using algebra::Entries;
using algebra::Vector;
using discretization::Space;
using discretization::StepOperator;
using discretization::Terms;

double at(const Entries &matrix, int k) {
  return matrix.empty() ? 0 : matrix[k];
}

void charge(const StepOperator &step_operator, int k, double threshold, MatrixProperties &result) {
  const Terms &terms = step_operator.now();
  const double theta = step_operator.step().theta;
  const double diffusion = theta * terms.diffusion[k], convection = theta * at(terms.convection, k),
               reaction = theta * at(terms.reaction, k);
  // Refining by s divides convection by s and reaction by s^2, beside diffusion.
  const auto refinement = [&] {
    if (diffusion >= -threshold)
      return HUGE_VAL;
    const double half = convection / (-2 * diffusion);
    return half + std::sqrt(std::max(0.0, half * half - reaction / diffusion));
  };
  if (diffusion > threshold) {
    ++result.causes.mesh;
  } else if (diffusion + convection > threshold) {
    ++result.causes.convection;
    result.refinement_for_convection = std::max(result.refinement_for_convection, refinement());
  } else if (step_operator.step().is_steady() || diffusion + convection + reaction > threshold) {
    ++result.causes.reaction;
    result.refinement_for_reaction = std::max(result.refinement_for_reaction, refinement());
  } else {
    ++result.causes.time_step;
  }
}

/// A positive entry that passes as zero beside a row's strongest coupling may still outweigh its weak
/// ones. So each is held against the scale of its own rounding error too: the sum of |K| |q_i|_D |q_j|_D
/// over its cells, and its other terms.
template <int dim>
bool has_hidden_entry(const Space &space, const StepOperator &step_operator) {
  const Terms &terms = step_operator.now();
  Entries scales(space.pattern.size(), 0.0);
  for (Index c = 0; c < space.mesh.n_cells(); ++c) {
    const simplex::Corners<dim> corners = space.mesh.corners<dim>(space.mesh.cell(c));
    const simplex::Geometry<dim> cell = simplex::geometry<dim>(corners);
    const simplex::CoefficientNorms<dim> norms = terms.cell_norms->get<dim>(c);
    const simplex::LocalMatrix<dim> local = simplex::diffusion_matrix<dim>(cell, norms.diffusion);
    double scale = 0;
    for (int i = 0; i <= dim; ++i)
      scale += local[i][i] + cell.volume * (norms.speed * simplex::norm(cell.gradients[i]) + norms.reaction);
    const discretization::CellPositions<dim> positions(space.pattern, space.mesh.cell(c));
    for (int i = 0; i <= dim; ++i)
      for (int j = 0; j <= dim; ++j)
        scales[positions(i, j)] += scale;
  }
  // Rows are short, so a row's largest entry is within a few times of these scales unless D jumps.
  constexpr double allowance = 10 * entry_tolerance;
  for (int i = 0; i < space.n_owned(); ++i)
    for (int k = space.pattern.starts[i]; k < space.pattern.starts[i + 1] && !space.fixed[i]; ++k)
      if (space.pattern.columns[k] != i && step_operator.left()[k] > allowance * scales[k])
        return true;
  return false;
}

/// From every free vertex, a path of negative entries leads to a Dirichlet vertex or a positive row sum.
bool is_weakly_chained(const Space &space, const Entries &matrix, const Vector &magnitudes,
                       const Vector &row_sums) {
  algebra::Mask anchored = space.fixed;
  const algebra::Pattern &pattern = space.pattern;
  const auto is_negative = [&](int i, int k) { return matrix[k] < -entry_tolerance * magnitudes[i]; };
  // One pass in the order of the rows anchors nearly all, and spares the search its jumps through memory.
  for (int i = 0; i < space.n_owned(); ++i) {
    anchored[i] = anchored[i] || row_sums[i] > 0;
    for (int k = pattern.starts[i]; k < pattern.starts[i + 1] && !anchored[i]; ++k)
      anchored[i] = anchored[pattern.columns[k]] && is_negative(i, k);
  }
  algebra::mark_all_that_reach(
      space.layout, pattern, [&](int i, int j) { return is_negative(i, pattern.find(i, j)); }, anchored);
  return mpi::all(
      std::all_of(anchored.begin(), anchored.begin() + space.n_owned(), [](char flag) { return flag; }));
}

} // namespace

MatrixProperties check_matrix(const Space &space, const StepOperator &step_operator) {
  const algebra::Pattern &pattern = space.pattern;
  const Entries &left = step_operator.left(), &right = step_operator.right();
  const discretization::TimeStep &step = step_operator.step();
  const Vector magnitudes = algebra::row_magnitudes(pattern, left, space.n_owned());
  MatrixProperties result;
  result.row_sums = step_operator.row_sums();
  result.largest_off_diagonals = space.zero_vector();

  bool has_faint_entry = false;
  for (int i = 0; i < space.n_owned(); ++i) {
    if (space.fixed[i])
      continue;
    const double threshold = entry_tolerance * magnitudes[i];
    result.negative_row_sums += result.row_sums[i] < -threshold;
    result.has_negative_row_sum |= std::min(step_operator.now().reaction_sums[i], result.row_sums[i]) < 0;
    for (int k = pattern.starts[i]; k < pattern.starts[i + 1]; ++k) {
      const bool on_diagonal = pattern.columns[k] == i;
      if (at(right, k) < -threshold) {
        ++result.negative_right_entries;
        result.causes.time_step += on_diagonal;
      }
      if (on_diagonal || left[k] <= 0)
        continue;
      has_faint_entry = true;
      if (left[k] > threshold) {
        ++result.positive_off_diagonals;
        result.largest_off_diagonals[i] = std::max(result.largest_off_diagonals[i], left[k] / magnitudes[i]);
        charge(step_operator, k, threshold, result);
      }
    }
  }
  space.layout.update_ghosts(result.largest_off_diagonals);
  for (std::uint64_t *count :
       {&result.positive_off_diagonals, &result.negative_row_sums, &result.negative_right_entries,
        &result.causes.mesh, &result.causes.convection, &result.causes.reaction, &result.causes.time_step})
    *count = mpi::sum(*count);
  result.has_negative_row_sum = mpi::any(result.has_negative_row_sum);
  result.refinement_for_convection = mpi::max(result.refinement_for_convection);
  result.refinement_for_reaction = mpi::max(result.refinement_for_reaction);
  if (result.positive_off_diagonals > 0 || result.negative_right_entries > 0 || result.has_negative_row_sum)
    return result;

  result.has_hidden_positive_entry =
      mpi::any(has_faint_entry && with_dimension(space.mesh.dimension, [&](auto dim) {
                 return has_hidden_entry<dim>(space, step_operator);
               }));
  // The mass makes every row sum of a step positive.
  result.m_matrix = !result.has_hidden_positive_entry &&
                    (!step.is_steady() || is_weakly_chained(space, left, magnitudes, result.row_sums));
  return result;
}

} // namespace acute::certificate
