// A block under bounded or limited. Each round has the schemes solve their frozen equations, until those
// agree with the true ones; so the result is a scheme's own solution. For bounded, the frozen equation has
// the derivative of D, which makes a round a Newton step. For the rest of the coupling, Newton's steps with
// the schemes' corrections g held fixed follow each round. Every call is collective.
#pragma once

#include "frozen_equation.h"
#include "newton.h"

namespace acute::simulation {

class SchemeIteration {
public:
  /// All must outlive this. There is a frozen equation for each member.
  SchemeIteration(Block &block, std::deque<FrozenEquation> &frozen, Newton &newton)
      : block_(block), frozen_(frozen), newton_(newton), scales_(block.members.front()->kinetics.now) {}

  /// x is that of `newton`. NewtonFailure if it or a scheme gives up.
  void run(double tolerance, Solution &x, std::vector<schemes::Outcome> &outcomes);

private:
  /// Gives a member the solution of its scheme in `solved`, and in `damped` the better iterate to go on from.
  schemes::Outcome solve_member(std::size_t k, const Solution &x, Solution &solved, Solution &damped);
  /// Where only the schemes' noise is left: solves with their last corrections, if that keeps the bounds.
  bool close_budget(Solution &x);
  /// The owned values of the block in one list, each over its scale; and the way back, into the bounds.
  std::vector<double> flattened(const Solution &x) const;
  void unflatten(const std::vector<double> &values, bool is_first, Solution &x) const;

  Block &block_;
  std::deque<FrozenEquation> &frozen_;
  Newton &newton_;
  const Arguments scales_;
};

} // namespace acute::simulation
