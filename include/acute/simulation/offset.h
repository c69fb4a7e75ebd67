// A small change on a large value, such as a microkelvin on 293 K, has few digits left in u. The schemes
// therefore solve for u less an offset. Every scheme keeps constants, so the result is the same but for
// rounding.
#pragma once

#include <acute/schemes/scheme.h>

namespace acute::simulation {

class Offset {
public:
  /// Before each step. `given` is the range of the Dirichlet and initial values, and `all` that of all data.
  /// The offset is the given value nearest to zero; or zero itself unless all given values are within a
  /// factor of 2 of it and no reaction draws u towards zero, where the offset would cost u its digits.
  void choose(const discretization::Range &given, const discretization::Range &all);

  /// Collective. The scheme's solution. `row_sums` are those of its operator, and u holds the Dirichlet
  /// values and a first guess. `data.before` is what this gave for the step before, if it has given anything.
  schemes::Outcome solve(schemes::Scheme &scheme, const algebra::Vector &row_sums,
                         const schemes::StepData &data, algebra::Vector &u);

private:
  double value_ = 0;
  /// What rounding dropped when the offset was added back, in this step and in the one before. Carrying it on
  /// lets changes add up that are each below the last digit of u.
  algebra::Vector dropped_, dropped_before_;
};

} // namespace acute::simulation
