// Solves a block under the schemes of its species. Every call is collective.
//
// - A single species with linear terms is one solve of its frozen equation, as without a reaction.
// - Linear schemes take Newton's method.
// - In time, bounded takes Newton's method on its linear scheme, and then corrector.h. The budget has the
//   rates of that predictor, so what one species loses another still gains.
// - Else bounded and limited take the iteration of scheme_iteration.h.
#pragma once

#include "corrector.h"
#include "newton.h"

namespace acute::simulation {

class BlockScheme {
public:
  /// The block must outlive this.
  BlockScheme(Block &block, const Settings &settings);

  /// x holds the Dirichlet values and a first guess. ConvergenceError on failure.
  void solve(Solution &x, bool may_predict);
  /// Gives a member's stepper its frozen equation at x, unless the last solve has.
  void freeze(std::size_t k, const Solution &x);
  /// The same for the guide of adaptive steps: a linear equation that is free of the scheme's corrections.
  void pose_guide(std::size_t k, const Solution &x);

  /// Whether the block's rates would be those of a predictor, which may leave the bounds.
  bool predicts() const;
  /// The state of a member that the budget of the last solve takes; empty if that is the solution.
  const Vector &booked(std::size_t k) const { return booked_[k]; }
  const FrozenEquation &frozen(std::size_t k) const { return frozen_[k]; }

private:
  bool solve_if_linear(Solution &x);
  bool correct(Solution &x, std::vector<schemes::Outcome> &outcomes);
  double violation(const Solution &x) const;
  void refuse_runaway(const Newton &newton, const Solution &x) const;

  Block &block_;
  const Settings &settings_;
  std::deque<FrozenEquation> frozen_;
  std::deque<Corrector> correctors_;
  Solution predictor_; ///< empty if the last solve has needed no correction
  std::vector<Vector> booked_;
};

} // namespace acute::simulation
