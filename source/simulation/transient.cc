#include <acute/simulation/transient.h>

#include "trial.h"

#include <acute/base/signals.h>
#include <acute/base/text.h>
#include <acute/discretization/points.h>
#include <acute/simulation/checkpoint.h>

namespace acute::simulation {
namespace {

std::string duration_text(double seconds) {
  return seconds < 120    ? rounded_text(std::ceil(seconds)) + " s"
         : seconds < 7200 ? rounded_text(std::round(seconds / 60)) + " min"
                          : rounded_text(seconds / 3600, 3) + " h";
}

class TimeLoop {
public:
  TimeLoop(const Parameters &parameters, const Case &loaded, output::OutputDirectory &directory)
      : settings_(loaded.settings), space_(*loaded.space),
        checkpoint_(std::in_place, directory, parameters, space_) {
    std::optional<output::Series::Mark> mark;
    if (auto stored = settings_.time.resume ? checkpoint_->read() : std::nullopt) {
      state_ = std::move(stored->first);
      mark = std::move(stored->second);
      resume(parameters.section("Time")["End time"]);
    } else {
      start();
    }
    const Range bounds = set_up_stepper();
    series_.emplace(directory, settings_.output.fields, loaded.problem.points, mark, state_.step);
    if (!mark)
      record(true, bounds);
  }

  /// It writes no file.
  TimeLoop(const Settings &settings, const DiscretizationBase &space) : settings_(settings), space_(space) {
    start();
    record(false, set_up_stepper());
  }

  Result run() {
    const std::int64_t first = state_.step, interval = settings_.time.checkpoint_interval;
    const auto start_time = std::chrono::steady_clock::now();
    space_.log.line("Time: " + counted(state_.grid.last - first, "step") + " of " +
                    rounded_text(state_.grid.size()) + ", from t = " + rounded_text(time()) + " to " +
                    rounded_text(state_.grid.end));
    // The report needs the residuals of the last step, so a run that had finished repeats it.
    if (first == state_.grid.last) {
      Vector u = state_.u;
      solve_step(first, state_.before, u);
    }
    Log::Progress progress(space_.log);
    while (state_.step < state_.grid.last) {
      const double time_before = time();
      state_.before = state_.u;
      solve_step(++state_.step, state_.before, state_.u);
      state_.solver.add(stepper_->solver.outcome());
      const bool is_last = state_.step == state_.grid.last;
      const Range range =
          record(is_last || outputs_until(time()) > outputs_until(time_before), stepper_->equations.bounds());

      if (!checkpoint_)
        stop_on_signal(space_.comm);
      const bool stop = checkpoint_ && space_.comm.any(signals::received()) && !is_last;
      if (checkpoint_ && series_ &&
          (stop || (interval > 0 && (state_.step % interval == 0 || is_last)) || (is_last && first > 0)))
        checkpoint_->write(state_, series_->mark());
      if (stop)
        throw Error(ExitCode::stopped,
                    "Stopped by a signal at t = " + rounded_text(time()) +
                        ", with a checkpoint. To go on, run again with --set Time/Resume=true.");
      const double pace =
          std::chrono::duration<double>(std::chrono::steady_clock::now() - start_time).count() /
          static_cast<double>(state_.step - first);
      progress.show("  Step " + count_text(state_.step) + " of " + count_text(state_.grid.last) +
                    ", t = " + rounded_text(time()) + ", u from " + rounded_text(range.lower, 4) + " to " +
                    rounded_text(range.upper, 4) + ", " +
                    duration_text(pace * static_cast<double>(state_.grid.last - state_.step)) + " left");
    }
    return result();
  }

private:
  double time() const { return state_.grid.time(state_.step); }

  /// Returns the bounds.
  Range set_up_stepper() {
    stepper_->ranges = state_.ranges;
    stepper_->equations.expected_solves = state_.grid.last - state_.step;
    stepper_->certifier.n_steps = state_.grid.last;
    return stepper_->equations.bounds();
  }

  void plan_steps(double from) {
    state_.requested_step = settings_.time.step;
    state_.grid = settings_.time.grid(
        from, state_.step,
        settings_.time.step
            ? certificate::SafeSteps()
            : window_for_automatic_step(settings_.scheme, stepper_->levels, settings_.time.theta));
    if (const double usual = settings_.time.end / TimeSettings::usual_steps;
        !settings_.time.step && state_.grid.size() > usual * (1 + 1e-9))
      space_.log.warning(
          "Time/Step = auto takes " + counted(state_.grid.last - state_.step, "step") + " of " +
          rounded_text(state_.grid.size(), 3) + " in place of steps of " + rounded_text(usual, 3) +
          ", since no shorter one is safe with this mass matrix. That may be too long to be accurate: set "
          "Scheme/Mass lumping = true or Scheme/Method = auto, under which short steps are safe too.");
  }

  void start() {
    stepper_.emplace(settings_, space_, 0);
    state_.u = stepper_->initial_state();
    state_.ranges = stepper_->ranges;
    plan_steps(0);
  }

  void resume(const Setting &end_time) {
    const double now = time(), tolerance = 1e-9 * state_.grid.size();
    space_.log.line("Resuming from the checkpoint of step " + count_text(state_.step));
    if (settings_.time.end < now - tolerance)
      end_time.fail("the checkpoint is already at t = " + exact_text(now),
                    "Raise End time, or start afresh with Time/Resume = false");
    if (!state_.data_have_changed) {
      Stepper again(settings_, space_, state_.worst_step_end - state_.worst_step_size);
      again.ranges = state_.ranges;
      again.certifier.n_steps = state_.step;
      Vector scratch = state_.u;
      again.prepare(state_.worst_step_end, {state_.worst_step_size, settings_.time.theta}, scratch);
      worst_ = again.certifier.certify();
      state_.past.impose_on(*worst_);
    }
    const bool is_over = settings_.time.end <= now + tolerance;
    if (is_over)
      state_.grid = {state_.grid.start, now, state_.grid.first, state_.step};
    stepper_.emplace(settings_, space_, state_.grid.time(state_.step - is_over));
    if (!is_over && (settings_.time.end != state_.grid.end || settings_.time.step != state_.requested_step))
      plan_steps(now);
  }

  void solve_step(std::int64_t step, const Vector &before, Vector &u) {
    const double end = state_.grid.time(step), size = state_.grid.size();
    stepper_->prepare(end, {size, settings_.time.theta}, u);
    // Before the solve, so that an unstable step is named even if the solver fails on it.
    if (stepper_->certifier.needs_certificate())
      certify_step(end, size);
    try {
      if (stepper_->solve(before, u))
        certify_step(end, size);
    } catch (const ConvergenceError &error) {
      throw ConvergenceError(error.what() + on_instability());
    }
    if (worst_.value().verdict == certificate::Verdict::guaranteed)
      stepper_->solver.remove_solver_error(before, u);
    state_.ranges = stepper_->ranges;
  }

  /// For the end of a message. Empty if the steps are stable.
  std::string on_instability() const {
    const std::optional<double> stable_step = worst_.value().stable_step;
    return stable_step ? " " + certificate::instability_sentence({state_.grid.size(), settings_.time.theta},
                                                                 *stable_step)
                       : "";
  }

  void certify_step(double end, double size) {
    state_.facts.safe_steps.intersect(stepper_->certifier.safe_steps());
    if (worst_ && worst_->verdict == certificate::Verdict::refuted)
      return;
    certificate::Certificate found = stepper_->certifier.certify();
    if (!worst_ || found.is_worse_than(*worst_)) {
      worst_ = std::move(found);
      state_.worst_step_end = end;
      state_.worst_step_size = size;
      state_.past.impose_on(*worst_);
    }
    state_.past = PastVerdict::of(*worst_);
  }

  double outputs_until(double t) const {
    const double interval = settings_.time.output_interval;
    return interval > 0 ? std::floor((t + 1e-9 * state_.grid.size()) / interval) : 0;
  }

  /// Takes the present state into the tables and extremes, and returns its range.
  Range record(bool with_fields, const Range &bounds) {
    const Timers::Scope timer(space_.timers, Phase::output);
    const Range range = discretization::range_of_values(space_, state_.u);
    if (std::max(-range.lower, range.upper) > 1e250)
      throw ConvergenceError("The solution has grown past 1e250 by t = " + rounded_text(time()) +
                             (worst_ && worst_->stable_step
                                  ? "." + on_instability()
                                  : ": the steps are unstable. Take shorter ones, or set Time/Theta = 1."));
    output::TimeFacts &facts = state_.facts;
    const output::Violation violation = output::Violation::of(range, bounds);
    facts.range.include(range);
    facts.violation = {std::max(facts.violation.undershoot, violation.undershoot),
                       std::max(facts.violation.overshoot, violation.overshoot)};
    if (!series_)
      return range;
    series_->record(state_.step,
                    {time(), range.lower, range.upper, stepper_->levels.now.terms->mass_sums * state_.u},
                    discretization::values_at_points(space_, state_.u));
    if (with_fields)
      series_->write_state(state_.step, time(), space_, state_.u, bounds);
    return range;
  }

  Result result() {
    const Timers::Scope timer(space_.timers, Phase::output);
    output::Report report;
    report.solver = state_.solver;
    output::TimeFacts &facts = report.time.emplace(state_.facts);
    facts.steps = state_.step;
    facts.step = state_.grid.size();
    facts.end = state_.grid.end;
    if (series_)
      facts.history = series_->finish(state_.step);
    report.certificate = std::move(worst_.value());
    describe_solution(*stepper_, state_.before, state_.u, report);
    report.circumstances.step.size = state_.worst_step_size;
    report.circumstances.duration = facts.end;
    report.circumstances.safe_steps = facts.safe_steps;
    return {std::move(state_.u), std::move(report), state_.data_have_changed};
  }

  const Settings &settings_;
  const DiscretizationBase &space_;
  std::optional<Checkpoint> checkpoint_;
  RunState state_;
  std::optional<Stepper> stepper_;
  std::optional<output::Series> series_;
  std::optional<certificate::Certificate> worst_;
};

} // namespace

Result solve_in_time(const Parameters &parameters, const Case &loaded, output::OutputDirectory &directory) {
  const Timers::Scope timer(loaded.space->timers, Phase::assembly);
  TimeLoop loop(parameters, loaded, directory);
  const signals::Deferral deferral;
  return loop.run();
}

Result solve_without_files(const Settings &settings, const DiscretizationBase &space) {
  return settings.time.is_steady() ? solve_steady(settings, space) : TimeLoop(settings, space).run();
}

} // namespace acute::simulation
