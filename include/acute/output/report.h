// The findings of a run, as one value. Every output is drawn from it, and it is the same on all ranks
// but for the per-cell and per-vertex fields of the certificate.
#pragma once

#include <acute/base/resources.h>
#include <acute/certificate/certificate.h>
#include <acute/certificate/safe_steps.h>
#include <acute/discretization/balance.h>
#include <acute/discretization/errors.h>
#include <acute/output/adaptation_facts.h>
#include <acute/schemes/scheme.h>

namespace acute::output {

using discretization::Range;

struct MeshFacts {
  int dimension = 0;
  std::uint64_t cells = 0, vertices = 0, boundary_faces = 0;
  double volume = 0;
  double largest_cell_size = 0; ///< the longest edge
  std::array<double, 3> lower{}, upper{};
  double ghost_share = 0; ///< of the cells on a rank, at the worst
};

/// Collective.
MeshFacts mesh_facts(const DiscretizationBase &space);

/// How far a solution passes its bounds.
struct Violation {
  double undershoot = 0, overshoot = 0;

  static Violation of(const Range &range, const Range &bounds) {
    return {std::max(0.0, bounds.lower - range.lower), std::max(0.0, range.upper - bounds.upper)};
  }
  double worst() const { return std::max(undershoot, overshoot); }
};

/// What rounding alone leaves in a solution of this range.
double rounding_of_steps(const Range &range, double steps);

/// The most by which a guaranteed solution may pass its bounds: rounding, and 1e-10 of its range.
double rounding_under_guarantee(const Range &range, double steps);

struct SolutionFacts {
  Range range, bounds;
  Violation violation;
  double rounding = 0; ///< a violation up to this is within the solver's error
  double integral = 0, nodal_mean = 0;
  std::vector<std::pair<std::string, double>> at_points;
};

/// One row of history.csv.
struct Moment {
  double time, min, max, integral;
};

struct TimeFacts {
  std::int64_t steps = 0;
  double step = 0, end = 0;
  certificate::SafeSteps safe_steps;
  Range range;                 ///< over all steps
  Violation violation;         ///< over all steps, each against the bounds that the data gave until then
  std::vector<Moment> history; ///< thinned to a few thousand
};

struct SolverFacts {
  std::int64_t linear_iterations = 0, nonlinear_iterations = 0;
  double residual = 0; ///< the largest of all steps

  void add(const schemes::Outcome &outcome) {
    linear_iterations += outcome.linear_iterations;
    nonlinear_iterations += outcome.nonlinear_iterations;
    residual = std::max(residual, outcome.residual);
  }
};

struct Report {
  std::string scheme;
  bool mass_lumping = false;
  std::vector<std::string> warnings, advice;
  MeshFacts mesh;
  certificate::Certificate certificate;
  bool guarantee_was_contradicted = false; ///< by a solution outside the bounds of the data
  SolutionFacts solution;
  std::optional<discretization::Errors> errors;
  discretization::Balance balance;
  std::optional<AdaptationFacts> adaptation;
  std::optional<TimeFacts> time;
  SolverFacts solver;
  int ranks = 1;
  Timers::Seconds seconds;
  double peak_memory_mb = 0, largest_rank_memory_mb = 0;

  /// Of the whole run.
  const Violation &violation() const { return time ? time->violation : solution.violation; }
  bool has_bounds() const {
    return std::isfinite(solution.bounds.lower) || std::isfinite(solution.bounds.upper);
  }
  bool keeps_bounds() const { return has_bounds() && violation().worst() <= solution.rounding; }
  bool meets(certificate::CertificateSettings::Requirement requirement) const;

  /// The last line of defence. If the solution passes its bounds, or by `violation_of_data` those of the
  /// data, by more than rounding_under_guarantee(), the verdict is no guarantee.
  void hold_solution_to_guarantee(double violation_of_data);

  /// Collective. Fills in the warnings, ranks, times and memory as they stand.
  void take_stock(Context &context);
};

/// Such as "1.0.0".
std::string version();

} // namespace acute::output
