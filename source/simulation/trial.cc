#include "trial.h"

#include <acute/base/error.h>
#include <acute/base/mpi.h>
#include <acute/discretization/assembly.h>
#include <acute/discretization/negligible_entries.h>
#include <acute/simulation/stepper.h>

namespace acute::simulation {
namespace {

void count_positive_diffusion(const discretization::Space &space, const algebra::Entries &diffusion,
                              output::CycleFacts &facts) {
  const algebra::Pattern &pattern = space.pattern;
  const Vector magnitudes = algebra::row_magnitudes(pattern, diffusion, space.n_owned());
  std::uint64_t count = 0;
  double sum = 0;
  for (int i = 0; i < space.n_owned(); ++i)
    for (int k = pattern.starts[i]; k < pattern.starts[i + 1] && !space.fixed[i]; ++k)
      if (pattern.columns[k] != i && diffusion[k] > discretization::entry_tolerance * magnitudes[i]) {
        ++count;
        sum += diffusion[k];
      }
  facts.positive_diffusion_entries = mpi::sum(count);
  facts.positive_diffusion_sum = mpi::sum(sum);
}

/// Returns the initial state.
Vector prepare_first_step(const Settings &settings, const discretization::Space &space, Stepper &stepper) {
  Vector initial = discretization::initial_state(space), next = initial;
  stepper.ranges.given = stepper.ranges.all = discretization::range_of(space, initial);
  const TimeGrid times = settings.time.grid(
      0, 0, window_for_automatic_step(settings.scheme, space, stepper.galerkin_terms(), settings.time.theta));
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

Trial try_mesh(const Settings &settings, const problem::Problem &problem, const grid::Grid &grid,
               bool solve) {
  const discretization::Space space(grid, problem);
  Stepper stepper(settings, space);
  Trial trial;
  output::CycleFacts &facts = trial.facts;
  facts.cells = grid.n_global_cells;
  facts.largest_cell_size = output::mesh_facts(grid).largest_cell_size;
  count_positive_diffusion(space, stepper.galerkin_terms()->diffusion, facts);

  if (settings.time.is_steady()) {
    discretization::check_uniqueness(space, *stepper.galerkin_terms());
    Vector u = space.zero_vector();
    stepper.prepare(0, {}, u);
    if (solve && solves(stepper, u)) {
      output::Report report = stepper.judge_steady_solution(u);
      facts.solution = {{report.solution.range, report.violation().worst(), report.solution.rounding,
                         report.certificate.verdict}};
      facts.positive_off_diagonals = report.certificate.matrix.positive_off_diagonals;
      trial.u = std::move(u);
      return trial;
    }
  } else {
    trial.u = prepare_first_step(settings, space, stepper);
  }
  facts.positive_off_diagonals = stepper.matrix_properties().positive_off_diagonals;
  return trial;
}

} // namespace acute::simulation
