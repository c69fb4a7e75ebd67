#include <acute/simulation/error_estimator.h>

#include "trial.h"

#include <acute/discretization/distance.h>
#include <acute/discretization/points.h>
#include <acute/grid/mesh_settings.h>
#include <acute/grid/refine.h>
#include <acute/simulation/stepper.h>

namespace acute::simulation {
namespace {

/// The reference takes Crank-Nicolson steps, so that it has a smaller error in time than any theta. Those do
/// not damp what rough data excite, so this many at each end are backward Euler's, as in Rannacher's start.
constexpr std::int64_t damping_steps = 2, fewest_reference_steps = 16;

/// A point whose value is below this share of the largest is judged against that share instead.
constexpr double negligible_value = 0.01;

Vector march(const Settings &settings, const DiscretizationBase &space, std::int64_t steps) {
  Stepper stepper(settings, space);
  stepper.equations.expected_solves = std::max<std::int64_t>(steps, 1);
  if (settings.time.is_steady()) {
    Vector u = space.zero_vector();
    stepper.prepare(0, {}, u);
    stepper.solve({}, u);
    return u;
  }
  const TimeGrid grid{0, settings.time.end, 0, steps};
  Vector u = stepper.initial_state();
  for (std::int64_t step = 1; step <= steps; ++step) {
    const Vector before = u;
    const bool damps = step <= damping_steps || step > steps - damping_steps;
    stepper.prepare(grid.time(step), {grid.size(), damps ? 1 : 0.5}, u);
    stepper.solve(before, u);
  }
  return u;
}

} // namespace

ErrorEstimator::Reference ErrorEstimator::solve_reference(Settings settings, const DiscretizationBase &space,
                                                          std::int64_t steps) const {
  grid::Subdomain subdomain = space.subdomain;
  if (space.degree > 1) {
    grid::check_mesh_size("the refined mesh", space.mesh.dimension,
                          std::ldexp(static_cast<double>(space.n_global_cells), space.mesh.dimension),
                          space.comm);
    grid::refine(subdomain, 1, space.comm);
  }
  Reference reference{make_discretization(std::move(subdomain), context_, 2, *space.problem), {}};
  const Setting none{"none", "", {}, false, nullptr};
  settings.scheme = {schemes::Method::supg, 2, false, none, none};
  settings.solver = {};
  settings.solver.tolerance = 1e-10;
  reference.u = march(settings, *reference.space, steps);
  return reference;
}

std::optional<output::Estimate>
ErrorEstimator::estimate(const Settings &settings, const DiscretizationBase &space, const Result &result) {
  const std::optional<output::TimeFacts> &time = result.report.time;
  const std::int64_t steps = time ? std::max(2 * time->steps, fewest_reference_steps) : 0;
  const auto [known, is_new] = references_.try_emplace({space.degree, steps});
  Reference &reference = known->second;
  if (is_new)
    succeeds(
        space.comm, [&] { reference = solve_reference(settings, space, steps); }, &failure_);
  if (!reference.space)
    return std::nullopt;

  discretization::Distance distance =
      discretization::distance(space, result.u, *reference.space, reference.u);
  output::Estimate estimate{distance.l2,
                            distance.l2_of_reference > 0 ? distance.l2 / distance.l2_of_reference
                                                         : static_cast<double>(distance.l2 > 0),
                            {},
                            std::move(distance.cells)};
  const std::vector<double> values = discretization::values_at_points(*reference.space, reference.u);
  const double least_value = std::max(negligible_value * reference.u.largest_magnitude(), 1e-300);
  for (std::size_t p = 0; p < values.size(); ++p) {
    const problem::Point &point = *space.points[p].point;
    const double error = std::abs(result.report.solution.at_points[p].second - values[p]);
    const bool is_singular =
        space.mesh.dimension > 1 && !(point.source.is_zero() && point.reaction.is_zero());
    estimate.points.push_back(
        {point.name, error, is_singular ? 0 : error / std::max(std::abs(values[p]), least_value)});
  }
  return estimate;
}

} // namespace acute::simulation
