// The amount of a species that has a Storage. Every call but at_level() is collective.
#pragma once

#include <acute/discretization/local_terms.h>

namespace acute::simulation {

using algebra::SparseMatrix;
using algebra::Vector;
using discretization::Arguments;
using discretization::Lumped;
using discretization::Range;

/// The formula with one species at the same level everywhere, and the others taken into their ranges.
Lumped at_level(const discretization::LocalFormula &formula, const DiscretizationBase &space, Arguments at,
                std::size_t species, double level);

class Storage {
public:
  Storage(const DiscretizationBase &space, std::size_t species)
      : formula(discretization::storage_formula(space, species)), amount(space), space_(space),
        species_(species) {}

  /// Whether the amount changes with the own species alone.
  bool is_steady() const { return !formula.depends_on_time() && formula.species() == std::vector{species_}; }
  Lumped at_level(const Arguments &at, double level) const {
    return simulation::at_level(formula, space_, at, species_, level);
  }

  /// Takes the mean slope over these values. InputError if the amount falls between them.
  void survey(const Arguments &at, const Range &values);
  /// InputError where the last slope is negative.
  void check_slopes(const Arguments &at) const;
  /// The coefficients of `amount`, with their ghosts.
  Vector amounts() const;

  discretization::LocalFormula formula;
  Lumped amount;
  std::map<std::size_t, Lumped> slopes;
  /// The mean slope, times the integral of the basis function. The pointer changes when they do.
  std::shared_ptr<const Vector> capacities;

private:
  [[noreturn]] void refuse(int node, double value) const;

  const DiscretizationBase &space_;
  std::size_t species_;
  Range surveyed_;
};

} // namespace acute::simulation
