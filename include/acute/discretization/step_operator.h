// The matrices of one step of the theta scheme,
//   (M/dt + theta A_new) u_new = (M/dt - (1 - theta) A_old) u_old + F,
// with M and F weighted by theta too. A steady problem is A u = F: a step without a right matrix.
#pragma once

#include <acute/algebra/linear_system.h>
#include <acute/discretization/terms.h>

namespace acute::discretization {

struct TimeStep {
  double size = 0; ///< zero for a steady problem
  double theta = 1;

  bool is_steady() const { return size == 0; }

  /// theta now + (1 - theta) before.
  Vector weighted(const Vector &now, const Vector &before) const;
};

class StepOperator : public algebra::LinearSystem {
public:
  /// Collective. `before` is ignored for a steady problem. Negligible entries of the wrong sign are
  /// cancelled: see negligible_entries.h.
  StepOperator(const DiscretizationBase &space, SharedTerms now, SharedTerms before, TimeStep step);

  const Terms &now() const { return *now_; }
  const Terms &before() const { return *before_; }
  const TimeStep &step() const { return step_; }

  double least_row_sum(int i) const override { return std::min(row_sums_[i], now_->reaction_sums[i]); }
  double size_of_terms(int position) const override {
    return step_.theta * std::abs(now_->diffusion[position]);
  }

private:
  void cancel_negligible_negative_diagonal(SparseMatrix &left);

  SharedTerms now_, before_;
  TimeStep step_;
};

} // namespace acute::discretization
