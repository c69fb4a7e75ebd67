// The terms that name a species and have no derivative: each Reaction section, and such a Source, Reaction,
// flux or transfer. One term serves all species that it changes, so what one loses another gains.
#pragma once

#include <acute/discretization/local_formula.h>

namespace acute::discretization {

struct LocalTerm {
  LocalFormula formula;
  std::map<std::size_t, double> yields; ///< by species, what a unit of the formula adds
  Index account;
  bool is_on_faces = false;
  const problem::Reaction *reaction = nullptr; ///< if it is one
};

/// Of all species. The space must outlive them.
std::vector<LocalTerm> local_terms(const DiscretizationBase &space);

/// The amount per volume of this species, whose space this is and which has a Storage.
LocalFormula storage_formula(const DiscretizationBase &space, std::size_t species);

} // namespace acute::discretization
