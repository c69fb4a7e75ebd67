// Solves A u = F in the free rows of a matrix that still has its boundary columns.
#pragma once

#include <acute/algebra/gmres.h>
#include <acute/algebra/pattern.h>
#include <acute/base/error.h>
#include <acute/base/parameters.h>

#include <memory>

namespace acute::algebra {

class FreeSystem;
class Inverse;

/// A residual below this share of |A||u| + |F| is all rounding.
constexpr double rounding_level = 1e-15;

struct SolverSettings {
  enum class Method { automatic, direct, amg };
  Method method = Method::automatic;
  double tolerance = 1e-12;
  int most_iterations = 1000;

  /// What `automatic` decides by: the fill of a factorisation, and how often it would be used.
  int dimension = 2;
  std::int64_t expected_solves = 1;

  /// A Jacobian's rows need not sum to zero, which multigrid counts on.
  bool is_jacobian = false;
  /// Strong couplings may tie vertices together whose level only far weaker ones decide. Neither the residual
  /// nor a preconditioner then shows the error.
  bool has_high_contrast = false;

  /// Turns `automatic` into `direct` if a factorisation of this many unknowns takes seconds at most.
  bool factorize_if_cheap(std::uint64_t n);

  static void declare(Parameters &parameters);
  static SolverSettings read(const Parameters &parameters, int dimension);
};

struct SolveResult {
  bool converged = false;
  int iterations = 0;
  double residual = 0; ///< |F - A u| over the size of the whole right side, in the free rows
};

/// Every call is collective. A solve has converged when the relative residual is within the tolerance,
/// or the residual is at rounding level: |r| <= 1e-15 | |A||u| + |F| |. It goes on, while that helps,
/// until the same holds with each row scaled by its largest entry.
class LinearSolver {
public:
  /// Copies what it needs; the layout must outlive it. Only the rows of own, free entries are read. Exact
  /// `row_sums` keep the weak couplings that rounding loses in a diagonal entry.
  LinearSolver(const Layout &layout, const Pattern &pattern, const Entries &matrix, const Mask &fixed,
               const SolverSettings &settings, const Vector &row_sums = {});
  ~LinearSolver();

  /// On entry u holds the fixed values, ghosts too, and a first guess. If u is a correction to the state
  /// `corrected`, it is not resolved below the rounding of that state.
  SolveResult try_solve(const Vector &load, Vector &u, double tolerance, const Vector &corrected = {});
  /// The error to throw for a solve that has not converged.
  ConvergenceError failure(const SolveResult &result) const;

  /// The preconditioner or one substitution on a residual, with zero at the fixed entries. On the
  /// residual of a solve, that estimates its error.
  Vector approximate_correction(const Vector &residual);

  /// Changes to the direct solver. False for a singular matrix.
  bool factorize();

  /// After factorize(), for factors that rounding has spoilt: from here on they are GMRES's preconditioner.
  void accelerate_by_gmres() { is_accelerated_ = true; }

  /// After factorize(): subtracts from each state the substitution of its residual, all at once.
  void correct_by_substitution(const std::vector<Vector> &residuals, std::vector<Vector> &states);

  /// The largest of a row's largest entry over its sum in the free columns; infinite unless all those sums
  /// are positive. For a diagonally dominant matrix that bounds the condition number (Varah, 1975).
  double condition_bound() const { return condition_bound_; }

  bool has_high_contrast() const { return settings_.has_high_contrast; }
  bool is_direct() const { return direct_; }
  std::uint64_t n_free() const;

private:
  bool prepare();
  bool may_fall_back() const;
  SolveResult iterate(const Vector &b, const Vector &corrected, Vector &x, double tolerance);

  const Layout &layout_;
  SolverSettings settings_;
  std::unique_ptr<FreeSystem> system_;
  std::unique_ptr<Inverse> inverse_;
  std::unique_ptr<Gmres> gmres_;
  double condition_bound_ = 0;
  bool direct_ = false, is_accelerated_ = false, prepared_ = false;
};

} // namespace acute::algebra
