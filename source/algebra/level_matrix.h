// The matrix of one multigrid level, stored for Gauss-Seidel sweeps.
#pragma once

#include <acute/algebra/layout.h>

#include <functional>

namespace acute::algebra {

struct SparseRows {
  std::vector<int> starts{0}, columns;
  std::vector<double> values;

  void reserve(std::size_t n_rows, std::size_t n_entries) {
    starts.reserve(n_rows + 1);
    columns.reserve(n_entries);
    values.reserve(n_entries);
  }
  void add(int column, double value) {
    columns.push_back(column);
    values.push_back(value);
  }
  void end_row() { starts.push_back(static_cast<int>(columns.size())); }
};

/// A = D (I + L + U), with a rank's ghost columns in L. Each sweep then reads half of the entries, and so
/// does the residual after it.
class LevelMatrix {
public:
  /// Collective. Fills the ghost entries of a vector, which follow its own.
  using Exchange = std::function<void(double *)>;

  /// Gives the columns and values of a row, valid until the next call, and returns their number.
  using RowReader = std::function<int(int row, const int *&columns, const double *&values)>;

  /// Collective. `expected_entries` only sizes the first allocation.
  LevelMatrix(int n_rows, int n_ghosts, std::size_t expected_entries, const RowReader &read,
              Exchange exchange);

  int n_rows() const { return n_rows_; }
  std::size_t n_couplings() const { return lower_.columns.size() + upper_.columns.size(); }
  int n_columns() const { return static_cast<int>(diagonal_.size()); }

  /// Of a ghost too.
  double diagonal(int i) const { return diagonal_[i]; }

  /// Calls visit(j, a_ij / a_ii) for the entries off the diagonal.
  template <typename Visit>
  void for_each_coupling(int i, const Visit &visit) const {
    for (const SparseRows *part : {&lower_, &upper_})
      for (int k = part->starts[i]; k < part->starts[i + 1]; ++k)
        visit(part->columns[k], part->values[k]);
  }

  enum class Start { zero, given };

  /// Collective. A forward and a backward sweep on A x = b, with the ghosts brought up to date before each.
  void smooth(const double *b, Vector &x, Start start);

  /// Collective. b - A x, for the b and x of the last smooth(). Valid until the next.
  double *residual(const double *b, Vector &x);

private:
  struct GhostEntry {
    int row, column;
    double value;
  };

  int n_rows_;
  Exchange exchange_;
  Vector diagonal_;
  SparseRows lower_, upper_;
  std::vector<GhostEntry> ghost_entries_;
  Vector rest_; ///< b / D - L x after the forward sweep, which equals (I + U) x after the backward one
};

} // namespace acute::algebra
