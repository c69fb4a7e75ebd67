#include "level_matrix.h"

#include <algorithm>

namespace acute::algebra {

LevelMatrix::LevelMatrix(int n_rows, int n_ghosts, std::size_t expected_entries, const RowReader &read,
                         Exchange exchange)
    : n_rows_(n_rows), exchange_(std::move(exchange)), diagonal_(n_rows + n_ghosts, 1.0) {
  lower_.reserve(n_rows, expected_entries / 2);
  upper_.reserve(n_rows, expected_entries / 2);
  for (int i = 0; i < n_rows; ++i) {
    const int *columns = nullptr;
    const double *values = nullptr;
    const int length = read(i, columns, values);
    for (int k = 0; k < length; ++k)
      if (columns[k] == i && values[k] != 0)
        diagonal_[i] = values[k];
    for (int k = 0; k < length; ++k) {
      const int j = columns[k];
      if (j == i || values[k] == 0)
        continue;
      const double ratio = values[k] / diagonal_[i];
      (j > i && j < n_rows ? upper_ : lower_).add(j, ratio);
      if (j >= n_rows)
        ghost_entries_.push_back({i, j, ratio});
    }
    lower_.end_row();
    upper_.end_row();
  }
  exchange_(diagonal_.data());
}

void LevelMatrix::smooth(const double *b, Vector &x, Start start) {
  rest_.resize(n_rows_);
  // Either sum ends at the neighbour that was updated last, so the processor need not wait for it earlier.
  const auto less_lower = [&](double sum, int i) {
    for (int k = lower_.starts[i]; k < lower_.starts[i + 1]; ++k)
      sum -= lower_.values[k] * x[lower_.columns[k]];
    return sum;
  };
  const auto less_upper = [&](double sum, int i) {
    for (int k = upper_.starts[i + 1] - 1; k >= upper_.starts[i]; --k)
      sum -= upper_.values[k] * x[upper_.columns[k]];
    return sum;
  };

  if (start == Start::zero) {
    std::fill(x.begin() + n_rows_, x.end(), 0.0);
    for (int i = 0; i < n_rows_; ++i)
      x[i] = rest_[i] = less_lower(b[i] / diagonal_[i], i);
  } else {
    exchange_(x.data());
    for (int i = 0; i < n_rows_; ++i) {
      rest_[i] = less_lower(b[i] / diagonal_[i], i);
      x[i] = rest_[i] + less_upper(0, i);
    }
  }

  for (const GhostEntry &entry : ghost_entries_)
    rest_[entry.row] += entry.value * x[entry.column];
  exchange_(x.data());
  for (const GhostEntry &entry : ghost_entries_)
    rest_[entry.row] -= entry.value * x[entry.column];

  for (int i = n_rows_ - 1; i >= 0; --i)
    x[i] = less_upper(rest_[i], i);
}

double *LevelMatrix::residual(const double *b, Vector &x) {
  exchange_(x.data());
  for (int i = 0; i < n_rows_; ++i) {
    double sum = rest_[i];
    for (int k = lower_.starts[i]; k < lower_.starts[i + 1]; ++k)
      sum += lower_.values[k] * x[lower_.columns[k]];
    rest_[i] = b[i] - diagonal_[i] * sum;
  }
  return rest_.data();
}

} // namespace acute::algebra
