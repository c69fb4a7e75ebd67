#include <acute/certificate/matrix_properties.h>

namespace acute::certificate {
namespace {

/// From every free DoF, a path of entries leads to a fixed DoF or to a row sum that is not zero.
bool is_anchored(const algebra::LinearSystem &system) {
  const algebra::DofGraph &graph = system.graph;
  const algebra::SparseMatrix &left = system.left();
  // What rounding leaves of terms that cancel is no link.
  const auto is_link = [&](int i, int j) {
    const int ij = graph.entry(i, j);
    return std::abs(left[ij]) >
           algebra::entry_tolerance * std::max(system.size_of_terms(ij), std::abs(left[graph.entry(j, i)]));
  };
  // One pass in the order of the rows anchors nearly all, and spares the search its jumps through memory.
  algebra::Mask anchored = graph.fixed;
  const algebra::Vector &row_sums = system.left_row_sums();
  for (int i = 0; i < graph.n_owned(); ++i) {
    anchored[i] = anchored[i] || row_sums[i] != 0;
    for (const auto [j, ij] : graph.row(i))
      anchored[i] = anchored[i] || (anchored[j] && is_link(i, j));
  }
  graph.mark_all_that_reach(is_link, anchored);
  return graph.comm.all(
      std::all_of(anchored.begin(), anchored.begin() + graph.n_owned(), [](char flag) { return flag; }));
}

/// Rung 3 by columns, for a matrix without positive entries off its diagonal. No column may have a negative
/// sum over the free rows, and from each a path of entries must lead to one whose sum is positive. Row sums
/// that are all positive will do too.
bool keeps_sign(const algebra::LinearSystem &system) {
  const algebra::DofGraph &graph = system.graph;
  const algebra::SparseMatrix &left = system.left();
  // The diagonal entry of a vertex that nothing leaves is all rounding, and so is no measure.
  const algebra::Vector sizes = algebra::row_magnitudes(left, graph.partitioner);
  algebra::Mask drains = graph.fixed;
  bool has_dominant_rows = true, has_dominant_columns = true;
  for (int j = 0; j < graph.n_owned(); ++j)
    if (!graph.fixed[j]) {
      double sum = system.left_column_sums()[j];
      for (const auto [i, ji] : graph.row(j))
        sum -= graph.fixed[i] ? left[graph.entry(i, j)] : 0;
      drains[j] = sum > algebra::entry_tolerance * sizes[j];
      has_dominant_columns = has_dominant_columns && sum >= 0;
      has_dominant_rows = has_dominant_rows && system.left_row_sums()[j] > 0;
    }
  graph.mark_all_that_reach(
      [&](int j, int i) {
        return !graph.fixed[i] && -left[graph.entry(i, j)] > algebra::entry_tolerance * sizes[j];
      },
      drains);
  const bool all_drain =
      std::all_of(drains.begin(), drains.begin() + graph.n_owned(), [](char flag) { return flag; });
  return graph.comm.all(has_dominant_rows) || graph.comm.all(has_dominant_columns && all_drain);
}

} // namespace

MatrixProperties check_matrix(const algebra::LinearSystem &system) {
  const algebra::DofGraph &graph = system.graph;
  const algebra::SparseMatrix &left = system.left(), &right = system.right();
  const algebra::Vector magnitudes = algebra::row_magnitudes(left, graph.partitioner);
  const bool has_right = !right.empty();
  MatrixProperties result;
  result.row_sums = system.row_sums().local_values();
  result.largest_off_diagonals.resize(graph.n_local(), 0.0);
  for (int i = 0; i < graph.n_owned(); ++i) {
    if (graph.fixed[i])
      continue;
    result.negative_row_sums += result.row_sums[i] < -algebra::entry_tolerance * magnitudes[i];
    result.has_negative_row_sum |= system.least_row_sum(i) < 0;
    for (const auto [j, ij] : graph.row(i)) {
      result.negative_right_entries += has_right && right[ij] < 0;
      if (j != i && left[ij] > 0) {
        ++result.positive_off_diagonals;
        result.largest_off_diagonals[i] = std::max(result.largest_off_diagonals[i], left[ij] / magnitudes[i]);
      }
    }
  }
  graph.update_ghosts(result.largest_off_diagonals);
  for (std::uint64_t *count :
       {&result.positive_off_diagonals, &result.negative_row_sums, &result.negative_right_entries})
    *count = graph.comm.sum(*count);
  result.has_negative_row_sum = graph.comm.any(result.has_negative_row_sum) && !system.keeps_only_sign();
  result.is_anchored = is_anchored(system);
  result.m_matrix = result.positive_off_diagonals == 0 && result.negative_right_entries == 0 &&
                    !result.has_negative_row_sum && result.is_anchored &&
                    (!system.keeps_only_sign() || keeps_sign(system));
  return result;
}

} // namespace acute::certificate
