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
double fewest_steps(double span, double step) {
  return std::max(1.0, std::ceil(span / step * (1 - 1e-13)));
}

} // namespace

void TimeSettings::declare(Parameters &parameters) {
  parameters.declare(
      {"Time",
       "The theta scheme. Coefficients, sources and boundary values may depend on t.",
       {{"End time", "0", "0: a steady problem."},
        {"Step", "auto",
         "Steps are equal, at most this long, and end on End time. auto: End time / 100, moved into the "
         "window of safe steps if there is one; with a warning if that makes it longer."},
        {"Theta", "1", "1: backward Euler. 0.5: Crank-Nicolson. 0: forward Euler."},
        {"Initial value", "0",
         "An expression, field or table. Dirichlet vertices take their boundary values."},
        {"Output interval", "0", "In time. 0: the first and the last state."},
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
  if (const Setting &step = section["Step"]; !step.is("auto")) {
    settings.step = step.number();
    if (!(*settings.step > 0))
      step.fail("the step is not positive", "Give a positive number, or auto");
    if (settings.end / *settings.step > most_steps)
      step.fail("there would be more steps than the limit of " + count_text(most_steps),
                "Take a longer step");
  }
  if (section["Initial value"].empty())
    section["Initial value"].fail("the value is empty", "Give a formula, or remove the line");
  return settings;
}

TimeGrid TimeSettings::grid(double start, std::int64_t first, const certificate::SafeSteps &window) const {
  const double span = end - start;
  double n = fewest_steps(span, step.value_or(end / usual_steps));
  if (!step && window.exist()) {
    const double fewest = std::max(1.0, std::ceil(span / window.largest)),
                 most = std::floor(span / window.smallest);
    if (fewest <= most && fewest <= most_steps)
      n = std::clamp(n, fewest, most);
  }
  return {start, end, first, first + static_cast<std::int64_t>(n)};
}

} // namespace acute::simulation
