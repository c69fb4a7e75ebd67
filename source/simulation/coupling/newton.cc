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
    const double size = typical_size(member->stepper.ranges.all, x_.u[member->number]);
    if (size > 16 * scale || (is_steady_ && size > 0 && size < scale / 16)) {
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
    if (getenv("DBG") && halvings)
      printf("DBG halving\n");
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
  int n_rises = 0;
  for (int n_steps = 0; !is_solved() && !(is_enough && is_enough()); ++n_steps) {
    if (n_steps == most_steps)
      return false;
    // From a constant, the derivative of D is that of a boundary layer which the solution does not have.
    const bool is_cold = is_steady_ && outcome.nonlinear_iterations == 0 && !block_.is_linear() &&
                         !block_.has_local_nonlinearity();
    const double excess = size_.excess(),
                 tolerance =
                     std::clamp(std::max(0.1 / excess,
                                         block_.is_linear() ? 0 : std::clamp(size_.relative(), 2e-4, 2e-3)),
                                1e-14, 0.01);
    const algebra::SolveResult solve = block_.find_step(x_, size_, !is_cold, tolerance);
    outcome.linear_iterations += solve.iterations;
    merits.push_back(size_.merit(start_));
    if (merits.size() > remembered_merits)
      merits.pop_front();
    const double allowed = *std::max_element(merits.begin(), merits.end());
    const bool has_moved =
        (solve.converged || solve.residual < 0.5) &&
        search_line(allowed, is_cold                                           ? HUGE_VAL
                             : n_rises < most_rises && excess > stalled_excess ? largest_rise * allowed
                                                                               : 0);
    n_rises += size_.merit(start_) >= allowed ? 1 : 0;
    if (has_moved && rescale()) {
      size_ = block_.evaluate(x_);
      merits.clear();
    }
    count_step();
    if (getenv("DBG"))
      printf("DBG t=%g it %ld lin %d tol %.1e rel %.2e excess %.2e norm/goal %.2e moved %d %s\n",
             block_.members[0]->stepper.levels.now.when.time, outcome.nonlinear_iterations, solve.iterations,
             tolerance, size_.relative(), size_.excess(), size_.of_species[0].norm / size_.of_species[0].goal,
             has_moved, block_.place_of_largest_residual(size_).c_str());
    if (size_.excess() <= stalled_excess && size_.excess() > excess / 2)
      return true;
    if (!has_moved)
      return false;
  }
  return true;
}

void Newton::prefer_bounded_iterate() {
  std::optional<Solution> solved;
  for (const SpeciesEquation *member : block_.members) {
    Vector &u = x_.u[member->number];
    const Range &bounds = member->stepper.ranges.all;
    const double violation =
        discretization::Violation::of(discretization::range_of(member->space, u), bounds).worst();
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
