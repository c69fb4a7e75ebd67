#include "prolongator.h"

#include <algorithm>
#include <cmath>

namespace acute::algebra {

SparseRows tentative_prolongator(const Aggregates &aggregates) {
  SparseRows rows;
  rows.reserve(aggregates.of_row.size(), aggregates.of_row.size());
  for (const int number : aggregates.of_row) {
    if (number != Aggregates::none)
      rows.add(number, 1);
    rows.end_row();
  }
  return rows;
}

SparseRows jacobi_step(const LevelMatrix &matrix, double threshold, int step, int n_steps) {
  // The reciprocal roots of the best polynomial. A row's norm overestimates the largest eigenvalue, which in
  // a single step a damping above the usual 4/3 makes up for.
  const double damping = n_steps == 1 ? 1.5 : std::pow(std::sin(M_PI * step / (2 * n_steps + 1)), -2);
  SparseRows rows;
  rows.reserve(matrix.n_rows(), matrix.n_couplings() + matrix.n_rows());
  for (int i = 0; i < matrix.n_rows(); ++i) {
    double diagonal = 1, kept = 0;
    matrix.for_each_coupling(i, [&](int j, double ratio) {
      if (-ratio < threshold) {
        diagonal += ratio;
      } else {
        rows.add(j, ratio);
        kept -= ratio;
      }
    });
    const double omega = damping / std::max(2.0, std::abs(diagonal) + kept);
    for (std::size_t k = rows.starts.back(); k < rows.values.size(); ++k)
      rows.values[k] *= -omega;
    rows.add(i, 1 - omega * diagonal);
    rows.end_row();
  }
  return rows;
}

} // namespace acute::algebra
