// The matrices of one step of the theta scheme,
//   (M/dt + theta A_new) u_new = (M/dt - (1 - theta) A_old) u_old + F,
// with M and F weighted by theta too. The conservative form has M_new on the left and M_old on the right. A
// steady problem is A u = F: a step without a right matrix.
#pragma once

#include <acute/algebra/linear_system.h>
#include <acute/discretization/terms.h>

namespace acute::discretization {

struct TimeStep {
  double size = 0; ///< zero for a steady problem
  double theta = 1;
  /// A scheme that cannot keep its guarantee in this step must fail, since backward Euler can take its place.
  bool is_trial = false;

  bool is_steady() const { return size == 0; }

  /// The step on whose matrices the verdict rests.
  TimeStep judged() const { return is_trial ? TimeStep{size, 1} : *this; }

  /// theta now + (1 - theta) before.
  Vector weighted(const Vector &now, const Vector &before) const;
};

/// Whether the step differences the storage s u, with an s that changes.
inline bool differences_storage(const DiscretizationBase &space, const TimeStep &step) {
  return !step.is_steady() && space.problem->is_conservative && space.problem->capacity_depends_on_time();
}

/// The exact row sums of the left matrix less the right.
Vector step_row_sums(const DiscretizationBase &space, const Terms &now, const Terms &before,
                     const TimeStep &step);

/// Collective, for Galerkin's terms. Whether the equation has no maximum principle, but keeps the sign of u.
/// That is so where water leaves its solute behind, or the capacity shrinks, and no reaction is negative. In
/// a steady problem no column sum may be negative either.
bool keeps_only_sign(const DiscretizationBase &space, const Terms &now, const Terms &before,
                     const TimeStep &step);

class StepOperator : public algebra::LinearSystem {
public:
  /// Collective. `before` is ignored for a steady problem. Negligible entries of the wrong sign are
  /// cancelled: see negligible_entries.h.
  StepOperator(const DiscretizationBase &space, SharedTerms now, SharedTerms before, TimeStep step,
               bool only_sign = false);

  const Terms &now() const { return *now_; }
  const Terms &before() const { return *before_; }
  const TimeStep &step() const { return step_; }
  /// Collective. The same terms in another step.
  std::shared_ptr<const StepOperator> with_step(const DiscretizationBase &space, TimeStep step) const;
  /// Of the mass in the right matrix.
  Vector right_mass_sums() const;
  /// In the owned columns: what a unit of u_j stores, and loses to reactions and outflow, per time.
  Vector exact_left_column_sums() const;

  double least_row_sum(int i) const override {
    return std::min(row_sums_[i], is_storage_differenced_ ? HUGE_VAL : now_->row_sums[i]);
  }
  double size_of_terms(int position) const override {
    return step_.theta * std::abs(now_->diffusion[position]);
  }

private:
  /// The weight of the new time in the mass of the left matrix.
  double new_share_of_mass() const;
  void cancel_negligible_negative_diagonal(SparseMatrix &left);

  SharedTerms now_, before_;
  TimeStep step_;
  bool is_storage_differenced_;
};

} // namespace acute::discretization
