// The local terms within one step, as lumped sums at the nodes. A term f counts as
//   (1 - e) f(new) + e f(old),   e = min(1 - theta, 1 / (2 z)),
// where z is the step over the term's time scale at the node. So a slow term has the step's order, and the
// old part of a fast one neither rings nor takes more than half of what there is.
#pragma once

#include "storage.h"

#include <acute/discretization/step_operator.h>
#include <acute/simulation/data_ranges.h>

#include <deque>

namespace acute::simulation {

/// Collective. The largest magnitude of u and of the values given for it. The other bounds may lie far beyond
/// all that it reaches, and so count in full only where there is nothing else.
double typical_size(const DataRanges &ranges, const Vector &u);

/// Lumped sums of what acts in the cells, and on the boundary.
struct Local {
  explicit Local(const DiscretizationBase &space) : cells(space), faces(space) {}

  double own(int i) const { return cells.own[i] + faces.own[i]; }

  Lumped cells, faces;
};

class Kinetics {
public:
  struct Term : discretization::LocalTerm {
    Term(LocalTerm term, const DiscretizationBase &space)
        : LocalTerm(std::move(term)), rate(space), old_rate(space), old_shares(space.n_local(), 0.0) {}

    double share(bool is_old, int i) const { return is_old ? old_shares[i] : 1 - old_shares[i]; }

    Lumped rate, old_rate;
    std::vector<double> old_shares; ///< e
    std::map<std::size_t, Lumped> slopes, old_slopes;
  };
  struct Species {
    std::vector<Term *> terms; ///< those that change it
    std::optional<Storage> storage;
    Vector values, old_values;                ///< at the nodes
    std::shared_ptr<const Vector> capacities; ///< the mass of each node, or the mean slope of its amount
  };

  /// Collective. The space must outlive this.
  explicit Kinetics(const DiscretizationBase &fem);

  /// The species that the equation of this one names.
  std::vector<std::size_t> inputs(std::size_t s) const;

  /// Takes the nodal values of these coefficients.
  void set_values(std::size_t s, const Vector &u);
  void set_old_values(std::size_t s, const Vector &u);

  /// Collective. Evaluates the old parts, if the step has any. Until begin_new(), formulas are of that time.
  void begin_old(const problem::When &when, const discretization::TimeStep &step);
  void begin_new(const problem::When &when);

  /// The slopes are by those of `by` that the term names, and follow an evaluation at the same nodes.
  void evaluate(Term &term, const std::vector<int> &nodes) const {
    term.formula.evaluate(now, nodes, term.rate);
  }
  void differentiate(const discretization::LocalFormula &formula, const Lumped &value,
                     const std::vector<std::size_t> &by, const std::vector<int> &nodes,
                     std::map<std::size_t, Lumped> &slopes) const;

  /// The term's rate at these values, and its slopes by the species that it changes, at all nodes.
  void linearize(const Term &term, const Arguments &at, Lumped &rate,
                 std::map<std::size_t, Lumped> &slopes) const;

  /// What the new or the old parts of the terms add to a species, and its slope by a species.
  Local gain(std::size_t s, bool is_old, const std::vector<int> &nodes) const;
  Local slope(std::size_t s, std::size_t by, bool is_old, const std::vector<int> &nodes) const;
  /// What both parts add in the owned nodes.
  discretization::Rates rates(std::size_t s) const;
  /// Per node, the inverse of the time in which the term relaxes, by these slopes.
  std::vector<double> stiffness(const Term &term, const std::map<std::size_t, Lumped> &slopes) const;

  const DiscretizationBase &space;
  const std::vector<int> all_nodes, owned_nodes;
  std::deque<Term> terms;
  std::deque<Species> species;
  Arguments now, old;
  bool has_old_parts = false;

private:
  void choose_old_shares(Term &term, const discretization::TimeStep &step) const;
};

} // namespace acute::simulation
