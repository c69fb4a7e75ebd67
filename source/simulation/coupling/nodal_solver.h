// Small equations g(v) = target, one set for each node, solved side by side so that the formulas are
// evaluated in batches. Nothing here communicates.
#pragma once

#include <acute/discretization/bounds.h>

namespace acute::simulation {

struct NodalEquations {
  /// Per unknown, or per pair of unknowns row by row, a value for each node.
  using Table = std::vector<std::vector<double>>;
  struct Unknown {
    double *values;
    discretization::Range range; ///< g has a kink at its ends
    const algebra::Mask *fixed;
  };

  /// Moves an unknown towards this value, but no further than the next end of its range.
  void move(std::size_t k, int node, double value) const;
  /// Newton's method from the present values, until |g - target| <= tolerance. A single unknown keeps its
  /// root bracketed. A node whose equations are not finite or not solvable keeps its last value.
  void solve(std::vector<int> nodes, const Table &targets, const Table &tolerances) const;

  std::vector<Unknown> unknowns;
  /// The slopes are asked for after g, at some of the same nodes.
  std::function<Table(const std::vector<int> &)> evaluate, differentiate;
};

} // namespace acute::simulation
