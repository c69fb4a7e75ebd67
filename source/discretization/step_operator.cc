#include <acute/discretization/step_operator.h>

#include <acute/discretization/negligible_entries.h>

namespace acute::discretization {

Vector TimeStep::weighted(const Vector &now, const Vector &before) const {
  if (theta == 1 || &now == &before)
    return now;
  return algebra::combination({{theta, &now}, {1 - theta, &before}});
}

StepOperator::StepOperator(const DiscretizationBase &space, SharedTerms now, SharedTerms before,
                           TimeStep step)
    : LinearSystem(space, {now, &now->stiffness}, {}), now_(std::move(now)),
      before_(step.is_steady() ? now_ : std::move(before)), step_(step) {
  Assert(step.size >= 0 && step.theta >= 0 && step.theta <= 1,
         dealii::ExcMessage("This is no step of the theta method."));
  Assert(step.is_steady() || !now_->mass_sums.empty(),
         dealii::ExcMessage("A step in time needs the mass matrix."));
  row_sums_ = step.weighted(now_->reaction_sums, before_->reaction_sums);
  if (!step.is_steady()) {
    const SparseMatrix mass =
        step.theta == 1 || now_ == before_
            ? now_->mass
            : algebra::combination({{step.theta, &now_->mass}, {1 - step.theta, &before_->mass}});
    const Vector mass_sums = step.weighted(now_->mass_sums, before_->mass_sums);
    SparseMatrix left = algebra::combination({{1 / step.size, &mass}, {step.theta, &now_->stiffness}});
    right_ = algebra::combination({{1 / step.size, &mass}, {step.theta - 1, &before_->stiffness}});
    left_row_sums_ = algebra::combination({{1 / step.size, &mass_sums}, {step.theta, &now_->reaction_sums}});
    right_row_sums_ =
        algebra::combination({{1 / step.size, &mass_sums}, {step.theta - 1, &before_->reaction_sums}});
    if (std::optional<SparseMatrix> matrix =
            NegligibleEntries(space, *before_).cancelled(right_, step.theta - 1))
      right_ = std::move(*matrix);
    cancel_negligible_negative_diagonal(left);
    left_ = std::make_shared<SparseMatrix>(std::move(left));
  }
  if (std::optional<SparseMatrix> matrix = NegligibleEntries(space, *now_).cancelled(left(), step.theta))
    left_ = std::make_shared<SparseMatrix>(std::move(*matrix));
}

/// At the longest safe step a diagonal entry of the right matrix is zero but for rounding. That much more
/// mass makes it zero.
void StepOperator::cancel_negligible_negative_diagonal(SparseMatrix &left) {
  for (int i = 0; i < graph.n_owned() && step_.theta < 1; ++i)
    if (const double lack = -right_.diag_element(i); lack > 0 && lack <= entry_tolerance * left_row_sums_[i])
      for (double *value :
           {&left.diag_element(i), &right_.diag_element(i), &left_row_sums_[i], &right_row_sums_[i]})
        *value += lack;
}

} // namespace acute::discretization
