#include "trial.h"

#include <acute/base/error.h>
#include <acute/discretization/assembly.h>
#include <acute/discretization/negligible_entries.h>
#include <acute/simulation/findings.h>

namespace acute::simulation {
namespace {

void count_positive_diffusion(const DiscretizationBase &space, const algebra::SparseMatrix &diffusion,
                              output::CycleFacts &facts) {
  const Vector magnitudes = algebra::row_magnitudes(diffusion, space.partitioner);
  std::uint64_t count = 0;
  double sum = 0;
  for (int i = 0; i < space.n_owned(); ++i)
    for (const auto [j, k] : space.row(i))
      if (!space.fixed[i] && j != i && diffusion[k] > discretization::entry_tolerance * magnitudes[i]) {
        ++count;
        sum += diffusion[k];
      }
  facts.positive_diffusion_entries = space.comm.sum(count);
  facts.positive_diffusion_sum = space.comm.sum(sum);
}

/// Returns the initial state.
Vector prepare_first_step(const Settings &settings, const DiscretizationBase &space, Stepper &stepper) {
  Vector initial = discretization::initial_state(space), next = initial;
  stepper.ranges.given = stepper.ranges.all = discretization::range_of(space, initial);
  const TimeGrid times = settings.time.grid(
      0, 0, window_for_automatic_step(settings.scheme, stepper.levels, settings.time.theta));
  stepper.prepare(times.time(1), {times.size(), settings.time.theta}, next);
  return initial;
}

bool solves(Stepper &stepper, Vector &u) {
  try {
    stepper.solve({}, u);
    return true;
  } catch (const ConvergenceError &) {
    return false;
  }
}

} // namespace

Trial try_mesh(const Settings &settings, const DiscretizationBase &space, bool solve) {
  const Timers::Scope timer(space.timers, Phase::assembly);
  Stepper stepper(settings, space);
  Trial trial;
  output::CycleFacts &facts = trial.facts;
  facts.cells = space.n_global_cells;
  facts.largest_cell_size = output::mesh_facts(space).largest_cell_size;
  count_positive_diffusion(space, stepper.levels.now.terms->diffusion, facts);

  if (settings.time.is_steady()) {
    discretization::check_uniqueness(space, *stepper.levels.now.terms);
    Vector u = space.zero_vector();
    stepper.prepare(0, {}, u);
    if (solve && solves(stepper, u)) {
      output::Report report = judge_steady_solution(stepper, u);
      facts.solution = {{report.solution.range, report.violation().worst(), report.solution.rounding,
                         report.certificate.verdict}};
      facts.positive_off_diagonals = report.certificate.matrix.positive_off_diagonals;
      trial.u = std::move(u);
      return trial;
    }
  } else {
    trial.u = prepare_first_step(settings, space, stepper);
  }
  facts.positive_off_diagonals =
      certificate::check_matrix(stepper.certifier.judged_operator()).positive_off_diagonals;
  return trial;
}

} // namespace acute::simulation
