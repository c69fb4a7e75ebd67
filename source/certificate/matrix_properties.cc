#include <acute/certificate/matrix_properties.h>

#include <acute/algebra/reachability.h>

#include <acute/base/mpi.h>
#include <acute/discretization/negligible_entries.h>

namespace acute::certificate {
namespace {

using algebra::Entries;
using algebra::Vector;
using discretization::entry_tolerance;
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

/// From every free vertex, a path of entries leads to a Dirichlet vertex or a row sum that is not zero.
bool is_anchored(const Space &space, const StepOperator &step_operator) {
  algebra::Mask anchored = space.fixed;
  const algebra::Pattern &pattern = space.pattern;
  const Vector &row_sums = step_operator.left_row_sums();
  const Entries &left = step_operator.left(), &diffusion = step_operator.now().diffusion;
  // What rounding leaves of terms that cancel is no link.
  const auto is_link = [&](int i, int j) {
    const int ij = pattern.find(i, j);
    return std::abs(left[ij]) >
           entry_tolerance * std::max(step_operator.step().theta * std::abs(diffusion[ij]),
                                      std::abs(left[pattern.find(j, i)]));
  };
  // One pass in the order of the rows anchors nearly all, and spares the search its jumps through memory.
  for (int i = 0; i < space.n_owned(); ++i) {
    anchored[i] = anchored[i] || row_sums[i] != 0;
    for (int k = pattern.starts[i]; k < pattern.starts[i + 1] && !anchored[i]; ++k)
      anchored[i] = anchored[pattern.columns[k]] && is_link(i, pattern.columns[k]);
  }
  algebra::mark_all_that_reach(space.layout, pattern, is_link, anchored);
  return mpi::all(
      std::all_of(anchored.begin(), anchored.begin() + space.n_owned(), [](char flag) { return flag; }));
}

} // namespace

MatrixProperties check_matrix(const Space &space, const StepOperator &step_operator) {
  const algebra::Pattern &pattern = space.pattern;
  const Entries &left = step_operator.left(), &right = step_operator.right();

  const Vector magnitudes = algebra::row_magnitudes(pattern, left, space.n_owned());
  MatrixProperties result;
  result.row_sums = step_operator.row_sums();
  result.largest_off_diagonals = space.zero_vector();

  for (int i = 0; i < space.n_owned(); ++i) {
    if (space.fixed[i])
      continue;
    const double threshold = entry_tolerance * magnitudes[i];
    result.negative_row_sums += result.row_sums[i] < -threshold;
    result.has_negative_row_sum |= std::min(step_operator.now().reaction_sums[i], result.row_sums[i]) < 0;
    for (int k = pattern.starts[i]; k < pattern.starts[i + 1]; ++k) {
      const bool on_diagonal = pattern.columns[k] == i;
      if (at(right, k) < 0) {
        ++result.negative_right_entries;
        result.causes.time_step += on_diagonal;
      }
      if (on_diagonal || left[k] <= 0)
        continue;
      ++result.positive_off_diagonals;
      result.largest_off_diagonals[i] = std::max(result.largest_off_diagonals[i], left[k] / magnitudes[i]);
      // A term's rounding error is no cause, unless it makes up most of the entry.
      charge(step_operator, k, std::min(threshold, 0.25 * left[k]), result);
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
  result.is_anchored = is_anchored(space, step_operator);
  result.m_matrix = result.positive_off_diagonals == 0 && result.negative_right_entries == 0 &&
                    !result.has_negative_row_sum && result.is_anchored;
  return result;
}

} // namespace acute::certificate
