#include <acute/schemes/redistribution.h>

#include <acute/schemes/active_set.h>
#include <acute/schemes/deficits.h>

namespace acute::schemes {
namespace {

/// The sweeps leave at most this share of what lies between the bounds to a global step.
constexpr double global_share = 1e-10;

/// The largest change of a value, over the largest violation, which the linear step has as an error anyway.
/// Plumes and ring.prm stay below 4.
constexpr double largest_change = 10;

/// Where a_ii / c_i is larger, the next step forgets the correction, which would then be mere clipping.
constexpr double longest_step = 1e4;

} // namespace

Redistribution::Redistribution(const DiscretizationBase &space, const StepOperator &step_operator,
                               const SparseMatrix &laplacian)
    : space_(space), operator_(step_operator), laplacian_(laplacian),
      capacities_(step_operator.exact_left_column_sums()), openness_(openness_of_edges(space, laplacian)) {
  for (int i = 0; i < space.n_owned(); ++i)
    capacities_[i] = space.fixed[i] ? 1 : capacities_[i];
  all_store_ =
      space.comm.all(std::all_of(capacities_.begin(), capacities_.end(), [](double c) { return c > 0; }));
}

bool Redistribution::is_nearly_steady(const Range &bounds, const Vector &u) const {
  double sum = 0;
  for (int i = 0, n = space_.n_owned(); i < n; ++i)
    if (const double violation = bounds.violation(u[i]); violation > 0)
      sum += violation * (operator_.left().diag_element(i) - longest_step * capacities_[i]);
  return space_.comm.sum(sum) > 0;
}

bool Redistribution::confine(const std::vector<Range> &intervals, double side, Vector &x,
                             Redistributed &moved) const {
  const int n = space_.n_owned();
  const auto end = [&](int i) { return side > 0 ? intervals[i].lower : intervals[i].upper; };
  // A vertex gives to the global step by its distance from the nearer bound, so clean water stays clean.
  const auto margin = [&](int i) {
    return space_.fixed[i] ? 0
                           : std::max(0.0, std::min(x[i] - intervals[i].lower, intervals[i].upper - x[i]));
  };
  Vector rooms = space_.zero_vector();
  std::vector<double> sums(3, 0.0);
  for (int i = 0; i < n; ++i) {
    rooms[i] = side * capacities_[i] * (x[i] - end(i));
    sums[0] += rooms[i];
    sums[1] += capacities_[i] * margin(i);
    sums[2] += capacities_[i] * std::abs(x[i]);
  }
  space_.comm.sum(sums);
  const double deficit = total_deficit(space_, rooms), rounding = 1e-16 * sums[2];
  if (deficit == 0)
    return true;
  const Vector before = rooms;
  if (sums[0] < -rounding || !pass_on_deficits(space_, openness_, global_share * sums[1] + rounding, rooms))
    return false;

  double available = 0;
  for (int i = 0; i < n; ++i) {
    const double value = x[i] + side * (rooms[i] - before[i]) / capacities_[i];
    x[i] = rooms[i] > 0 && side * (value - end(i)) > 0 ? value : end(i);
    available += capacities_[i] * margin(i);
  }
  available = space_.comm.sum(available);
  const double rest = total_deficit(space_, rooms), share = rest < available / 2 ? rest / available : 0;
  for (int i = 0; i < n; ++i)
    x[i] -= side * share * margin(i);
  moved.amount += deficit;
  moved.globally += rest;
  return share > 0 || rest <= 2 * rounding;
}

bool Redistribution::apply(const StepData &data, bool limit_fluxes, Vector &u, Outcome &outcome) const {
  if (!all_store_ || data.bounds.lower > data.bounds.upper || is_nearly_steady(data.bounds, u))
    return false;
  const int n = space_.n_owned();
  Vector x = u;
  std::vector<Range> intervals(n, data.bounds);
  for (int i = 0; i < n; ++i)
    if (space_.fixed[i]) {
      x[i] = -outcome.residuals[i];
      intervals[i] = outflow_limits(space_, operator_, laplacian_, data, u, i);
      if (!limit_fluxes)
        intervals[i].include({x[i], x[i]});
    }
  Redistributed moved;
  if ((std::isfinite(data.bounds.lower) && !confine(intervals, 1, x, moved)) ||
      (std::isfinite(data.bounds.upper) && !confine(intervals, -1, x, moved)))
    return false;

  std::vector<double> largest(3, 0.0); // change, violation and value
  for (int i = 0; i < n; ++i)
    if (!space_.fixed[i]) {
      largest[0] = std::max(largest[0], std::abs(x[i] - u[i]));
      largest[1] = std::max(largest[1], data.bounds.violation(u[i]));
      largest[2] = std::max(largest[2], std::abs(u[i]));
    }
  space_.comm.max(largest);
  if (!(largest[0] <= largest_change * (largest[1] + global_share * largest[2])))
    return false;
  for (int i = 0; i < n; ++i)
    if (space_.fixed[i])
      outcome.residuals[i] = -x[i];
    else
      u[i] = x[i];
  u.update_ghost_values();
  outcome.redistributed = moved;
  return true;
}

} // namespace acute::schemes
