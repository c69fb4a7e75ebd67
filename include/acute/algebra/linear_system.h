// The equations left u = right u_old + F, in the rows that are not fixed. The matrices keep all rows and
// columns: the certificate must see the columns of the fixed DoFs.
#pragma once

#include <acute/algebra/dof_graph.h>

namespace acute::algebra {

/// An entry above this share of its row's largest magnitude is never put down to rounding.
constexpr double entry_tolerance = 1e-12;

class LinearSystem {
public:
  /// A steady system, which has no right matrix. The row sums must be exact: zero where the matrix keeps
  /// constants, whatever the rounding of its diagonal. The graph must outlive the system.
  LinearSystem(const DofGraph &dofs, std::shared_ptr<const SparseMatrix> left, Vector row_sums)
      : graph(dofs), left_(std::move(left)), row_sums_(std::move(row_sums)) {}
  virtual ~LinearSystem() = default;

  const DofGraph &graph;

  bool is_steady() const { return right_row_sums_.empty(); }
  const SparseMatrix &left() const { return *left_; }
  const SparseMatrix &right() const { return right_; }
  /// The exact row sums of left - right, and of left.
  const Vector &row_sums() const { return row_sums_; }
  const Vector &left_row_sums() const { return is_steady() ? row_sums_ : left_row_sums_; }

  /// left u - right u_old - F in the owned rows; `before` may be empty for a steady system. It is summed over
  /// differences, with the exact row sums in place of the diagonal entries, in which rounding loses a small
  /// reaction or a weak coupling beside a large diffusion.
  Vector residuals(const Vector &load, const Vector &before, const Vector &u) const;

  /// Empty, unless the system stands for an equation that keeps the sign of u but has no maximum principle,
  /// such as one with a converging flow. Then these are the exact column sums of left, and negative row sums
  /// are no fault.
  const Vector &left_column_sums() const { return left_column_sums_; }
  bool keeps_only_sign() const { return !left_column_sums_.empty(); }

  /// The least sum of row i at any time that the system stands for.
  virtual double least_row_sum(int i) const { return row_sums_[i]; }
  /// The size of the terms that were summed to an entry of the left matrix, if they may have cancelled.
  virtual double size_of_terms(int /*position*/) const { return 0; }

protected:
  std::shared_ptr<const SparseMatrix> left_;
  SparseMatrix right_;
  Vector row_sums_, left_row_sums_, right_row_sums_, left_column_sums_;
};

/// The load vector of a source that is positive at one quadrature point of a cell, and zero at all others.
struct CellSource {
  Position position;
  std::array<std::uint64_t, 10> rows; ///< global
  /// The test functions at the point; zero in a Dirichlet row, and past the last DoF of the cell.
  std::array<double, 10> loads;
};
/// Gets a cell source, and the owned DoF at which its load is least.
using CellSourceVisitor = std::function<void(const CellSource &source, int dof)>;

} // namespace acute::algebra
