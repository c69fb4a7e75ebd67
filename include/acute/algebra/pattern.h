// Sparse matrices as compressed rows. The terms of a problem are arrays of entries over one pattern.
#pragma once

#include <acute/algebra/layout.h>

#include <initializer_list>

namespace acute::algebra {

/// The values of a matrix, in the order of Pattern::columns. An empty array is the zero matrix.
using Entries = std::vector<double>;

/// Row i has the positions starts[i] to starts[i + 1], with local columns in ascending order.
struct Pattern {
  std::vector<int> starts = {0};
  std::vector<int> columns;

  int n_rows() const { return static_cast<int>(starts.size()) - 1; }
  std::size_t size() const { return columns.size(); }

  /// The position of entry (i, j), which must be in the pattern.
  int find(int i, int j) const {
    int position = starts[i];
    while (columns[position] != j)
      ++position;
    return position;
  }

  /// For a symmetric pattern: at the position of (i, j), that of (j, i).
  std::vector<int> transposed_positions() const;
};

/// y += factor A x in the first `n_rows` rows. x needs its ghosts.
void add_product(const Pattern &pattern, const Entries &matrix, double factor, const Vector &x, int n_rows,
                 Vector &y);

/// y_i += factor (sum of a_ij (x_j - x_i)) in the first `n_rows` rows: A x less the row sums times x. Unlike
/// A x, it is exactly zero for a constant.
void add_product_of_differences(const Pattern &pattern, const Entries &matrix, double factor, const Vector &x,
                                int n_rows, Vector &y);

/// y += |A| |x| in the first `n_rows` rows: the scale of the rounding errors in A x.
void add_absolute_product(const Pattern &pattern, const Entries &matrix, const Vector &x, int n_rows,
                          Vector &y);

/// The largest magnitude in each of the first `n_rows` rows.
Vector row_magnitudes(const Pattern &pattern, const Entries &matrix, int n_rows);

/// The sum of factor * array over arrays of one length; empty ones count as zero.
std::vector<double> combination(std::initializer_list<std::pair<double, const std::vector<double> *>> parts);

} // namespace acute::algebra
