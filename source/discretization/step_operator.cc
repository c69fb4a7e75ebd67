#include <acute/discretization/step_operator.h>

#include <acute/discretization/negligible_entries.h>

namespace acute::discretization {

Vector TimeStep::weighted(const Vector &now, const Vector &before) const {
  if (theta == 1 || &now == &before)
    return now;
  return algebra::combination({{theta, &now}, {1 - theta, &before}});
}

Vector step_row_sums(const DiscretizationBase &space, const Terms &now, const Terms &before,
                     const TimeStep &step) {
  Vector sums = step.weighted(now.row_sums, before.row_sums);
  for (int i = 0, n = differences_storage(space, step) ? sums.n_local() : 0; i < n; ++i)
    sums[i] += (now.mass_sums[i] - before.mass_sums[i]) / step.size;
  return sums;
}

bool keeps_only_sign(const DiscretizationBase &space, const Terms &now, const Terms &before,
                     const TimeStep &step) {
  if (!now.has_divergence && !before.has_divergence && !differences_storage(space, step))
    return false;
  const Vector sums = step_row_sums(space, now, before, step);
  bool concentrates = false, grows = false;
  for (int i = 0; i < space.n_owned(); ++i)
    if (!space.fixed[i]) {
      concentrates = concentrates || std::min(sums[i], now.row_sums[i]) < 0;
      grows = grows || std::min(now.reaction_sums[i], before.reaction_sums[i]) < 0 ||
              (step.is_steady() && now.column_sums[i] < 0);
    }
  return space.comm.any(concentrates) && !space.comm.any(grows);
}

Vector StepOperator::right_mass_sums() const {
  return is_storage_differenced_ ? before_->mass_sums : step_.weighted(now_->mass_sums, before_->mass_sums);
}

double StepOperator::new_share_of_mass() const {
  return now_ == before_ || is_storage_differenced_ ? 1 : step_.theta;
}

Vector StepOperator::exact_left_column_sums() const {
  Vector sums = algebra::scaled(now_->column_sums, step_.theta);
  const double share = new_share_of_mass();
  for (int i = 0; i < graph.n_local() && !step_.is_steady(); ++i)
    for (const auto [j, ij] : graph.row(i))
      sums[j] += (share * now_->mass[ij] + (1 - share) * before_->mass[ij]) / step_.size;
  return sums;
}

std::shared_ptr<const StepOperator> StepOperator::with_step(const DiscretizationBase &space,
                                                            TimeStep step) const {
  return std::make_shared<StepOperator>(space, now_, before_, step, keeps_only_sign());
}

StepOperator::StepOperator(const DiscretizationBase &space, SharedTerms now, SharedTerms before,
                           TimeStep step, bool only_sign)
    : LinearSystem(space, {now, &now->stiffness}, {}), now_(std::move(now)),
      before_(step.is_steady() ? now_ : std::move(before)), step_(step),
      is_storage_differenced_(differences_storage(space, step)) {
  Assert(step.size >= 0 && step.theta >= 0 && step.theta <= 1,
         dealii::ExcMessage("This is no step of the theta method."));
  Assert(step.is_steady() || !now_->mass_sums.empty(),
         dealii::ExcMessage("A step in time needs the mass matrix."));
  row_sums_ = step_row_sums(space, *now_, *before_, step);
  if (only_sign)
    left_column_sums_ = exact_left_column_sums();
  if (!step.is_steady()) {
    const SparseMatrix mass =
        new_share_of_mass() == 1
            ? now_->mass
            : algebra::combination({{step.theta, &now_->mass}, {1 - step.theta, &before_->mass}});
    const Vector old_masses = right_mass_sums(),
                 &masses = is_storage_differenced_ ? now_->mass_sums : old_masses;
    SparseMatrix left = algebra::combination({{1 / step.size, &mass}, {step.theta, &now_->stiffness}});
    right_ = algebra::combination({{1 / step.size, is_storage_differenced_ ? &before_->mass : &mass},
                                   {step.theta - 1, &before_->stiffness}});
    left_row_sums_ = algebra::combination({{1 / step.size, &masses}, {step.theta, &now_->row_sums}});
    right_row_sums_ =
        algebra::combination({{1 / step.size, &old_masses}, {step.theta - 1, &before_->row_sums}});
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
