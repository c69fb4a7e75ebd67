// How a formula depends on t: where it jumps, and a rule for its mean over a step. Sampling alone would miss
// a short pulse. So the formula is taken apart: each comparison in t, such as t >= 100, changes at a time
// that bisection finds, however close to it another one changes back.
#pragma once

#include <acute/base/setting.h>

namespace acute {

/// A time at which a formula jumps, has a kink, or may have a narrow peak.
struct TimeEvent {
  double before, after; ///< neighbouring numbers, on either side of it
  bool is_jump;
  bool is_of_series;   ///< a row of a series
  bool is_turn = true; ///< false for a row through which the series goes on rising, falling or resting

  /// Whichever of the two a person would have written.
  double time() const;
};

class TimeProfile {
public:
  /// The setting must be a valid formula.
  TimeProfile(const Setting &setting, const DataNames &data);

  /// In ascending order. A part of the formula that changes and changes back between two of the samples is
  /// not seen.
  std::vector<TimeEvent> events(double from, double to, int samples) const;

  /// Times with positive weights that sum to one. They never lie on a jump.
  using Rule = std::vector<std::pair<double, double>>;
  const Rule &mean_rule(double from, double to) const;

  /// Whether it has no jump and no series until `end`, and is near a line within each of these equal steps.
  bool is_smooth(double end, int steps) const;

private:
  /// A part of the formula that takes whole values only, and depends on t alone.
  struct Switch {
    Formula formula;
    bool makes_jumps;
  };

  bool jumps_at(const TimeEvent &event) const;

  Formula whole_;
  std::vector<Switch> switches_; ///< the inner ones first
  std::vector<Formula> factors_; ///< the parts in t alone that a rule must resolve
  mutable std::pair<double, double> span_of_rule_{0, 0};
  mutable Rule rule_;
};

} // namespace acute
