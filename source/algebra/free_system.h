// A matrix split into the block A11 of its free rows and columns, and the block A12 of the fixed columns.
#pragma once

#include "trilinos.h"

namespace acute::algebra {

/// Short vectors, over the free entries alone, belong to layout(). Both blocks are stored times scale(),
/// a power of two that brings the largest entry near one: ML has absolute thresholds.
class FreeSystem {
public:
  /// Collective. Without `row_sums`, they are summed from the entries.
  FreeSystem(const Layout &whole, const Pattern &pattern, const Entries &matrix, const Mask &fixed,
             const Vector &row_sums);

  const Layout &layout() const { return layout_; }
  const TrilinosMatrix &matrix() const { return *matrix_; }

  /// One over each row's largest magnitude.
  const Vector &row_weights() const { return row_weights_; }

  /// The least, over all ranks' rows, of the diagonal entry over the row's largest magnitude.
  double least_diagonal() const { return least_diagonal_; }

  /// Of A11.
  const Vector &row_sums() const { return row_sums_; }

  Vector shortened(const Vector &whole) const;
  void copy_free_entries(const double *short_vector, Vector &whole) const;

  /// F - A12 u, which needs u's fixed ghosts.
  Vector right_hand_side(const Vector &load, const Vector &u) const;

  /// Collective. out = A11 in, summed as s_i x_i + sum of a_ij (x_j - x_i) with the row sums s_i. The
  /// diagonal entry is not used, since a weak coupling beside a strong one is lost in it.
  void multiply(Vector &in, Vector &out) const;

  /// Collective. residual = b - A11 x, and magnitudes = |b| + |A11| |x|.
  void residual(const Vector &b, Vector &x, Vector &residual, Vector &magnitudes) const;

  double scale() const { return scale_; }

private:
  struct Coupling {
    int row, whole_column;
    double value;
  };

  std::vector<int> number_free_entries(const Layout &whole, const Mask &fixed);

  Layout layout_;
  std::vector<int> whole_rows_;
  std::unique_ptr<TrilinosMatrix> matrix_;
  std::vector<Coupling> couplings_;
  Vector row_weights_, row_sums_;
  double scale_ = 1, least_diagonal_ = 1;
};

} // namespace acute::algebra
