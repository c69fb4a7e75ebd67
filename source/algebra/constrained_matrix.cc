#include "constrained_matrix.h"

namespace acute::algebra {

ConstrainedMatrix::ConstrainedMatrix(const DofGraph &dofs, const SparseMatrix &matrix, const Mask &fixed_dofs,
                                     const Vector &row_sums)
    : graph(dofs), fixed(fixed_dofs), matrix_(matrix), row_weights_(row_magnitudes(matrix, dofs.partitioner)),
      whole_sums_(dofs.partitioner), free_sums_(dofs.partitioner) {
  AssertDimension(fixed.size(), static_cast<std::size_t>(graph.n_local()));
  const int n = graph.n_owned();
  for (int i = 0; i < n; ++i)
    row_weights_[i] = fixed[i] ? 0 : row_weights_[i];
  const double largest = row_weights_.largest_magnitude();
  scale_ = std::isnormal(largest) ? std::ldexp(1.0, -std::ilogb(largest)) : 1;

  for (int i = 0; i < n; ++i) {
    const double magnitude = row_weights_[i];
    row_weights_[i] = magnitude > 0 ? 1 / (scale_ * magnitude) : 1;
    if (fixed[i])
      continue;
    ++n_free_;
    least_diagonal_ = std::min(least_diagonal_, magnitude > 0 ? matrix.diag_element(i) / magnitude : 0);
    double in_free_columns = 0, in_fixed_columns = 0;
    for (const auto [j, ij] : matrix.row(i))
      (fixed[j] ? in_fixed_columns : in_free_columns) += matrix[ij];
    whole_sums_[i] = row_sums.empty() ? in_free_columns + in_fixed_columns : row_sums[i];
    free_sums_[i] = scale_ * (row_sums.empty() ? in_free_columns : row_sums[i] - in_fixed_columns);
  }
  n_free_ = graph.comm.sum(n_free_);
  least_diagonal_ = graph.comm.min(least_diagonal_);
}

void ConstrainedMatrix::vmult(Vector &y, const Vector &x) const {
  x.update_ghost_values();
  for (int i = 0, n = graph.n_owned(); i < n; ++i) {
    Assert(!fixed[i] || x[i] == 0, dealii::ExcMessage("A correction must vanish at the fixed DoFs."));
    double sum = whole_sums_[i] * x[i];
    for (const auto [j, ij] : matrix_.row(i))
      sum += matrix_[ij] * (x[j] - x[i]);
    y[i] = fixed[i] ? 0 : scale_ * sum;
  }
}

void ConstrainedMatrix::residual(const Vector &b, const Vector &x, Vector &residual,
                                 Vector &magnitudes) const {
  x.update_ghost_values();
  for (int i = 0, n = graph.n_owned(); i < n; ++i) {
    double sum = whole_sums_[i] * x[i], magnitude = 0;
    for (const auto [j, ij] : matrix_.row(i)) {
      sum += matrix_[ij] * (x[j] - x[i]);
      magnitude += std::abs(matrix_[ij] * x[j]);
    }
    residual[i] = fixed[i] ? 0 : b[i] - scale_ * sum;
    magnitudes[i] = fixed[i] ? 0 : std::abs(b[i]) + scale_ * magnitude;
  }
}

} // namespace acute::algebra
