// The values of a species at which its formulas are evaluated. They are its bounds. If the data give it no
// lower one, a formula such as u^0.7 may still hold only down to zero. Every call is collective.
#pragma once

#include "kinetics.h"

namespace acute::simulation {

/// A datum such as cos(3 pi / 2) is below zero by rounding alone, where a formula may not hold.
inline Range without_rounding(Range range, double scale) {
  range.lower = range.lower < 0 && range.lower > -1e-13 * scale ? 0 : range.lower;
  return range;
}

class Domain {
public:
  /// The kinetics must outlive this.
  Domain(const Kinetics &kinetics, std::size_t species) : kinetics_(kinetics), species_(species) {}

  /// `enforced` are the user's bounds, or else those of the data.
  Range of(const Range &of_data, const Range &given, const Range &enforced, const problem::When &when);
  /// After a solve. InputError if it lies well below a zero that is not its bound.
  void check(const Vector &u, const problem::When &when) const;

private:
  /// InputError if a formula is bad with the species at this level.
  void evaluate_all_at(double level, const problem::When &when) const;

  const Kinetics &kinetics_;
  std::size_t species_;
  std::optional<bool> ends_at_zero_;
};

} // namespace acute::simulation
