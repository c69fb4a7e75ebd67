// The budget of a whole run:
//   stored - initial = sources + reactions + boundary + points + divergence.
// Each term is computed on its own, and is positive when it adds. In time they are totals, and in a steady
// run rates.
#pragma once

#include <acute/discretization/ledger.h>

namespace acute::discretization {

struct Budget {
  using Terms = std::vector<std::pair<std::string, double>>;

  double start = 0; ///< the time since which it counts
  double initial = 0, stored = 0, sources = 0, reactions = 0;
  /// What the advective form makes where b has divergence, where its normal part jumps, or where s changes.
  double divergence = 0;
  Terms boundary, points;
  /// Half of all that has entered and left, which may cancel within a term.
  double throughput = 0;

  /// Gives each name of the space's accounts its term. Those of an earlier part of the run stay.
  void open_accounts(const DiscretizationBase &space);
  void add(double duration, const Rates &rates);

  double largest_term() const;
  double scale() const { return std::max(largest_term(), throughput); }
  /// A term up to this size is not worth showing.
  double negligible() const { return 1e-9 * scale(); }
  /// The gap between the two sides, over the scale.
  double relative_defect() const;

private:
  std::vector<std::size_t> places_; ///< in `boundary`, of the space's names
};

} // namespace acute::discretization
