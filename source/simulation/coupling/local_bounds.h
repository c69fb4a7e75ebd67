// What the local terms leave of the bounds of a species. A bound stands if, with the species on it, they
// point inwards at every node. The other species count as data. Every call is collective.
#pragma once

#include "kinetics.h"

namespace acute::simulation {

class LocalBounds {
public:
  /// The kinetics must outlive this.
  LocalBounds(const Kinetics &kinetics, std::size_t species) : kinetics_(kinetics), species_(species) {}

  /// For the old or the new parts of the terms, at their present values. `old_amounts` are empty without a
  /// Storage. Returns whether the bounds had to widen.
  bool widen(Range &bounds, bool is_old, const Vector &old_amounts);
  /// Looks for a reaction that goes on without the species, with all others at their typical sizes.
  void probe_rates();

  /// Names the first such reaction; empty if none has been found.
  const std::string &unchecked_rate() const { return unchecked_rate_; }

private:
  /// `side` is 1 for a lower bound, and -1 for an upper one.
  bool holds(double level, double side, bool is_old, const Vector &old_amounts);
  double widened(double bound, double side, const std::function<bool(double)> &holds_at) const;
  void check_vanishes(const Kinetics::Term &term, const Lumped &rate_at_zero);

  const Kinetics &kinetics_;
  std::size_t species_;
  std::string unchecked_rate_;
  std::vector<const Kinetics::Term *> named_;
};

} // namespace acute::simulation
