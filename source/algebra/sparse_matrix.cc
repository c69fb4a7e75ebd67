#include <acute/algebra/sparse_matrix.h>

namespace acute::algebra {
namespace {

/// y_i += factor times the sum of term(a_ij, x_i, x_j) over row i.
template <typename Term>
void add_row_sums(const SparseMatrix &matrix, double factor, const Vector &x, Vector &y, const Term &term) {
  if (matrix.empty())
    return;
  AssertDimension(matrix.n(), static_cast<unsigned int>(x.n_local()));
  for (int i = 0, n = y.locally_owned_size(); i < n; ++i) {
    double sum = 0;
    for (const auto [j, ij] : matrix.row(i))
      sum += term(matrix[ij], x[i], x[j]);
    y[i] += factor * sum;
  }
}

} // namespace

// NOLINTNEXTLINE(bugprone-copy-constructor-init): deal.II's copy constructor refuses a matrix with entries.
SparseMatrix::SparseMatrix(const SparseMatrix &other) : dealii::Subscriptor(), Base() {
  if (!other.empty()) {
    reinit(other.get_sparsity_pattern());
    copy_from(other);
  }
}

SparseMatrix combination(std::initializer_list<std::pair<double, const SparseMatrix *>> parts) {
  SparseMatrix sum;
  for (const auto &[factor, matrix] : parts)
    if (!matrix->empty()) {
      if (sum.empty())
        sum.reinit(matrix->get_sparsity_pattern());
      sum.add(factor, *matrix);
    }
  return sum;
}

void add_product(const SparseMatrix &matrix, double factor, const Vector &x, Vector &y) {
  add_row_sums(matrix, factor, x, y, [](double a, double, double x_j) { return a * x_j; });
}

void add_product_of_differences(const SparseMatrix &matrix, double factor, const Vector &x, Vector &y) {
  add_row_sums(matrix, factor, x, y, [](double a, double x_i, double x_j) { return a * (x_j - x_i); });
}

void add_absolute_product(const SparseMatrix &matrix, const Vector &x, Vector &y) {
  add_row_sums(matrix, 1, x, y, [](double a, double, double x_j) { return std::abs(a * x_j); });
}

Vector row_magnitudes(const SparseMatrix &matrix, const Partitioner &partitioner) {
  Vector magnitudes(partitioner);
  for (int i = 0, n = matrix.empty() ? 0 : magnitudes.locally_owned_size(); i < n; ++i) {
    double largest = 0;
    for (const auto [j, ij] : matrix.row(i))
      largest = std::max(largest, std::abs(matrix[ij]));
    magnitudes[i] = largest;
  }
  return magnitudes;
}

} // namespace acute::algebra
