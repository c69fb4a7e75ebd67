#include <acute/schemes/active_set.h>

#include <acute/base/mpi.h>

namespace acute::schemes {

ActiveSet::ActiveSet(const Space &space, const algebra::SolverSettings &settings,
                     const StepOperator &step_operator, const Entries &laplacian, const StepData &data,
                     const Vector &reference, bool limit_fluxes)
    : space_(space), settings_(settings), operator_(step_operator), laplacian_(laplacian), data_(data),
      reference_(reference), none_fixed_(space.fixed.size(), false),
      sizes_(algebra::row_magnitudes(space.pattern, step_operator.left(), space.n_owned())),
      intervals_(space.fixed.size(), data.bounds) {
  settings_.expected_solves = 1;
  settings_.is_jacobian = true;
  for (int i = 0; i < space.n_owned(); ++i)
    if (space.fixed[i] != 0) {
      sizes_[i] = std::max(sizes_[i], laplacian[space.pattern.find(i, i)]);
      intervals_[i] = limit_fluxes ? Range{-largest_flux(i, data.bounds.lower, 1) / sizes_[i],
                                           largest_flux(i, data.bounds.upper, -1) / sizes_[i]}
                                   : Range{-HUGE_VAL, HUGE_VAL};
    }
  space.layout.update_ghosts(intervals_);
}

/// With `side` 1 the most that may flow in at a Dirichlet vertex, given the lower bound; with -1 the most
/// that may flow out, given the upper. No solution of an M-matrix exceeds it: that has the most when all free
/// neighbours lie on the bound.
double ActiveSet::largest_flux(int i, double bound, double side) const {
  if (!std::isfinite(bound))
    return HUGE_VAL;
  const auto height = [&](double value) { return std::max(0.0, side * (value - bound)); };
  const Entries &left = operator_.left(), &right = operator_.right();
  double flux = std::max(0.0, side * (operator_.row_sums()[i] * bound - data_.load[i])) +
                laplacian_[space_.pattern.find(i, i)] * height(reference_[i]);
  for (int k = space_.pattern.starts[i]; k < space_.pattern.starts[i + 1]; ++k)
    if (const int j = space_.pattern.columns[k]; space_.fixed[j] != 0)
      flux += std::abs(left[k]) * height(reference_[j]) +
              (right.empty() ? 0 : std::max(0.0, -right[k]) * height(data_.before[j]));
  return flux;
}

bool ActiveSet::may_have_solution() const {
  if (data_.bounds.lower > data_.bounds.upper)
    return false;
  // L drops out of the sum of all rows, which is linear in the clipped unknowns.
  const Vector rows = operator_.residuals(data_.load, data_.before, reference_);
  std::vector<double> sums(3, 0.0); // the least and the largest sum, and the size of its terms
  for (int i = 0; i < space_.n_owned(); ++i) {
    double slope = sizes_[i], start = 0;
    if (space_.fixed[i] == 0) {
      slope = 0;
      start = reference_[i];
      for (int k = space_.pattern.starts[i]; k < space_.pattern.starts[i + 1]; ++k)
        slope += operator_.left()[space_.pattern.find(space_.pattern.columns[k], i)];
    }
    const auto term = [&](double end) { return rows[i] + (slope == 0 ? 0 : slope * (end - start)); };
    sums[0] += std::min(term(intervals_[i].lower), term(intervals_[i].upper));
    sums[1] += std::max(term(intervals_[i].lower), term(intervals_[i].upper));
    sums[2] += std::abs(rows[i]) + std::abs(slope * start);
  }
  mpi::sum(sums);
  return Range{sums[0], sums[1]}.violation(0) <= 1e-6 * sums[2];
}

Vector ActiveSet::unknowns(Vector w) const {
  for (std::size_t i = 0; i < w.size(); ++i)
    w[i] = space_.fixed[i] != 0 ? 0 : w[i];
  const Vector rows = inflows(w);
  for (int i = 0; i < space_.n_owned(); ++i)
    if (space_.fixed[i] != 0)
      w[i] = -rows[i] / sizes_[i];
  space_.layout.update_ghosts(w);
  return w;
}

Vector ActiveSet::solution(const Vector &x) const {
  Vector u(x.size());
  for (std::size_t i = 0; i < x.size(); ++i)
    u[i] = space_.fixed[i] != 0 ? reference_[i] : clipped(x, i);
  return u;
}

Vector ActiveSet::held_back(const Vector &x) const {
  Vector held(x.size());
  for (std::size_t i = 0; i < x.size(); ++i)
    held[i] = x[i] - clipped(x, i);
  return held;
}

Vector ActiveSet::inflows(const Vector &x) const {
  Vector rows = operator_.residuals(data_.load, data_.before, solution(x));
  algebra::add_product_of_differences(space_.pattern, laplacian_, 1, held_back(x), space_.n_owned(), rows);
  return rows;
}

Vector ActiveSet::residual(const Vector &x) {
  Vector rows = inflows(x);
  for (int i = 0; i < space_.n_owned(); ++i)
    if (space_.fixed[i] != 0)
      rows[i] += sizes_[i] * clipped(x, i);
  return rows;
}

Vector ActiveSet::magnitudes(const Vector &x) const {
  Vector rows = data_.load;
  for (double &value : rows)
    value = std::abs(value);
  const Vector u = solution(x);
  // An x that has run away must not pass its residual off as rounding.
  const double largest = 1e6 * std::max(1.0, space_.layout.largest_magnitude(u));
  Vector sizes(x.size());
  std::transform(x.begin(), x.end(), sizes.begin(),
                 [&](double value) { return std::min(std::abs(value), largest); });
  const int n = space_.n_owned();
  algebra::add_absolute_product(space_.pattern, operator_.left(), u, n, rows);
  algebra::add_absolute_product(space_.pattern, operator_.right(), data_.before, n, rows);
  algebra::add_absolute_product(space_.pattern, laplacian_, sizes, n, rows);
  return rows;
}

/// A longer memory and a stricter search take turns.
void ActiveSet::try_harder() {
  is_cautious_ = !is_cautious_ && memory_ > 0.5;
  memory_ = 0.7;
}

void ActiveSet::solve_exactly() {
  is_exact_ = true;
  settings_.factorize_if_cheap(space_.layout.n_global());
  solver_.reset();
  shares_.clear();
  switches_.clear();
}

int ActiveSet::solve_linearized(const Vector &x, const Vector &r, Vector &d) {
  const bool changed = update_shares(x);
  if (changed || !solver_)
    set_up_jacobian();
  return solver_->try_solve(r, d, is_exact_ ? 1e-12 : changed ? 1e-2 : 1e-4).iterations;
}

/// Under convection, plain steps switch whole streamlines on and off in turn. So a column that switches back
/// keeps a share of its old self for a step or two. Returns whether any column changed.
bool ActiveSet::update_shares(const Vector &x) {
  const bool is_first = shares_.empty();
  shares_.resize(x.size());
  switches_.resize(x.size(), 0);
  const Vector old = shares_;
  bool is_anchored = false;
  for (std::size_t j = 0; j < shares_.size(); ++j) {
    const double goal = intervals_[j].violation(x[j]) > 0 ? 1 : 0, gap = is_first ? 0 : shares_[j] - goal;
    switches_[j] += std::abs(gap) > 0.5 ? 1 : 0;
    shares_[j] = goal + (switches_[j] > 1 && std::abs(gap) > 0.1 ? memory_ * gap : 0);
    is_anchored = is_anchored || shares_[j] < 1;
  }
  // L alone is singular.
  if (!mpi::any(is_anchored))
    std::fill(shares_.begin(), shares_.end(), 0.5);
  return mpi::any(!is_first && shares_ != old);
}

/// Column j is L's where x_j is outside its interval. Elsewhere it is A's, or at a Dirichlet vertex size_j
/// e_j.
void ActiveSet::set_up_jacobian() {
  // Once GMRES has failed on one Jacobian, it is not tried on the next.
  if (solver_ && solver_->is_direct())
    settings_.method = algebra::SolverSettings::Method::direct;
  solver_.reset();

  const algebra::Pattern &pattern = space_.pattern;
  const Entries &left = operator_.left();
  Vector shares_of_left(shares_.size());
  for (std::size_t j = 0; j < shares_.size(); ++j)
    shares_of_left[j] = space_.fixed[j] != 0 ? 0 : 1 - shares_[j];
  Entries jacobian(left.size());
  for (std::size_t k = 0; k < jacobian.size(); ++k)
    jacobian[k] = shares_of_left[pattern.columns[k]] * left[k] + shares_[pattern.columns[k]] * laplacian_[k];

  Vector row_sums = space_.zero_vector();
  algebra::add_product_of_differences(pattern, left, 1, shares_of_left, space_.n_owned(), row_sums);
  algebra::add_product_of_differences(pattern, laplacian_, 1, shares_, space_.n_owned(), row_sums);
  for (int i = 0; i < space_.n_owned(); ++i) {
    const double outflow = space_.fixed[i] != 0 ? (1 - shares_[i]) * sizes_[i] : 0;
    jacobian[pattern.find(i, i)] += outflow;
    row_sums[i] += outflow + shares_of_left[i] * operator_.left_row_sums()[i];
  }
  solver_ = std::make_unique<algebra::LinearSolver>(space_.layout, pattern, jacobian, none_fixed_, settings_,
                                                    row_sums);
}

} // namespace acute::schemes
