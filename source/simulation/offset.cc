#include <acute/simulation/offset.h>

#include <utility>

namespace acute::simulation {

using algebra::Vector;

void Offset::choose(const discretization::Range &given, const discretization::Range &all) {
  dropped_before_ = std::exchange(dropped_, {});
  // Within a factor of 2, a difference of doubles is exact.
  value_ = std::clamp(0.0, given.lower, given.upper);
  if (std::max(-given.lower, given.upper) > 2 * std::abs(value_) || is_drawn_towards_zero(all, value_))
    value_ = 0;
}

schemes::Outcome Offset::solve(schemes::Scheme &scheme, const Vector &row_sums, const schemes::StepData &data,
                               Vector &u) {
  if (value_ == 0)
    return scheme.solve(data, u);

  Vector before = data.before, v = u;
  for (int i = 0; i < before.n_local(); ++i)
    before[i] = before[i] - value_ + (dropped_before_.empty() ? 0 : dropped_before_[i]);
  for (int i = 0; i < v.n_local(); ++i)
    v[i] -= value_;
  // The bounds ignore the rounding of F / r, so no state within them might balance it.
  Vector load = algebra::combination({{1, &data.load}, {-value_, &row_sums}});
  for (int i = 0; i < load.n_local(); ++i)
    if (row_sums[i] != 0 && discretization::is_same_level(value_, data.load[i] / row_sums[i]))
      load[i] = 0;
  schemes::Outcome outcome =
      scheme.solve({load, before, {data.bounds.lower - value_, data.bounds.upper - value_}}, v);

  dropped_.resize(u.n_local());
  for (int i = 0; i < u.n_local(); ++i) {
    u[i] = value_ + v[i];
    dropped_[i] = v[i] - (u[i] - value_);
  }
  return outcome;
}

} // namespace acute::simulation
