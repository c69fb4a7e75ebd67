#include <acute/simulation/time_settings.h>

#include <acute/base/text.h>

namespace acute::simulation {
namespace {

double non_negative(const Setting &setting) {
  const double value = setting.number();
  if (value < 0)
    setting.fail(quote(setting.text) + " is negative", "Give 0 or more");
  return value;
}

/// 0.3 / 0.1 is not 3 in floating point, but the user means three steps.
double fewest_steps(double start, double stop, double step) {
  return std::max(1.0, std::ceil((stop - start - 1e-13 * stop) / step));
}

} // namespace

void TimeSettings::declare(Parameters &parameters) {
  parameters.declare(
      {"Time",
       "The theta scheme. Coefficients, sources and boundary values may depend on t.",
       {{"End time", "0", "0: a steady problem."},
        {"Step", "auto",
         "Steps are at most this long, and equal from one output or jump of the data to the next. auto: End "
         "time / 100, moved into the window of safe steps if there is one; with a warning if that makes it "
         "longer. adaptive: as long as the Step tolerance allows."},
        {"Step tolerance", "1e-3", "For adaptive: the error in time, over the range of the solution."},
        {"Theta", "1",
         "1: backward Euler. 0.5: Crank-Nicolson. 0: forward Euler. Adaptive steps choose their own."},
        {"Initial value", "0",
         "An expression, field or table. Dirichlet vertices take their boundary values."},
        {"Output interval", "0", "In time: steps end on its multiples. 0: the first and the last state."},
        {"Output times", "", "More states, such as 1, 10, 100. Steps end on these exactly."},
        {"Checkpoint interval", "0", "In steps. 0: only when a signal stops the run."},
        {"Resume", "false",
         "Go on from the checkpoint in the Output directory, if there is one. End time may have grown."}}});
}

TimeSettings TimeSettings::read(const Parameters &parameters) {
  const Section &section = parameters.section("Time");
  TimeSettings settings{non_negative(section["End time"]),
                        std::nullopt,
                        non_negative(section["Theta"]),
                        non_negative(section["Output interval"]),
                        section["Checkpoint interval"].integer(0, most_steps),
                        section["Resume"].boolean()};
  if (settings.theta > 1)
    section["Theta"].fail("theta is above 1", "Give a number from 0 to 1");
  const Setting &step = section["Step"], &tolerance = section["Step tolerance"];
  settings.step_tolerance = tolerance.number();
  if (!(settings.step_tolerance >= 1e-10 && settings.step_tolerance < 1))
    tolerance.fail("the tolerance is " + rounded_text(settings.step_tolerance),
                   "Give a number from 1e-10 to below 1, such as 1e-3");
  for (const Setting &time : section["Output times"].list())
    settings.output_times.push_back(non_negative(time));
  // A constant of that name wins.
  settings.is_adaptive = step.is("adaptive") && !(step.constants && step.constants->count(step.text) > 0);
  if (settings.is_adaptive) {
    if (settings.theta != 1 && settings.theta != 0.5)
      section["Theta"].fail("adaptive steps choose between backward Euler and Crank-Nicolson",
                            "Remove Theta, or give the Step a length");
    settings.theta = 1;
    if (settings.output_interval > 0 && settings.end / settings.output_interval > most_steps)
      section["Output interval"].fail("there would be more steps than the limit of " + count_text(most_steps),
                                      "Take a longer interval");
  } else if (!step.is("auto")) {
    settings.step = step.number();
    if (!(*settings.step > 0))
      step.fail("the step is not positive", "Give a positive number, auto or adaptive");
    if (settings.end / *settings.step > most_steps)
      step.fail("there would be more steps than the limit of " + count_text(most_steps),
                "Take a longer step");
  }
  if (section["Initial value"].empty())
    section["Initial value"].fail("the value is empty", "Give a formula, or remove the line");
  return settings;
}

TimeGrid TimeSettings::grid(double start, double stop, std::int64_t first,
                            const certificate::SafeSteps &window) const {
  const double span = stop - start;
  double n = fewest_steps(start, stop, nominal_step());
  if (!step && window.exist()) {
    const double fewest = std::max(1.0, std::ceil(span / window.largest)),
                 most = std::floor(span / window.smallest);
    if (fewest <= most && fewest <= most_steps)
      n = std::clamp(n, fewest, most);
  }
  return {start, stop, first, first + static_cast<std::int64_t>(n)};
}

} // namespace acute::simulation
