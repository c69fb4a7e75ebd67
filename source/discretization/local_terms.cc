#include <acute/discretization/local_terms.h>

#include <set>

namespace acute::discretization {
namespace {

using Parts = std::vector<LocalFormula::Part>;

bool varies_in_space(const Parts &parts) {
  return std::any_of(parts.begin(), parts.end(),
                     [](const LocalFormula::Part &part) { return part.coefficient->varies_in_space(); });
}

bool is_given(const Parts &parts) {
  return std::any_of(parts.begin(), parts.end(),
                     [](const LocalFormula::Part &part) { return part.coefficient->given(); });
}

/// Formulas in the cells of one space, which share their sites.
class CellFormulas {
public:
  explicit CellFormulas(const DiscretizationBase &space) : space_(space) {}

  LocalFormula of(const Parts &parts, std::size_t species) {
    const bool per_cell = varies_in_space(parts);
    std::shared_ptr<const Sites> &sites = sites_[per_cell ? 1 : 0];
    if (!sites)
      sites = std::make_shared<Sites>(Sites::of_cells(space_, per_cell));
    return {sites, parts, species};
  }

private:
  const DiscretizationBase &space_;
  std::array<std::shared_ptr<const Sites>, 2> sites_;
};

void add_fluxes(const DiscretizationBase &space, std::size_t species, std::vector<LocalTerm> &terms) {
  for (const BoundaryPart &part : space.boundary) {
    const Parts value{{&part.condition->nonlinear_value}},
        transfer{{&part.condition->nonlinear_transfer, true}};
    if (!is_given(value) && !is_given(transfer))
      continue;
    const std::set<Index> names(part.names.begin(), part.names.end());
    for (Index name = 0; name < space.accounts.boundary_names.size(); ++name) {
      if (!space.comm.any(names.count(name) > 0))
        continue;
      const auto sites = std::make_shared<const Sites>(Sites::of_faces(space, part, name));
      for (const auto &[parts, yield] : {std::pair(value, 1.0), std::pair(transfer, -1.0)})
        if (is_given(parts))
          terms.push_back({{sites, parts, species}, {{species, yield}}, Accounts::diffusive(name), true});
    }
  }
}

} // namespace

std::vector<LocalTerm> local_terms(const DiscretizationBase &space) {
  std::vector<LocalTerm> terms;
  CellFormulas common(space);
  for (const problem::Reaction &reaction : space.problem->reactions)
    if (!reaction.yields.empty())
      terms.push_back(
          {common.of({{&reaction.rate}}, 0), reaction.yields, Accounts::reactions, false, &reaction});
  for (std::size_t s = 0; s < space.problem->n_species(); ++s) {
    const DiscretizationBase &own = space.of_species(s);
    CellFormulas formulas(own);
    Parts sources, reactions;
    for (const problem::Material &material : own.problem->materials) {
      sources.push_back({&material.nonlinear_source});
      reactions.push_back({&material.nonlinear_reaction, true});
    }
    if (is_given(sources))
      terms.push_back({formulas.of(sources, s), {{s, 1}}, Accounts::sources});
    if (is_given(reactions))
      terms.push_back({formulas.of(reactions, s), {{s, -1}}, Accounts::reactions});
    add_fluxes(own, s, terms);
  }
  return terms;
}

LocalFormula storage_formula(const DiscretizationBase &space, std::size_t species) {
  Parts parts;
  for (const problem::Material &material : space.problem->materials)
    parts.push_back(
        {material.storage.given() ? &material.storage : &material.storage_factor, !material.storage.given()});
  return CellFormulas(space).of(parts, species);
}

} // namespace acute::discretization
