// The error estimate: the L2 distance from a more accurate solution of the same problem. That reference has
// degree 2 and streamline diffusion; for a solution of degree 2 it has the refined mesh, and in time it has
// half the step. Residual and recovery estimates are local, and so cannot see what leaks across field lines.
#pragma once

#include <acute/simulation/steady.h>

namespace acute::simulation {

/// For solutions on one mesh, which share their references.
class ErrorEstimator {
public:
  /// The references are solved in this context, which must outlive the estimator.
  explicit ErrorEstimator(Context &context) : context_(context) {}

  /// Collective. One for each species; none if the reference cannot be solved, and failure() then says why.
  std::vector<output::Estimate> estimates(const Settings &settings, const DiscretizationBase &space,
                                          const Result &result);
  /// The largest of those.
  std::optional<output::Estimate> estimate(const Settings &settings, const DiscretizationBase &space,
                                           const Result &result);
  const std::string &failure() const { return failure_; }

private:
  struct Reference {
    std::unique_ptr<DiscretizationBase> space; ///< null after a failure
    Solution solution;
  };
  /// On the mesh refined this often; null if it cannot be solved.
  const Reference *reference(Settings settings, const DiscretizationBase &space, int levels,
                             std::int64_t steps);

  Context &context_;
  std::map<std::pair<int, std::int64_t>, Reference> references_; ///< by levels and steps
  std::string failure_;
};

} // namespace acute::simulation
