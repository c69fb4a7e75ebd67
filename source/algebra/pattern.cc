#include <acute/algebra/pattern.h>

#include <algorithm>
#include <cmath>

namespace acute::algebra {

std::vector<int> Pattern::transposed_positions() const {
  // Rows are visited in ascending order, which is the order of the columns in each transposed row.
  std::vector<int> next = starts, positions(size());
  for (std::size_t k = 0; k < size(); ++k)
    positions[k] = next[columns[k]]++;
  return positions;
}

void add_product(const Pattern &pattern, const Entries &matrix, double factor, const Vector &x, int n_rows,
                 Vector &y) {
  for (int i = 0; i < n_rows && !matrix.empty(); ++i) {
    double sum = 0;
    for (int k = pattern.starts[i]; k < pattern.starts[i + 1]; ++k)
      sum += matrix[k] * x[pattern.columns[k]];
    y[i] += factor * sum;
  }
}

void add_product_of_differences(const Pattern &pattern, const Entries &matrix, double factor, const Vector &x,
                                int n_rows, Vector &y) {
  for (int i = 0; i < n_rows && !matrix.empty(); ++i) {
    double sum = 0;
    for (int k = pattern.starts[i]; k < pattern.starts[i + 1]; ++k)
      sum += matrix[k] * (x[pattern.columns[k]] - x[i]);
    y[i] += factor * sum;
  }
}

void add_absolute_product(const Pattern &pattern, const Entries &matrix, const Vector &x, int n_rows,
                          Vector &y) {
  for (int i = 0; i < n_rows && !matrix.empty(); ++i) {
    double sum = 0;
    for (int k = pattern.starts[i]; k < pattern.starts[i + 1]; ++k)
      sum += std::abs(matrix[k] * x[pattern.columns[k]]);
    y[i] += sum;
  }
}

Vector row_magnitudes(const Pattern &pattern, const Entries &matrix, int n_rows) {
  Vector largest(n_rows, 0.0);
  for (int i = 0; i < n_rows && !matrix.empty(); ++i) {
    double row = 0;
    for (int k = pattern.starts[i]; k < pattern.starts[i + 1]; ++k)
      row = std::max(row, std::abs(matrix[k]));
    largest[i] = row;
  }
  return largest;
}

std::vector<double> combination(std::initializer_list<std::pair<double, const std::vector<double> *>> parts) {
  std::vector<double> sum;
  for (const auto &[factor, values] : parts) {
    sum.resize(std::max(sum.size(), values->size()), 0.0);
    for (std::size_t k = 0; k < values->size(); ++k)
      sum[k] += factor * (*values)[k];
  }
  return sum;
}

} // namespace acute::algebra
