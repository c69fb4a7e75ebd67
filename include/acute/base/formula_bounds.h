// Interval arithmetic on a formula, which settles a condition for a whole box of points at once.
#pragma once

#include <acute/base/formula.h>

#include <cmath>

namespace acute {

class FormulaBounds {
public:
  /// Both ends are finite, or else nothing is known of the value, which may even be NaN.
  struct Interval {
    double lower = -HUGE_VAL, upper = HUGE_VAL;

    bool is_zero() const { return lower == 0 && upper == 0; }
    bool excludes_zero() const { return lower > 0 || upper < 0; }
  };
  using Box = std::array<Interval, 3>;

  /// Knows nothing.
  FormulaBounds() = default;

  /// Of a text that Formula accepts, with one component. Nothing is known of t and of the data.
  FormulaBounds(const std::string &text, const Constants &constants, const DataNames &data = {});

  /// Holds every value that Formula gives in the box, with its rounding.
  Interval operator()(const Box &box) const;

  /// How the formula depends on some of its data together, as far as its text proves.
  enum class Degree { constant, proportional, affine, nonlinear };
  Degree degree_in(const std::vector<std::string> &data) const;

private:
  class Reader;

  /// In postfix order. It replaces its operands by its result; without any it gives a coordinate or `value`.
  struct Operation {
    Interval (*apply)(const Interval *operands);
    std::size_t n_operands, axis;
    Interval value;
    std::string name; ///< of the operator, the function or the data
  };

  std::vector<Operation> operations_;
};

} // namespace acute
