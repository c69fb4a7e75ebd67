// The times on which steps must end: outputs, jumps of the data, and End time.
#pragma once

#include <acute/problem/problem.h>
#include <acute/simulation/time_settings.h>

namespace acute::simulation {

struct Stop {
  double time;
  /// Where the data are taken, in the step that ends here and in the next. They differ at a jump.
  double before = time, after = time;
  bool is_output = false, is_jump = false;
};

class Schedule {
public:
  /// Adaptive steps end on every jump, and on every turn of data that are not averaged over the step. Steps
  /// of a given length end on the jumps of series and of the water's data. Of a formula's other jumps they
  /// heed only those of a pulse that could fall between two steps. The settings must outlive this.
  Schedule(const TimeSettings &settings, const problem::Problem &problem, Log &log);

  /// If steps that end on the multiples of Output interval would leave the window and others would not, the
  /// guarantee comes first: each state is then that of the first step after its time.
  void keep_within(const certificate::SafeSteps &window, Log &log);

  /// The first that is later than this time.
  Stop next(double time) const;
  /// The one at this time; if there is none, one that is neither an output nor a jump.
  Stop at(double time) const;

  /// Whether the state after this step is to be written.
  bool has_output(double from, double to) const;

private:
  void add_events(const problem::Coefficient &coefficient, bool sets_water, Log &log);
  void add(const Stop &stop);

  const TimeSettings &settings_;
  std::map<double, Stop> listed_; ///< all but the multiples of the interval
  bool stops_on_multiples_;
};

} // namespace acute::simulation
