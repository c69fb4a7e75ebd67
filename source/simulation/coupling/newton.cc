#include "newton.h"

#include <acute/base/text.h>

namespace acute::simulation {
namespace {

/// In time a shorter step is the better cure.
constexpr std::int64_t most_steady_steps = 200, most_steps_in_time = 40;

/// A step may rise to the largest residual of this many iterates (Grippo, Lampariello and Lucidi, 1986).
constexpr std::size_t remembered_merits = 4;

/// A residual that no longer falls is rounding, if it is within this factor of its goal.
constexpr double stalled_excess = 100;

} // namespace

Newton::Newton(Block &block, Solution &x, const Settings &settings)
    : block_(block), x_(x), is_steady_(block.members.front()->step().is_steady()),
      most_steps_(std::min<std::int64_t>(settings.solver.most_iterations,
                                         is_steady_ ? most_steady_steps : most_steps_in_time)),
      progress_(block.members.front()->space.log) {
  take_iterate();
  if (!std::isfinite(size_.excess()))
    block_.check_formulas();
  start_ = size_;
}

void Newton::take_iterate() {
  rescale();
  size_ = block_.evaluate(x_);
}

bool Newton::rescale() {
  bool has_changed = false;
  for (const SpeciesEquation *member : block_.members) {
    double &scale = member->kinetics.now[member->number].scale;
    const double size = typical_size(member->stepper.ranges.all, x_.u[member->number]);
    if (size > 16 * scale || (is_steady_ && size > 0 && size < scale / 16)) {
      scale = size;
      has_changed = true;
    }
  }
  return has_changed;
}

bool Newton::count_step() {
  const std::int64_t step = ++outcome.nonlinear_iterations;
  const DiscretizationBase &space = block_.members.front()->space;
  const std::string text =
      "  Newton step " + count_text(step) +
      (space.problem->name.empty()
           ? ""
           : " on " + space.problem->name + (block_.members.size() > 1 ? " and others" : "")) +
      ": relative residual " + rounded_text(size_.relative(), 2);
  is_steady_ ? space.log.line(text) : progress_.show(text);
  return step < most_steps_;
}

bool Newton::search_line(double allowed_merit, bool may_rise) {
  const Solution start = x_;
  bad_value_ = nullptr;
  for (int halvings = 0; halvings <= (is_steady_ ? 40 : 8); ++halvings) {
    const double share = std::ldexp(1.0, -halvings);
    x_ = block_.stepped(start, share);
    try {
      const Block::Size size = block_.evaluate(x_);
      if (size.excess() <= 1 ||
          size.merit(start_) < (may_rise ? HUGE_VAL : (1 - 1e-4 * share) * allowed_merit)) {
        size_ = size;
        return true;
      }
      if (!std::isfinite(size.excess()))
        block_.check_formulas();
    } catch (const InputError &) {
      bad_value_ = std::current_exception();
    }
    if (size_.excess() <= stalled_excess)
      break;
  }
  x_ = start;
  block_.evaluate(x_);
  return false;
}

bool Newton::iterate(const std::function<bool()> &is_enough) {
  std::deque<double> merits;
  while (!is_solved() && !(is_enough && is_enough())) {
    if (outcome.nonlinear_iterations >= most_steps_)
      return false;
    // From a constant, the derivative of D is that of a boundary layer which the solution does not have.
    const bool is_cold = is_steady_ && outcome.nonlinear_iterations == 0 && !block_.is_linear() &&
                         !block_.has_local_nonlinearity();
    const double excess = size_.excess(),
                 tolerance = std::clamp(
                     std::max(0.1 / excess, block_.is_linear() ? 0 : std::min(1e-3, 0.1 * size_.relative())),
                     1e-14, 0.01);
    const algebra::SolveResult solve = block_.find_step(x_, size_, !is_cold, tolerance);
    outcome.linear_iterations += solve.iterations;
    merits.push_back(size_.merit(start_));
    if (merits.size() > remembered_merits)
      merits.pop_front();
    const bool has_moved = (solve.converged || solve.residual < 0.5) &&
                           search_line(*std::max_element(merits.begin(), merits.end()), is_cold);
    if (has_moved && rescale()) {
      size_ = block_.evaluate(x_);
      merits.clear();
    }
    count_step();
    if (size_.excess() <= stalled_excess && size_.excess() > excess / 2)
      return true;
    if (!has_moved)
      return false;
  }
  return true;
}

void Newton::give_up() const {
  if (bad_value_ && is_steady_)
    std::rethrow_exception(bad_value_);
  const SpeciesEquation &first = *block_.members.front();
  throw NewtonFailure("Newton's method did not converge" +
                          (is_steady_ ? "" : " at t = " + rounded_text(first.stepper.levels.now.when.time)) +
                          ": after " + counted(outcome.nonlinear_iterations, "step") +
                          " the relative residual is " + rounded_text(size_.relative(), 2) +
                          ", and it is largest " + block_.place_of_largest_residual(size_) +
                          ". Look for a formula that jumps or grows without limit there" +
                          (is_steady_ ? ". There may be no steady state; if there is, give a first guess in "
                                        "Time/Initial value, or run in time towards it."
                                      : "."),
                      bad_value_);
}

} // namespace acute::simulation
