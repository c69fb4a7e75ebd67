// Remedies that work: each candidate is a list of --set assignments, which is applied to the parameters just
// as the command line would, and then solved. On a large problem its matrix is checked instead.
#pragma once

#include <acute/simulation/error_estimator.h>

namespace acute::simulation {

/// A run that has no guarantee, or a large error.
struct AilingRun {
  const Parameters &parameters;
  const Case &loaded;
  const std::optional<grid::Subdomain> &given_mesh; ///< before adaptation
  const output::Report &report;
  ErrorEstimator &estimator; ///< of its final mesh
};

/// Collective. Those with a guarantee come first, and among them the most accurate. The candidates are solved
/// in `context`.
std::vector<certificate::Remedy> find_remedies(const AilingRun &run, Context &context);

/// With Certificate/Require = dmp, that of the maximum principle itself; else any.
bool has_wanted_guarantee(const Settings &settings, const output::Report &report);

/// Whether a remedy is clearly more accurate than a solution with this estimate.
bool improves_on(const certificate::Remedy &remedy, double relative_l2);

} // namespace acute::simulation
