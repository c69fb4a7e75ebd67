#include <acute/discretization/step_operator.h>

#include <acute/discretization/negligible_entries.h>

namespace acute::discretization {

Vector TimeStep::weighted(const Vector &now, const Vector &before) const {
  if (theta == 1 || &now == &before)
    return now;
  return algebra::combination({{theta, &now}, {1 - theta, &before}});
}

StepOperator::StepOperator(const Space &space, SharedTerms now, SharedTerms before, TimeStep step)
    : space_(space), now_(std::move(now)), before_(step.is_steady() ? now_ : std::move(before)), step_(step),
      row_sums_(step.weighted(now_->reaction_sums, before_->reaction_sums)) {
  if (!step.is_steady()) {
    const Entries mass = step.weighted(now_->mass, before_->mass);
    const Vector mass_sums = step.weighted(now_->mass_sums, before_->mass_sums);
    left_ = algebra::combination({{1 / step.size, &mass}, {step.theta, &now_->stiffness}});
    right_ = algebra::combination({{1 / step.size, &mass}, {step.theta - 1, &before_->stiffness}});
    left_row_sums_ = algebra::combination({{1 / step.size, &mass_sums}, {step.theta, &now_->reaction_sums}});
    right_row_sums_ =
        algebra::combination({{1 / step.size, &mass_sums}, {step.theta - 1, &before_->reaction_sums}});
    if (std::optional<Entries> matrix = NegligibleEntries(space, *before_).cancelled(right_, step.theta - 1))
      right_ = std::move(*matrix);
    cancel_negligible_negative_diagonal();
  }
  if (std::optional<Entries> matrix = NegligibleEntries(space, *now_).cancelled(left(), step.theta))
    left_ = std::move(*matrix);
}

/// At the longest safe step a diagonal entry of the right matrix is zero but for rounding. That much more
/// mass makes it zero.
void StepOperator::cancel_negligible_negative_diagonal() {
  for (int i = 0; i < space_.n_owned() && step_.theta < 1; ++i) {
    const int k = space_.pattern.find(i, i);
    if (const double lack = -right_[k]; lack > 0 && lack <= entry_tolerance * left_row_sums_[i])
      for (double *value : {&left_[k], &right_[k], &left_row_sums_[i], &right_row_sums_[i]})
        *value += lack;
  }
}

Vector StepOperator::residuals(const Vector &load, const Vector &before, const Vector &u) const {
  const int n = space_.n_owned();
  Vector rows = space_.zero_vector();
  algebra::add_product_of_differences(space_.pattern, left(), 1, u, n, rows);
  algebra::add_product_of_differences(space_.pattern, right_, -1, before, n, rows);
  for (int i = 0; i < n; ++i)
    rows[i] +=
        row_sums_[i] * u[i] - load[i] + (step_.is_steady() ? 0 : right_row_sums_[i] * (u[i] - before[i]));
  return rows;
}

} // namespace acute::discretization
