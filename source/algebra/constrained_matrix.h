// The matrix that a linear solver sees. The rows and columns of the fixed DoFs are those of the identity, as
// after AffineConstraints::condense(). The others are multiplied by scale(), a power of two that brings the
// largest entry near one, since norms square their arguments and the libraries have absolute thresholds.
#pragma once

#include <acute/algebra/dof_graph.h>

namespace acute::algebra {

class ConstrainedMatrix {
public:
  /// Collective. The first three must outlive this. Without `row_sums`, they are summed from the entries.
  ConstrainedMatrix(const DofGraph &graph, const SparseMatrix &matrix, const Mask &fixed,
                    const Vector &row_sums);

  const DofGraph &graph;
  const Mask &fixed;

  /// Calls visit(j, a_ij) for the diagonal entry of the owned row i, and then for the others that are not
  /// zero.
  template <typename Visitor>
  void for_each_entry(int i, const Visitor &visit) const {
    if (fixed[i])
      visit(i, 1.0);
    else
      for (const auto [j, ij] : matrix_.row(i))
        if (j == i || (!fixed[j] && matrix_[ij] != 0))
          visit(j, scale_ * matrix_[ij]);
  }

  /// Collective. Fills one of deal.II's distributed matrices.
  template <typename Wrapper>
  void copy_to(Wrapper &result) const {
    std::vector<dealii::types::global_dof_index> columns;
    std::vector<double> values;
    for (int i = 0; i < graph.n_owned(); ++i) {
      columns.clear();
      values.clear();
      for_each_entry(i, [&](int j, double value) {
        columns.push_back(graph.global(j));
        values.push_back(value);
      });
      result.set(columns.front(), columns, values);
    }
    result.compress(dealii::VectorOperation::insert);
  }

  /// For free DoFs i and j.
  double el(int i, int j) const { return scale_ * matrix_.el(i, j); }

  double scale() const { return scale_; }
  std::uint64_t n_free() const { return n_free_; }
  std::size_t n_local_entries() const { return matrix_.empty() ? 0 : matrix_.n_nonzero_elements(); }
  /// One over each row's largest magnitude.
  const Vector &row_weights() const { return row_weights_; }
  /// Over the free columns.
  const Vector &row_sums() const { return free_sums_; }
  /// The least, over the free rows of all ranks, of the diagonal entry over the row's largest magnitude.
  double least_diagonal() const { return least_diagonal_; }

  // Both are collective, update the ghosts of x, and rely on x and b being zero at the fixed DoFs. They sum
  // s_i x_i + sum of a_ij (x_j - x_i), with the row sums s_i. The diagonal entry is not used, since a weak
  // coupling beside a strong one is lost in it.

  /// y = A x.
  void vmult(Vector &y, const Vector &x) const;
  /// residual = b - A x, and magnitudes = |b| + |A| |x|.
  void residual(const Vector &b, const Vector &x, Vector &residual, Vector &magnitudes) const;

private:
  const SparseMatrix &matrix_;
  Vector row_weights_, whole_sums_, free_sums_;
  double scale_ = 1, least_diagonal_ = 1;
  std::uint64_t n_free_ = 0;
};

} // namespace acute::algebra
