#include "kinetics.h"

#include <acute/discretization/function_values.h>

namespace acute::simulation {

double typical_size(const DataRanges &ranges, const Vector &u) {
  const auto size_of = [](const Range &range) {
    return std::max(std::isfinite(range.lower) ? std::abs(range.lower) : 0,
                    std::isfinite(range.upper) ? std::abs(range.upper) : 0);
  };
  const double size = std::max(u.largest_magnitude(), size_of(ranges.given));
  return std::max(size, (size > 0 ? 1e-8 : 1) * size_of(ranges.all));
}

Kinetics::Kinetics(const DiscretizationBase &fem)
    : space(fem), all_nodes(discretization::first_nodes(fem.n_local())),
      owned_nodes(discretization::first_nodes(fem.n_owned())), species(fem.problem->n_species()),
      now(species.size()), old(now) {
  for (discretization::LocalTerm &made : discretization::local_terms(space)) {
    Term &term = terms.emplace_back(std::move(made), space);
    term.formula.set_yields(term.yields);
    for (const auto &entry : term.yields)
      species[entry.first].terms.push_back(&term);
  }
  for (std::size_t s = 0; s < species.size(); ++s)
    if (space.problem->species(s).has_storage())
      species[s].storage.emplace(space.of_species(s), s);
}

std::vector<std::size_t> Kinetics::inputs(std::size_t s) const {
  std::vector<std::size_t> named = space.problem->species(s).species_in_diffusion();
  const auto add = [&](const discretization::LocalFormula &formula) {
    named.insert(named.end(), formula.species().begin(), formula.species().end());
  };
  for (const Term *term : species[s].terms)
    add(term->formula);
  if (const std::optional<Storage> &storage = species[s].storage)
    add(storage->formula);
  return named;
}

void Kinetics::set_values(std::size_t s, const Vector &u) {
  species[s].values = discretization::nodal_values(space, u);
  now[s].values = species[s].values.begin();
}

void Kinetics::set_old_values(std::size_t s, const Vector &u) {
  species[s].old_values = discretization::nodal_values(space, u);
  old[s] = {species[s].old_values.begin(), now[s].range, now[s].scale};
}

std::vector<double> Kinetics::stiffness(const Term &term, const std::map<std::size_t, Lumped> &slopes) const {
  std::vector<double> sums(space.n_local(), 0.0);
  for (const auto &[s, slope] : slopes)
    if (const auto yield = term.yields.find(s); yield != term.yields.end())
      for (const int i : owned_nodes)
        sums[i] += std::abs(yield->second * slope.own[i]) / (*species[s].capacities)[i];
  return sums;
}

void Kinetics::choose_old_shares(Term &term, const discretization::TimeStep &step) const {
  std::vector<double> fastest = stiffness(term, term.old_slopes);
  // A concave rate uses a species up sooner than its slope says.
  for (const auto &[s, yield] : term.yields)
    if (!term.formula.is_affine_in({s}))
      for (const int i : owned_nodes)
        if (const double value = old[s].values[i]; value > 0)
          fastest[i] =
              std::max(fastest[i], -yield * term.old_rate.own[i] / (value * (*species[s].capacities)[i]));
  for (const int i : owned_nodes)
    term.old_shares[i] = step.theta == 0 ? 1 : std::min(1 - step.theta, 0.5 / (step.size * fastest[i]));
}

void Kinetics::linearize(const Term &term, const Arguments &at, Lumped &rate,
                         std::map<std::size_t, Lumped> &slopes) const {
  term.formula.evaluate(at, all_nodes, rate);
  for (const std::size_t s : term.formula.species())
    if (term.yields.count(s) > 0)
      term.formula.differentiate(at, s, all_nodes, rate, slopes.try_emplace(s, space).first->second);
}

void Kinetics::begin_old(const problem::When &when, const discretization::TimeStep &step) {
  has_old_parts = step.theta < 1;
  for (Term &term : terms) {
    if (!has_old_parts) {
      std::fill(term.old_shares.begin(), term.old_shares.end(), 0);
      continue;
    }
    term.formula.begin(when, old);
    linearize(term, old, term.old_rate, term.old_slopes);
    choose_old_shares(term, step);
  }
}

void Kinetics::begin_new(const problem::When &when) {
  for (Term &term : terms)
    term.formula.begin(when, old);
}

void Kinetics::differentiate(const discretization::LocalFormula &formula, const Lumped &value,
                             const std::vector<std::size_t> &by, const std::vector<int> &nodes,
                             std::map<std::size_t, Lumped> &slopes) const {
  for (const std::size_t s : formula.species())
    if (std::count(by.begin(), by.end(), s) > 0)
      formula.differentiate(now, s, nodes, value, slopes.try_emplace(s, space).first->second);
}

Local Kinetics::gain(std::size_t s, bool is_old, const std::vector<int> &nodes) const {
  Local sum(space);
  for (const Term *term : species[s].terms) {
    if (is_old && !has_old_parts)
      break;
    const double yield = term->yields.at(s);
    Lumped &part = term->is_on_faces ? sum.faces : sum.cells;
    for (const int i : nodes)
      part.add(i, yield * term->share(is_old, i), is_old ? term->old_rate : term->rate);
  }
  return sum;
}

Local Kinetics::slope(std::size_t s, std::size_t by, bool is_old, const std::vector<int> &nodes) const {
  Local sum(space);
  for (const Term *term : species[s].terms) {
    const std::map<std::size_t, Lumped> &slopes = is_old ? term->old_slopes : term->slopes;
    const auto found = slopes.find(by);
    if (found == slopes.end() || (is_old && !has_old_parts))
      continue;
    const double yield = term->yields.at(s);
    Lumped &part = term->is_on_faces ? sum.faces : sum.cells;
    for (const int i : nodes)
      part.add(i, yield * term->share(is_old, i), found->second);
  }
  return sum;
}

discretization::Rates Kinetics::rates(std::size_t s) const {
  discretization::Rates sums(space.of_species(s).accounts);
  for (const Term *term : species[s].terms) {
    const double yield = term->yields.at(s);
    for (const int i : owned_nodes)
      sums.add(term->account,
               yield * (term->share(false, i) * term->rate.coefficient(i) +
                        (has_old_parts ? term->share(true, i) * term->old_rate.coefficient(i) : 0)));
  }
  return sums;
}

} // namespace acute::simulation
