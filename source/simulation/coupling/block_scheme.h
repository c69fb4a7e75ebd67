// Solves a block under the schemes of its species. Every call is collective.
//
// - A single species with linear terms is one solve of its frozen equation, as without a reaction.
// - Linear schemes take Newton's method.
// - In time, bounded takes Newton's method on its linear scheme, and then redistributes. The budget has the
//   rates of that predictor, so what one species loses another still gains.
// - Else bounded and limited solve the frozen equations, until those agree with the true ones. Between those
//   solves, Newton's steps with the schemes' corrections g held fixed resolve the coupling, and Anderson's
//   method combines the iterates.
#pragma once

#include "frozen_equation.h"
#include "newton.h"

namespace acute::simulation {

class BlockScheme {
public:
  /// The block must outlive this.
  BlockScheme(Block &block, const Settings &settings);

  /// x holds the Dirichlet values and a first guess. ConvergenceError on failure.
  void solve(Solution &x, bool may_predict);
  /// Gives a member's stepper its frozen equation at x, unless the last solve has.
  void freeze(std::size_t k, const Solution &x, bool with_sinks = true);

  /// Whether the block's rates would be those of a predictor, which may leave the bounds.
  bool predicts() const;
  /// Of the last solve, by member; empty if it needed no correction.
  const Vector &predictor(std::size_t k) const { return predictors_[k]; }
  /// Whether the last solve gave the member another operator.
  bool has_new_operator(std::size_t k) const { return has_new_operator_[k] != 0; }
  /// The member whose scheme has failed in the last solve, if it was that.
  std::optional<std::size_t> failed_member;

private:
  bool solve_if_linear(Solution &x);
  void solve_member(std::size_t k, const Solution &at, const SparseMatrix *tangent, Vector &u);
  bool redistribute(Solution &x, std::vector<schemes::Outcome> &outcomes);
  void solve_frozen_equations(Newton &newton, Solution &x, std::vector<schemes::Outcome> &outcomes);
  /// The owned values of the block in one list, each over its scale; and the way back, into the bounds.
  std::vector<double> flattened(const Solution &x, const Arguments &scales) const;
  void unflatten(const std::vector<double> &values, const Arguments &scales, Solution &x) const;
  void iterate_schemes(Newton &newton, Solution &x, std::vector<schemes::Outcome> &outcomes);
  double violation(const Solution &x) const;
  void refuse_runaway(const Newton &newton, const Solution &x) const;
  bool has(schemes::Method method) const;

  Block &block_;
  const Settings &settings_;
  std::deque<FrozenEquation> frozen_;
  std::vector<Vector> predictors_;
  std::vector<char> is_frozen_, has_new_operator_;
};

} // namespace acute::simulation
