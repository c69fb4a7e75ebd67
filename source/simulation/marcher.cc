#include <acute/simulation/marcher.h>

#include <acute/base/text.h>
#include <acute/simulation/step_size.h>

namespace acute::simulation {
namespace {

using certificate::Verdict;

/// Steps after the start or a jump that are backward Euler's. The estimate needs two, since the first may
/// hold the jump itself.
constexpr std::int64_t starting_steps = 2;

/// What is assumed of an adaptive run: its steps, and how many of them one matrix serves.
constexpr std::int64_t adaptive_steps = 1000, adaptive_solves = 4;

/// Sizes that differ by rounding alone share their matrices.
double unless_same(double size, double earlier) {
  return std::abs(size - earlier) <= 1e-11 * size ? earlier : size;
}

/// A run that is over repeats its last step.
double first_level(const TimeSettings &settings, const Schedule &schedule, const RunState &state) {
  const bool is_over = state.step > 0 && state.has_reached(settings.end);
  return schedule.at(state.grid.time(state.step - (is_over ? 1 : 0))).before;
}

} // namespace

Marcher::Marcher(const Settings &settings, const DiscretizationBase &space, RunState &state,
                 RunVerdict *verdict)
    : schedule(settings.time, *space.problem, space.log),
      stepper(settings, space, first_level(settings.time, schedule, state)), settings_(settings),
      space_(space), state_(state), verdict_(verdict) {
  const TimeSettings &time = settings.time;
  if (state.step == 0) {
    state.u = stepper.initial_state();
    state.ranges = stepper.ranges;
  }
  stepper.ranges = state.ranges;
  stepper.certifier.n_steps = adaptive_steps;
  stepper.equations.expected_solves = adaptive_solves;
  if (!time.step || time.output_interval > 0) {
    window_ = window_for_automatic_step(settings.scheme, stepper.levels, time.theta);
    schedule.keep_within(window_, space.log);
  }

  const bool was_adaptive = state.next_size > 0;
  if (state.data_have_changed || time.is_adaptive != was_adaptive)
    state.steps_since_jump = 0;
  if (time.is_adaptive || is_done())
    return;
  state.next_size = 0;
  state.has_guide = false;
  const bool has_same_step = !was_adaptive && time.step == state.requested_step;
  if (!has_same_step)
    state.facts.step = 0;
  if (!has_same_step || state.step == state.grid.last ||
      std::abs(schedule.next(state.time()).time / state.grid.end - 1) > 1e-12)
    plan_equal_steps();
  stepper.equations.expected_solves = steps_left();
  stepper.certifier.n_steps = state.step + steps_left();
}

std::int64_t Marcher::steps_left() const {
  const double size = settings_.time.is_adaptive ? state_.next_size : state_.grid.size();
  return is_done() ? 0 : std::llround(std::min((settings_.time.end - state_.time()) / size, 1e15));
}

void Marcher::advance() {
  if (schedule.at(state_.time()).is_jump && state_.step > 0)
    state_.steps_since_jump = 0;
  settings_.time.is_adaptive ? take_adaptive_step() : take_equal_step();
}

void Marcher::plan_equal_steps() {
  const TimeSettings &time = settings_.time;
  state_.requested_step = time.step;
  state_.grid = time.grid(state_.time(), schedule.next(state_.time()).time, state_.step, window_);
  if (const double usual = time.end / TimeSettings::usual_steps;
      !time.step && state_.grid.size() > usual * (1 + 1e-9) && state_.facts.step <= usual * (1 + 1e-9))
    space_.log.warning(
        "Time/Step = auto takes " + counted(steps_left(), "step") + " of " +
        rounded_text(state_.grid.size(), 3) + " in place of steps of " + rounded_text(usual, 3) +
        ", since no shorter one is safe with this mass matrix. That may be too long to be accurate: set "
        "Scheme/Mass lumping = true or Scheme/Method = auto, under which short steps are safe too.");
}

void Marcher::take_equal_step() {
  if (state_.step == state_.grid.last)
    plan_equal_steps();
  const TimeSettings &time = settings_.time;
  const bool damps =
      time.is_damped && (state_.steps_since_jump < starting_steps || steps_left() <= starting_steps);
  Vector u = state_.u;
  take(state_.time(), state_.grid.time(state_.step + 1),
       {unless_same(state_.grid.size(), state_.last_step.size), damps ? 1 : time.theta}, state_.u, u);
  accept(std::move(u));
}

void Marcher::repeat_last_step() {
  Vector u = state_.u;
  const TimeSettings &time = settings_.time;
  // A step that was accepted as a trial is judged as one.
  const double theta = time.is_adaptive ? state_.last_step.theta : time.theta;
  take(state_.grid.time(state_.step - 1), state_.time(), {state_.last_step.size, theta, theta < time.theta},
       state_.before, u);
}

/// The terms after a jump may be much faster than those before it.
void Marcher::restart(const Stop &stop) {
  const double from = schedule.at(state_.time()).after, longest = 0.01 * (stop.time - from);
  stepper.levels.advance(from, from + longest, {longest, 1});
  window_ = window_for_automatic_step(settings_.scheme, stepper.levels, 1);
  state_.next_size =
      std::min(longest, first_step_size(space_, *stepper.levels.now.terms, settings_.time.step_tolerance));
}

/// The last few steps before a stop are equal, so that none is very short.
double Marcher::planned_size(const Stop &stop) const {
  const double shortest = std::max({window_.exist() ? window_.smallest * (1 + 1e-9) : 0,
                                    1e-10 * state_.time(), 1e-20 * settings_.time.end});
  const double size = std::max(state_.next_size, shortest), left = stop.time - state_.time();
  const double count = std::ceil(left / size * (1 - 1e-9));
  return count > 3 ? size : left / std::max(1.0, std::min(count, std::floor(left / shortest)));
}

void Marcher::take_adaptive_step() {
  const double from = state_.time(), tolerance = settings_.time.step_tolerance;
  const Stop stop = schedule.next(from);
  if (state_.steps_since_jump == 0)
    restart(stop);
  const bool has_estimate = state_.steps_since_jump >= starting_steps;
  Vector u, guide;
  double size = planned_size(stop), to = 0, excess = 0;
  for (;; ++state_.facts.rejected_steps) {
    to = from + size * (1 + 1e-9) >= stop.time ? stop.time : from + size;
    attempt(to, unless_same(to - from, state_.last_step.size), u);
    guide = attempt_guide(u);
    if (!has_estimate) {
      excess = std::pow(size / state_.next_size, 2);
      break;
    }
    excess = error_in_time(state_, size, {state_.before, state_.u, u}) / tolerance;
    if (state_.has_guide)
      excess = std::min(excess,
                        error_in_time(state_, size, {state_.guide_before, state_.guide, guide}) / tolerance);
    state_.next_size = next_step_size(size, excess);
    if (excess <= 1 || !(planned_size(stop) < size))
      break;
    size = planned_size(stop);
    state_.solver.add(stepper.solver.outcome());
  }
  if (excess > 2 && schedule.has_output(from, to))
    space_.log.warning(
        "Some states miss the Time/Step tolerance, since no shorter step is safe with this mass "
        "matrix. Set Scheme/Mass lumping = true or Scheme/Method = auto.");
  // The guide does not see the ringing that a limiter sets off. Backward Euler damps it.
  const Trail trail{state_.before, state_.u, u};
  const bool must_damp = state_.has_guide && stepper.levels.step.is_trial && rings(trail) &&
                         error_in_time(state_, size, trail) > tolerance;
  if (!must_damp && keeps_verdict(u)) {
    finish(state_.u, u);
  } else {
    state_.solver.add(stepper.solver.outcome());
    take(from, to, stepper.levels.step.judged(), state_.u, u);
  }
  state_.guide_before = std::exchange(state_.guide, std::move(guide));
  state_.grid = {from, to, state_.step, state_.step + 1};
  accept(std::move(u));
}

void Marcher::prepare(double from, double to, discretization::TimeStep step, Vector &u) {
  stepper.ranges = state_.ranges;
  stepper.prepare(schedule.at(from).after, schedule.at(to).before, step, u);
}

void Marcher::attempt(double to, double size, Vector &u) {
  u = state_.u;
  if (state_.steps_since_jump >= starting_steps)
    try {
      prepare(state_.time(), to, {size, second_order_theta(settings_.time.step_tolerance), true}, u);
      stepper.solve(state_.u, u);
      return;
    } catch (const ConvergenceError &) {
      u = state_.u;
    }
  prepare(state_.time(), to, {size, 1}, u);
  stepper.solve(state_.u, u);
}

Vector Marcher::attempt_guide(const Vector &u) {
  if (!state_.has_guide && !stepper.equations.claim())
    return {};
  if (!std::exchange(state_.has_guide, true))
    std::tie(state_.guide, state_.guide_before) = std::tie(state_.u, state_.before);
  const Timers::Scope timer(space_.timers, Phase::solve);
  Vector guide = u;
  try {
    stepper.equations.scheme().Scheme::solve({stepper.equations.load(), state_.guide, {}}, guide);
    return guide;
  } catch (const ConvergenceError &) {
    return u;
  }
}

bool Marcher::keeps_verdict(const Vector &u) {
  if (!verdict_)
    return true;
  const Verdict earlier = verdict_->verdict();
  verdict_->judge(stepper);
  // A nonlinear scheme proves its bounds at any theta.
  if (!stepper.levels.step.is_trial || stepper.equations.claim())
    return true;
  if (earlier != Verdict::guaranteed || verdict_->verdict() != earlier)
    return verdict_->verdict() == earlier;
  const Range range = discretization::range_of(space_, u);
  return output::Violation::of(range, stepper.bounds_of_step(state_.u, u)).worst() <=
         output::rounding_under_guarantee(range, 1) / 100;
}

void Marcher::take(double from, double to, discretization::TimeStep step, const Vector &before, Vector &u) {
  prepare(from, to, step, u);
  // Before the solve, so that an unstable step is named even if the solver fails on it.
  if (verdict_)
    verdict_->judge(stepper);
  try {
    if (stepper.solve(before, u) && verdict_)
      verdict_->judge(stepper);
  } catch (const ConvergenceError &error) {
    throw ConvergenceError(error.what() + (verdict_ ? verdict_->on_instability() : ""));
  }
  finish(before, u);
}

void Marcher::finish(const Vector &before, Vector &u) {
  if (verdict_ && verdict_->verdict() == Verdict::guaranteed)
    stepper.solver.remove_solver_error(before, u);
  state_.ranges = stepper.ranges;
}

void Marcher::accept(Vector u) {
  state_.before = std::exchange(state_.u, std::move(u));
  state_.last_step = stepper.levels.step;
  ++state_.step;
  ++state_.steps_since_jump;
  state_.solver.add(stepper.solver.outcome());
  output::TimeFacts &facts = state_.facts;
  const double size = state_.last_step.size;
  facts.shortest_step = facts.step > 0 ? std::min(facts.shortest_step, size) : size;
  facts.step = std::max(facts.step, size);
  facts.redistributed.add(size, stepper.solver.outcome().redistributed);
  facts.second_order_steps += state_.last_step.is_trial || state_.last_step.theta == 0.5 ? 1 : 0;
}

} // namespace acute::simulation
