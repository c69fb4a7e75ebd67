#include "local_bounds.h"

#include "domain.h"

#include <acute/base/text.h>

namespace acute::simulation {

void LocalBounds::check_vanishes(const Kinetics::Term &term, const Lumped &rate_at_zero) {
  const DiscretizationBase &space = kinetics_.space;
  if (!term.reaction || std::count(named_.begin(), named_.end(), &term) > 0)
    return;
  const double yield = term.yields.at(species_);
  if (!space.comm.any(std::any_of(rate_at_zero.own.begin(), rate_at_zero.own.begin() + space.n_owned(),
                                  [&](double rate) { return yield * rate < 0; })))
    return;
  named_.push_back(&term);
  const std::string name = space.problem->species(species_).unknown(),
                    sentence = "The rate of the reaction " + quote(term.reaction->name) +
                               " does not vanish with " + name + ", which it consumes, so " + name +
                               " may become negative. Give the rate a factor such as " + name + " / (K + " +
                               name + ").";
  space.log.warning(sentence);
  if (unchecked_rate_.empty())
    unchecked_rate_ = sentence;
}

void LocalBounds::probe_rates() {
  const DiscretizationBase &space = kinetics_.space;
  for (const Kinetics::Term *term : kinetics_.species[species_].terms) {
    Arguments at = kinetics_.now;
    std::deque<std::vector<double>> typical;
    for (const std::size_t s : term->formula.species())
      at[s] = {typical.emplace_back(space.n_local(), at[s].scale).data(), {}, at[s].scale};
    if (term->yields.at(species_) < 0)
      check_vanishes(*term, at_level(term->formula, space, at, species_, 0));
  }
}

bool LocalBounds::holds(double level, double side, bool is_old, const Vector &old_amounts) {
  constexpr double slack = 1e-11;
  const DiscretizationBase &space = kinetics_.space;
  const Arguments &at = is_old ? kinetics_.old : kinetics_.now;
  const Kinetics::Species &own = kinetics_.species[species_];
  std::array<std::vector<double>, 2> inward{std::vector<double>(space.n_owned()),
                                            std::vector<double>(space.n_owned())};
  for (const Kinetics::Term *term : own.terms) {
    const Lumped rate = at_level(term->formula, space, at, species_, level);
    if (level == 0 && side > 0)
      check_vanishes(*term, rate);
    const double factor = side * term->yields.at(species_);
    for (const int i : kinetics_.owned_nodes) {
      const double part = factor * term->share(is_old, i) * rate.own[i];
      inward[term->is_on_faces ? 1 : 0][i] += part + (own.terms.size() > 1 ? slack * std::abs(part) : 0);
    }
  }
  bool is_inward = true;
  for (const std::vector<double> &sums : inward)
    is_inward = is_inward && std::all_of(sums.begin(), sums.end(), [](double sum) { return sum >= 0; });
  // What is stored may stand for another value once the time or another species has changed.
  if (!is_old && !old_amounts.empty() && !own.storage->is_steady()) {
    const Lumped amount = own.storage->at_level(at, level);
    for (const int i : kinetics_.owned_nodes)
      is_inward = is_inward && side * (old_amounts[i] - amount.coefficient(i)) >=
                                   -slack * (*own.capacities)[i] * at[species_].scale;
  }
  return space.comm.all(is_inward);
}

/// Where the terms have other inputs than the species, a nearer bound than zero would move in every step.
double LocalBounds::widened(double bound, double side, const std::function<bool(double)> &holds_at) const {
  const Kinetics::Species &own = kinetics_.species[species_];
  const bool stays =
      (!own.storage || own.storage->is_steady()) &&
      std::all_of(own.terms.begin(), own.terms.end(), [&](const Kinetics::Term *term) {
        const std::vector<std::size_t> &named = term->formula.species();
        return !term->formula.depends_on_time() && (named.empty() || named == std::vector{species_});
      });
  double outer = 0;
  if (!(side * bound > 0 && holds_at(0))) {
    double distance = kinetics_.now[species_].scale;
    for (int k = 0; !stays || !holds_at(outer = bound - side * distance); ++k, distance *= 4)
      if (!stays || k == 20)
        return -side * HUGE_VAL;
  }
  for (int k = 0; k < 56 && stays; ++k) {
    const double middle = (outer + bound) / 2;
    (holds_at(middle) ? outer : bound) = middle;
  }
  return outer;
}

bool LocalBounds::widen(Range &bounds, bool is_old, const Vector &old_amounts) {
  bool has_widened = false;
  for (const double side : {1.0, -1.0}) {
    double &bound = side > 0 ? bounds.lower : bounds.upper;
    const auto holds_at = [&](double level) { return holds(level, side, is_old, old_amounts); };
    const double level = side > 0 ? without_rounding(bounds, kinetics_.now[species_].scale).lower : bound;
    if (std::isfinite(bound) && !holds_at(level)) {
      bound = widened(bound, side, holds_at);
      has_widened = true;
    }
  }
  return has_widened;
}

} // namespace acute::simulation
