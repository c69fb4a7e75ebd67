#include "newton.h"

#include <acute/base/text.h>

namespace acute::simulation {
namespace {

/// In time a shorter step is the better cure.
constexpr int most_steady_steps = 200, most_steps_in_time = 40;

/// A step may rise to the largest residual of this many iterates (Grippo, Lampariello and Lucidi, 1986).
constexpr std::size_t remembered_merits = 4;

/// A front enters a cell with a step that raises the residual. So a few full steps may, by this factor.
constexpr int most_rises = 4;
constexpr double largest_rise = 30;

/// An iteration that has not halved its residual in so many steps is going nowhere.
constexpr int most_idle_steps = 25;

/// A residual that no longer falls is rounding, if it is within this factor of its goal.
constexpr double stalled_excess = 100;

} // namespace

Newton::Newton(Block &block, Solution &x, const Settings &settings)
    : most_steps(std::min(settings.solver.most_iterations, block.members.front()->step().is_steady()
                                                               ? most_steady_steps
                                                               : most_steps_in_time)),
      block_(block), x_(x), is_steady_(block.members.front()->step().is_steady()),
      progress_(block.members.front()->space.log) {
  for (const discretization::NodalValues &species : block.members.front()->kinetics.now)
    first_scales_.push_back(species.scale);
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
    const double size = typical_size(member->stepper.ranges, x_.u[member->number]);
    if (size > 16 * scale || (size > 1e-20 * first_scales_[member->number] && size < scale / 16)) {
      scale = size;
      has_changed = true;
    }
  }
  return has_changed;
}

void Newton::count_step() {
  const std::int64_t step = ++outcome.nonlinear_iterations;
  const DiscretizationBase &space = block_.members.front()->space;
  const std::string text =
      "  Newton step " + count_text(step) +
      (space.problem->name.empty()
           ? ""
           : " on " + space.problem->name + (block_.members.size() > 1 ? " and others" : "")) +
      ": relative residual " + rounded_text(size_.relative(), 2);
  is_steady_ ? space.log.line(text) : progress_.show(text);
}

bool Newton::search_line(double allowed_merit, double tolerated_merit) {
  const Solution start = x_;
  bad_value_ = nullptr;
  for (int halvings = 0; halvings <= (is_steady_ ? 40 : 8); ++halvings) {
    const double share = std::ldexp(1.0, -halvings);
    x_ = block_.stepped(start, share);
    try {
      const Block::Size size = block_.evaluate(x_);
      if (size.excess() <= 1 ||
          size.merit(start_) < std::max((1 - 1e-4 * share) * allowed_merit,
                                        halvings == 0 || tolerated_merit == HUGE_VAL ? tolerated_merit : 0)) {
        size_ = size;
        return true;
      }
      if (!std::isfinite(size.excess()))
        block_.check_formulas();
    } catch (const Error &error) {
      if (error.code() != ExitCode::bad_input)
        throw;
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
  double least_merit = HUGE_VAL;
  int last_gain = 0;
  // Picard's steps leave out the derivative of D. At a constant first guess, that is of a boundary layer
  // which the solution does not have. They also lead on where the line search is stuck.
  int n_rises = 0, n_rescues = 0,
      picard_steps =
          is_steady_ && outcome.nonlinear_iterations == 0 && !block_.has_local_nonlinearity() ? 1 : 0;
  for (int n_steps = 0; !is_solved() && !(is_enough && is_enough()); ++n_steps) {
    if (const double merit = size_.merit(start_); merit < 0.5 * least_merit)
      std::tie(least_merit, last_gain) = std::pair(merit, n_steps);
    if (n_steps == most_steps || n_steps - last_gain > most_idle_steps)
      return false;
    const bool is_picard = block_.has_nonlinear_diffusion() && picard_steps-- > 0;
    const double excess = size_.excess(),
                 forcing = block_.is_linear() ? 0 : std::clamp(size_.relative(), 2e-4, 2e-3);
    const algebra::SolveResult solve =
        block_.find_step(x_, size_, !is_picard, std::clamp(std::max(0.1 / excess, forcing), 1e-14, 0.01));
    outcome.linear_iterations += solve.iterations;
    merits.push_back(size_.merit(start_));
    if (merits.size() > remembered_merits)
      merits.pop_front();
    const double allowed = *std::max_element(merits.begin(), merits.end()),
                 tolerated = is_picard                                         ? HUGE_VAL
                             : n_rises < most_rises && excess > stalled_excess ? largest_rise * allowed
                                                                               : 0;
    const bool has_moved = (solve.converged || solve.residual < 0.5) && search_line(allowed, tolerated);
    n_rises += size_.merit(start_) >= allowed ? 1 : 0;
    if (has_moved && rescale()) {
      size_ = block_.evaluate(x_);
      merits.clear();
    }
    count_step();
    if (size_.excess() <= stalled_excess && size_.excess() > excess / 2)
      return true;
    if (!has_moved && (is_picard || !block_.has_nonlinear_diffusion() || ++n_rescues > 2))
      return false;
    picard_steps = has_moved ? picard_steps : 4 * n_rescues;
  }
  return true;
}

void Newton::prefer_bounded_iterate() {
  std::optional<Solution> solved;
  for (const SpeciesEquation *member : block_.members) {
    Vector &u = x_.u[member->number];
    const Range &bounds = member->stepper.ranges.all;
    const double violation = member->violation(u, bounds);
    if (violation == 0 || violation > 1e-10 * std::max(member->kinetics.now[member->number].scale,
                                                       first_scales_[member->number]))
      continue;
    if (!solved)
      solved = x_;
    for (int i = 0; i < u.n_local(); ++i)
      u[i] = member->space.fixed[i] ? u[i] : bounds.nearest(u[i]);
  }
  if (solved && block_.evaluate(x_).excess() > 2 * std::max(size_.excess(), 1.0)) {
    x_ = std::move(*solved);
    block_.evaluate(x_);
  }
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
