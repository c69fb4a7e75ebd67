// Acute's calls into Trilinos, without its headers. Every call is collective.
#pragma once

#include <acute/algebra/pattern.h>

#include <functional>
#include <memory>

class Epetra_CrsMatrix;

namespace acute::algebra {

/// Whether a call returns 0 on all ranks. Amesos reports a failed allocation as a singular matrix; errno
/// tells them apart, and a lack of memory is a SystemError.
bool succeeds(const std::function<int()> &call);

constexpr std::size_t bytes_per_entry = sizeof(double) + sizeof(int);

/// A square Epetra matrix. Its rows are the layout's own entries, its columns the own and ghost ones.
class TrilinosMatrix {
public:
  /// Room for `n_entries`: fill starts(), columns() and values(), then call finish().
  TrilinosMatrix(const Layout &layout, int n_entries);
  ~TrilinosMatrix();

  int *starts() const;
  int *columns() const;
  double *values() const;
  void finish();

  Epetra_CrsMatrix &epetra() const { return *matrix_; }

private:
  std::unique_ptr<Epetra_CrsMatrix> matrix_;
};

/// An exact or approximate inverse of a matrix, which must outlive it.
class Inverse {
public:
  virtual ~Inverse() = default;

  /// For `n_vectors` vectors of the own entries, one after the other.
  virtual void apply(const double *in, double *out, int n_vectors) const = 0;
};

/// For the finest level; each coarser one halves the threshold.
struct Coarsening {
  double threshold;     ///< aggregates follow the couplings with -a_ij above this share of sqrt(a_ii a_jj)
  int smoothing_sweeps; ///< of the prolongator
};

/// Smoothed aggregation, one V-cycle. Null if it cannot be set up. `weakest_row` is the least of the rows'
/// largest magnitudes.
std::unique_ptr<Inverse> make_multigrid(const TrilinosMatrix &matrix, const Coarsening &coarsening,
                                        double weakest_row);

/// Amesos's KLU for a small matrix, and MUMPS for a large one. Null for a singular matrix.
std::unique_ptr<Inverse> make_factorization(const TrilinosMatrix &matrix, int dimension, bool used_often);

} // namespace acute::algebra
