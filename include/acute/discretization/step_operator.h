// The matrices of one step of the theta scheme,
//   (M/dt + theta A_new) u_new = (M/dt - (1 - theta) A_old) u_old + F,
// with M and F weighted by theta too. A steady problem is A u = F: a step without a right matrix.
#pragma once

#include <acute/discretization/terms.h>

namespace acute::discretization {

struct TimeStep {
  double size = 0; ///< zero for a steady problem
  double theta = 1;

  bool is_steady() const { return size == 0; }

  /// theta now + (1 - theta) before.
  Vector weighted(const Vector &now, const Vector &before) const;
};

class StepOperator {
public:
  /// Collective. `before` is ignored for a steady problem. Negligible entries of the wrong sign are
  /// cancelled: see negligible_entries.h.
  StepOperator(const Space &space, SharedTerms now, SharedTerms before, TimeStep step);

  const Terms &now() const { return *now_; }
  const Terms &before() const { return *before_; }
  const TimeStep &step() const { return step_; }

  const Entries &left() const { return left_.empty() ? now_->stiffness : left_; }
  const Entries &right() const { return right_; }

  /// The exact row sums of left - right, and of left.
  const Vector &row_sums() const { return row_sums_; }
  const Vector &left_row_sums() const { return step_.is_steady() ? row_sums_ : left_row_sums_; }

  /// left u - right u_old - F, in the own rows; `before` may be empty for a steady problem. It is summed over
  /// differences, with the exact row sums in place of the diagonal entries, in which rounding loses a small
  /// reaction or a weak coupling beside a large diffusion.
  Vector residuals(const Vector &load, const Vector &before, const Vector &u) const;

private:
  void cancel_negligible_negative_diagonal();

  const Space &space_;
  SharedTerms now_, before_;
  TimeStep step_;
  Entries left_, right_;
  Vector row_sums_, left_row_sums_, right_row_sums_;
};

} // namespace acute::discretization
