// Cases that are set up and solved within the test's own process.
#pragma once

#include <acute/discretization/gather.h>
#include <acute/simulation/steady.h>

namespace acute::testing {

/// Of the test that is running; main() makes a new one for each.
inline std::optional<Context> context;

/// As after --set, with u = 0 on the boundary unless they say otherwise.
using Assignments = std::vector<std::string>;

inline Parameters parameters_with(const Assignments &assignments) {
  Parameters parameters = simulation::declared_parameters();
  parameters.open("Boundary", "test");
  for (const std::string &assignment : assignments)
    parameters.set(assignment);
  parameters.evaluate_constants();
  return parameters;
}

inline simulation::Case case_with(const Assignments &assignments) {
  return simulation::load_case(parameters_with(assignments), *context);
}

inline simulation::Result solve(const simulation::Case &loaded) {
  loaded.space->set_problem(loaded.problem);
  return simulation::solve_steady(loaded.settings, *loaded.space);
}

/// Gives the case the mesh of its own cells with the vertices moved.
template <typename Move>
void move_vertices(simulation::Case &loaded, const Move &move) {
  grid::Subdomain subdomain = loaded.space->subdomain;
  for (std::size_t k = 0; k < subdomain.mesh.coordinates.size(); k += subdomain.mesh.dimension)
    move(&subdomain.mesh.coordinates[k]);
  loaded.space = make_discretization(std::move(subdomain), *context);
}

inline output::Report report_with(const Assignments &assignments) {
  return solve(case_with(assignments)).report;
}

inline Assignments operator+(Assignments first, const Assignments &second) {
  first.insert(first.end(), second.begin(), second.end());
  return first;
}

} // namespace acute::testing
