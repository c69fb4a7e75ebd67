// A rank's part of a matrix, in local indices, as in deal.II's step-69. The schemes and the certificate work
// edge by edge and need a_ji beside a_ij, also where j is a ghost; a matrix that is distributed by rows, such
// as Trilinos's, does not have that entry.
#pragma once

#include <acute/algebra/vector.h>

#include <deal.II/lac/sparse_matrix.h>

namespace acute::algebra {

using dealii::SparsityPattern;

/// The entries of one row, with the diagonal first: for (const auto [j, ij] : Row(sparsity, i)) gives each
/// column j, and the position ij of a_ij in any matrix on this pattern.
class Row {
public:
  struct Iterator {
    SparsityPattern::const_iterator entry;

    std::pair<int, int> operator*() const { return {entry->column(), entry->global_index()}; }
    void operator++() { ++entry; }
    bool operator!=(const Iterator &other) const { return other.entry - entry > 0; }
  };

  Row(const SparsityPattern &sparsity, int i) : begin_{sparsity.begin(i)}, end_{sparsity.end(i)} {}
  Iterator begin() const { return begin_; }
  Iterator end() const { return end_; }

  /// The position of the entry in column j, which must be in the pattern.
  int position(int j) const {
    Iterator at = begin_;
    for (; (*at).first != j; ++at)
      Assert(at != end_, dealii::ExcMessage("The entry is not in the sparsity pattern."));
    return (*at).second;
  }

private:
  Iterator begin_, end_;
};

/// deal.II's SparseMatrix, made copyable and indexed by the positions that Row gives. An empty() matrix
/// stands for zero. So is every matrix on a rank without cells, so empty() must never decide on a collective
/// call.
class SparseMatrix : public dealii::SparseMatrix<double> {
public:
  using Base = dealii::SparseMatrix<double>;

  SparseMatrix() = default;
  explicit SparseMatrix(const SparsityPattern &sparsity) : Base(sparsity) {}
  SparseMatrix(const SparseMatrix &other);
  SparseMatrix(SparseMatrix &&other) = default;
  ~SparseMatrix() override = default;
  SparseMatrix &operator=(const SparseMatrix &other) { return *this = SparseMatrix(other); }
  SparseMatrix &operator=(SparseMatrix &&other) = default;

  Row row(int i) const { return {get_sparsity_pattern(), i}; }
  /// The values lie in one array, in the order of the pattern. An iterator would cost a call per entry.
  double &operator[](int position) {
    AssertIndexRange(position, n_nonzero_elements());
    return (&diag_element(0))[position];
  }
  double operator[](int position) const { return const_cast<SparseMatrix &>(*this)[position]; }
  double entry_or_zero(int position) const { return empty() ? 0 : (*this)[position]; }
};

/// The sum of factor * matrix, over matrices on one pattern.
SparseMatrix combination(std::initializer_list<std::pair<double, const SparseMatrix *>> parts);

// The products below fill the owned rows of y, and need the ghosts of x. None of them communicates.

/// y += factor A x.
void add_product(const SparseMatrix &matrix, double factor, const Vector &x, Vector &y);

/// y_i += factor (sum of a_ij (x_j - x_i)), which is A x less the row sums times x. Unlike A x, it is exactly
/// zero for a constant.
void add_product_of_differences(const SparseMatrix &matrix, double factor, const Vector &x, Vector &y);

/// y += |A| |x|, the scale of the rounding errors in A x.
void add_absolute_product(const SparseMatrix &matrix, const Vector &x, Vector &y);

/// The largest magnitude in each owned row.
Vector row_magnitudes(const SparseMatrix &matrix, const Partitioner &partitioner);

} // namespace acute::algebra
