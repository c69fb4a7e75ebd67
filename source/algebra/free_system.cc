#include "free_system.h"

#include <acute/base/mpi.h>

#include <algorithm>
#include <cmath>
#include <numeric>

namespace acute::algebra {

std::vector<int> FreeSystem::number_free_entries(const Layout &whole, const Mask &fixed) {
  for (int i = 0; i < whole.n_owned(); ++i)
    if (!fixed[i])
      whole_rows_.push_back(i);
  const std::vector<std::uint64_t> counts =
      mpi::all_gather(std::vector<std::uint64_t>(1, whole_rows_.size()));
  const std::uint64_t first = std::accumulate(counts.begin(), counts.begin() + mpi::rank(), std::uint64_t{0});
  std::vector<int> numbers(whole.n_local(), -1);
  int next = 0;
  for (const int row : whole_rows_)
    numbers[row] = static_cast<int>(first) + next++;
  whole.update_ghosts(numbers);

  // A rank without rows needs no ghosts, and ML hangs if it has any.
  if (whole_rows_.empty())
    std::fill(numbers.begin(), numbers.end(), -1);

  std::vector<std::uint64_t> ghosts;
  for (int i = 0; i < whole.n_local(); ++i)
    if (numbers[i] >= 0 && i < whole.n_owned()) {
      numbers[i] -= static_cast<int>(first);
    } else if (numbers[i] >= 0) {
      ghosts.push_back(numbers[i]);
      numbers[i] = next++;
    }
  layout_ = Layout(static_cast<int>(whole_rows_.size()), std::move(ghosts));
  return numbers;
}

FreeSystem::FreeSystem(const Layout &whole, const Pattern &pattern, const Entries &matrix, const Mask &fixed,
                       const Vector &row_sums) {
  const std::vector<int> numbers = number_free_entries(whole, fixed);
  const auto is_kept = [&](int i, int k) {
    return numbers[pattern.columns[k]] >= 0 && (matrix[k] != 0 || pattern.columns[k] == i);
  };
  int n_entries = 0;
  row_weights_.reserve(whole_rows_.size());
  for (const int i : whole_rows_) {
    double largest = 0;
    for (int k = pattern.starts[i]; k < pattern.starts[i + 1]; ++k) {
      largest = std::max(largest, std::abs(matrix[k]));
      n_entries += is_kept(i, k);
    }
    row_weights_.push_back(largest);
    least_diagonal_ = std::min(least_diagonal_, largest > 0 ? matrix[pattern.find(i, i)] / largest : 0);
  }
  least_diagonal_ = mpi::min(least_diagonal_);
  const double largest = layout_.largest_magnitude(row_weights_);
  scale_ = std::isnormal(largest) ? std::ldexp(1.0, -std::ilogb(largest)) : 1;
  for (double &weight : row_weights_)
    weight = weight > 0 ? 1 / (scale_ * weight) : 1;

  matrix_ = std::make_unique<TrilinosMatrix>(layout_, n_entries);
  int *starts = matrix_->starts(), *columns = matrix_->columns(), next = 0;
  double *values = matrix_->values();
  row_sums_.reserve(whole_rows_.size());
  for (int row = 0; row < layout_.n_owned(); ++row) {
    const int i = whole_rows_[row];
    double in_free_columns = 0, in_fixed_columns = 0;
    for (int k = pattern.starts[i]; k < pattern.starts[i + 1]; ++k)
      if (is_kept(i, k)) {
        columns[next] = numbers[pattern.columns[k]];
        values[next++] = scale_ * matrix[k];
        in_free_columns += matrix[k];
      } else if (matrix[k] != 0) {
        couplings_.push_back({row, pattern.columns[k], scale_ * matrix[k]});
        in_fixed_columns += matrix[k];
      }
    starts[row + 1] = next;
    row_sums_.push_back(scale_ * (row_sums.empty() ? in_free_columns : row_sums[i] - in_fixed_columns));
  }
  matrix_->finish();
}

Vector FreeSystem::shortened(const Vector &whole) const {
  Vector result(layout_.n_local());
  for (int row = 0; row < layout_.n_owned(); ++row)
    result[row] = whole[whole_rows_[row]];
  return result;
}

void FreeSystem::copy_free_entries(const double *short_vector, Vector &whole) const {
  for (int row = 0; row < layout_.n_owned(); ++row)
    whole[whole_rows_[row]] = short_vector[row];
}

Vector FreeSystem::right_hand_side(const Vector &load, const Vector &u) const {
  Vector b = shortened(load);
  for (double &value : b)
    value *= scale_;
  for (const Coupling &coupling : couplings_)
    b[coupling.row] -= coupling.value * u[coupling.whole_column];
  return b;
}

void FreeSystem::multiply(Vector &in, Vector &out) const {
  layout_.update_ghosts(in);
  const int *starts = matrix_->starts(), *columns = matrix_->columns();
  const double *values = matrix_->values();
  for (int row = 0; row < layout_.n_owned(); ++row) {
    double sum = row_sums_[row] * in[row];
    for (int k = starts[row]; k < starts[row + 1]; ++k)
      sum += values[k] * (in[columns[k]] - in[row]);
    out[row] = sum;
  }
}

void FreeSystem::residual(const Vector &b, Vector &x, Vector &residual, Vector &magnitudes) const {
  layout_.update_ghosts(x);
  const int *starts = matrix_->starts(), *columns = matrix_->columns();
  const double *values = matrix_->values();
  for (int row = 0; row < layout_.n_owned(); ++row) {
    double sum = b[row] - row_sums_[row] * x[row], magnitude = std::abs(b[row]);
    for (int k = starts[row]; k < starts[row + 1]; ++k) {
      sum -= values[k] * (x[columns[k]] - x[row]);
      magnitude += std::abs(values[k] * x[columns[k]]);
    }
    residual[row] = sum;
    magnitudes[row] = magnitude;
  }
}

} // namespace acute::algebra
