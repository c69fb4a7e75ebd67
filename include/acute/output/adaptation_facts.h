// What adaptation did, cycle by cycle.
#pragma once

#include <acute/certificate/certificate.h>
#include <acute/discretization/bounds.h>

#include <memory>

namespace acute::output {

/// One of the meshes that adaptation saw.
struct CycleFacts {
  std::uint64_t cells = 0, flips = 0, moves = 0;
  double largest_cell_size = 0;
  std::uint64_t positive_off_diagonals = 0;     ///< as in the report's matrix
  std::uint64_t positive_diffusion_entries = 0; ///< the same count for the diffusion term alone
  double positive_diffusion_sum = 0;

  /// Known only where a steady problem was solved on this mesh.
  struct Solution {
    discretization::Range range;
    discretization::Violation violation;
    double rounding = 0; ///< a violation up to this is within the solver's error
    certificate::Verdict verdict = certificate::Verdict::undecided;
  };
  std::optional<Solution> solution;
  std::optional<double> relative_l2; ///< the estimate, where the mesh was judged by it
};

struct AdaptationFacts {
  std::string method, metric; ///< the metric is empty for flips
  std::string chosen;         ///< by the method auto
  double target_error = 0;
  std::vector<CycleFacts> history; ///< the user's mesh, then one per cycle
  std::size_t kept = 0;            ///< the place in `history` of the mesh that the run went on with

  /// On rank 0, for pictures: the user's mesh without its data, and u at its vertices if that was solved for.
  std::shared_ptr<const Mesh> mesh_before;
  std::vector<double> u_before;

  std::size_t cycles() const { return history.size() - 1; }
  std::uint64_t flips() const; ///< in all cycles
};

/// The terminal's table: its heading with the first row, then a row per cycle.
void log_cycle(Log &log, const AdaptationFacts &facts);

/// Before and after, in a sentence.
std::string adaptation_sentence(const AdaptationFacts &facts);

} // namespace acute::output
