// The meshes on which remedies are tried: those that a setting of Adaptation/Method gives.
#pragma once

#include "remedies.h"

#include <deque>

namespace acute::simulation {

class CandidateMesh {
public:
  /// The problem and the context must outlive it. Without an estimator, it makes its own.
  CandidateMesh(std::vector<std::string> assignments, grid::Subdomain subdomain,
                const problem::Problem &problem, Context &context, ErrorEstimator *known = nullptr)
      : set(std::move(assignments)), estimator(known ? *known : own_estimator_), own_estimator_(context),
        subdomain_(std::move(subdomain)), problem_(problem), context_(context) {}
  CandidateMesh(const CandidateMesh &) = delete;
  CandidateMesh &operator=(const CandidateMesh &) = delete;

  /// Collective. It is made on first use.
  const DiscretizationBase &space(unsigned int degree);

  const std::vector<std::string> set; ///< what leads from the run's settings to this mesh
  ErrorEstimator &estimator;
  /// A remesher's result depends on the scheme, so only a guarantee that holds on any mesh carries over.
  bool is_reproducible = true;
  double least_error = HUGE_VAL; ///< of the solutions on it so far

private:
  ErrorEstimator own_estimator_;
  grid::Subdomain subdomain_;
  const problem::Problem &problem_;
  Context &context_;
  std::array<std::unique_ptr<DiscretizationBase>, 2> spaces_;
};

/// Collective. The run's own mesh first; then the user's, if adaptation has changed it; and `with_flips` the
/// flipped one.
std::deque<CandidateMesh> candidate_meshes(const AilingRun &run, bool with_flips, Context &context);

} // namespace acute::simulation
