// A small change on a large value, such as a microkelvin on 293 K, has few digits left in u. The schemes
// therefore solve for u less an offset. Every scheme keeps constants, so the result is the same but for
// rounding.
#pragma once

#include <acute/schemes/scheme.h>

namespace acute::simulation {

/// Whether a bound of the data is next to zero, beside this level. A solution that decays towards it would
/// lose its digits as a difference from the level.
inline bool is_drawn_towards_zero(const discretization::Range &data, double level) {
  return std::min(std::abs(data.lower), std::abs(data.upper)) < 1e-3 * std::abs(level);
}

class Offset {
public:
  /// Before each step. `given` is the range of the Dirichlet and initial values, and `all` that of all data.
  /// The offset is the given value nearest to zero, if all of them are within a factor of 2 of it and u is
  /// not drawn towards zero. Else it is zero.
  void choose(const discretization::Range &given, const discretization::Range &all);

  /// Collective. The scheme's solution. `row_sums` are those of its operator, and u holds the Dirichlet
  /// values and a first guess. `data.before` is what this gave for the step before, if it has given anything.
  schemes::Outcome solve(schemes::Scheme &scheme, const algebra::Vector &row_sums,
                         const schemes::StepData &data, algebra::Vector &u);

private:
  double value_ = 0;
  /// What rounding dropped when the offset was added back, in this step and in the one before. Carrying it on
  /// lets changes add up that are each below the last digit of u.
  std::vector<double> dropped_, dropped_before_;
};

} // namespace acute::simulation
