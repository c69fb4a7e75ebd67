// The range that the data allow the solution, and the range that it takes. All functions are collective.
#pragma once

#include <acute/discretization/discretization_base.h>

#include <cmath>

namespace acute::discretization {

/// Whether a level such as F / r differs from this one by rounding only.
inline bool is_same_level(double level, double other) {
  return std::abs(other / level - 1) <= 4e-15;
}

/// An end that does not exist is infinite. It starts empty.
struct Range {
  double lower = HUGE_VAL, upper = -HUGE_VAL;

  void include(const Range &other) {
    lower = std::min(lower, other.lower);
    upper = std::max(upper, other.upper);
  }
  /// The same, but an end stays if the other's is beyond it by rounding only.
  void include_beyond_rounding(const Range &other) {
    include({is_same_level(lower, other.lower) ? lower : other.lower,
             is_same_level(upper, other.upper) ? upper : other.upper});
  }
  bool is_two_sided() const { return std::isfinite(lower) && std::isfinite(upper); }
  bool has_an_end() const { return std::isfinite(lower) || std::isfinite(upper); }
  /// Whether both ends are the same but for rounding.
  bool agrees_with(const Range &other) const {
    const auto is_same = [](double a, double b) { return a == b || std::abs(b / a - 1) <= 1e-12; };
    return is_same(lower, other.lower) && is_same(upper, other.upper);
  }

  /// What is left of the bounds where u may grow without limit, but keeps its sign. No data give zero.
  Range of_sign() const { return {lower >= 0 ? 0 : -HUGE_VAL, upper <= 0 ? 0 : HUGE_VAL}; }

  /// An empty range leaves the value as it is.
  double nearest(double value) const {
    return lower <= upper ? std::min(std::max(value, lower), upper) : value;
  }

  /// How far a value is outside.
  double violation(double value) const { return std::max({0.0, lower - value, value - upper}); }
};

/// How far a solution passes its bounds.
struct Violation {
  double undershoot = 0, overshoot = 0;

  static Violation of(const Range &range, const Range &bounds) {
    return {std::max(0.0, bounds.lower - range.lower), std::max(0.0, range.upper - bounds.upper)};
  }
  double worst() const { return std::max(undershoot, overshoot); }
};

/// Over all coefficients, and over the Dirichlet ones.
Range range_of(const DiscretizationBase &space, const Vector &u);
Range dirichlet_range(const DiscretizationBase &space, const Vector &u);

/// The range of F_i / r_i over the free rows, with r_i the exact row sum. A row with r_i = 0 takes away
/// the bound on the side of its F_i, and one with r_i < 0 both.
Range load_range(const DiscretizationBase &space, const Vector &load, const Vector &row_sums);

/// The same for an equation that keeps only the sign: that of the free rows' loads.
Range load_signs(const DiscretizationBase &space, const Vector &load);

/// The most by which a free vertex passes all of its neighbours and its own F_i / r_i.
double spurious_extremum(const DiscretizationBase &space, const Vector &load, const Vector &row_sums,
                         const Vector &u);

/// load_range() for f / c at the quadrature points, and likewise for the flux conditions, the points and the
/// water. It holds that range, and serves a scheme that averages f and c with other weights than Galerkin's.
Range pointwise_load_range(const DiscretizationBase &space, const When &when);

} // namespace acute::discretization
