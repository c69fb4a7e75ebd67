// The Time section, and the steps that follow from it.
#pragma once

#include <acute/base/parameters.h>
#include <acute/certificate/safe_steps.h>

namespace acute::simulation {

/// Equal steps from `start` that end exactly on `end`. Step `first` is the one that ended at `start`.
struct TimeGrid {
  double start = 0, end = 0;
  std::int64_t first = 0, last = 0;

  double size() const { return (end - start) / static_cast<double>(last - first); }
  double time(std::int64_t step) const {
    return step == last ? end
                        : start + (end - start) * static_cast<double>(step - first) /
                                      static_cast<double>(last - first);
  }
};

struct TimeSettings {
  double end = 0;
  std::optional<double> step; ///< nothing for auto and for adaptive
  double theta = 1, output_interval = 0;
  std::int64_t checkpoint_interval = 0;
  bool resume = false;
  bool is_adaptive = false; ///< each step then chooses its theta, and the one above is 1
  double step_tolerance = 1e-3;
  std::vector<double> output_times = {};
  /// For the reference of the error estimate: two steps at each end, and after each jump, are backward
  /// Euler's, as in Rannacher's start. Crank-Nicolson's do not damp what rough data excite.
  bool is_damped = false;

  static constexpr std::int64_t most_steps = 1000000000;
  /// Of Step = auto, where they are safe.
  static constexpr double usual_steps = 100;

  static void declare(Parameters &parameters);
  static TimeSettings read(const Parameters &parameters);

  double nominal_step() const { return step.value_or(end / usual_steps); }
  bool is_steady() const { return end == 0; }

  /// The fewest equal steps within `step`. For auto: End time / 100, moved into the window if it exists.
  TimeGrid grid(double start, double stop, std::int64_t first, const certificate::SafeSteps &window) const;
};

} // namespace acute::simulation
