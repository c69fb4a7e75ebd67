#include "frozen_equation.h"

namespace acute::simulation {
namespace {

/// Beyond this multiple of its mean, the slope of an amount only spoils the conditioning.
constexpr double steepest_capacity = 1e4;

void set_uniform(Lumped &sums, int i, double value) {
  sums.own[i] = value;
  if (!sums.first.empty())
    sums.first[i] = sums.second[i] = value;
}

Vector row_sums_of(const SparseMatrix &matrix, const DiscretizationBase &space) {
  Vector sums = space.zero_vector();
  algebra::add_product(matrix, 1, Vector(space.partitioner, 1), sums);
  sums.update_ghost_values();
  return sums;
}

void add_term(const SparseMatrix &matrix, double factor, const DiscretizationBase &space, SparseMatrix &term,
              Vector &row_sums) {
  const Vector sums = row_sums_of(matrix, space);
  term = algebra::combination({{1, &term}, {factor, &matrix}});
  row_sums = algebra::combination({{1, &row_sums}, {factor, &sums}});
}

} // namespace

Local FrozenEquation::sinks(bool is_old) const {
  const Kinetics &kinetics = equation_.kinetics;
  const std::size_t s = equation_.number;
  const std::vector<Kinetics::Term *> &terms = kinetics.species[s].terms;
  const bool is_affine = std::all_of(terms.begin(), terms.end(), [&](const Kinetics::Term *term) {
    return term->formula.is_affine_in({s});
  });
  const Local slopes = kinetics.slope(s, s, is_old, kinetics.owned_nodes),
              gains = kinetics.gain(s, is_old, is_affine ? std::vector<int>() : kinetics.owned_nodes);
  const Range &bounds = equation_.stepper.ranges.all;
  const double *u = (is_old ? kinetics.old : kinetics.now)[s].values;
  Local result(equation_.space);
  for (Lumped Local::*part : {&Local::cells, &Local::faces})
    for (const int i : kinetics.owned_nodes) {
      if ((slopes.*part).own[i] < 0)
        (result.*part).add(i, -1, slopes.*part);
      const double gain = (gains.*part).own[i], room = gain < 0 ? u[i] - bounds.lower : bounds.upper - u[i];
      if (room > 1e-13 * std::abs(u[i]) && std::abs(gain) > (result.*part).own[i] * room)
        set_uniform(result.*part, i, std::abs(gain) / room);
    }
  return result;
}

Local FrozenEquation::capacities(const Vector &u) const {
  const Storage &storage = *equation_.storage();
  const auto slopes = storage.slopes.find(equation_.number);
  Local result(equation_.space);
  for (const int i : equation_.kinetics.owned_nodes) {
    const double change = u[i] - (*equation_.before)[i], mean = (*storage.capacities)[i];
    const bool has_secant =
        equation_.space.degree == 1 && storage.is_steady() && std::abs(change) > 1e-6 * std::abs(u[i]);
    const double slope = has_secant ? (storage.amount.own[i] - (*equation_.old_amounts)[i]) / change
                         : slopes == storage.slopes.end() ? 0
                                                          : slopes->second.own[i];
    set_uniform(result.cells, i,
                slope > 0 ? std::min(slope, steepest_capacity * mean) : mean / steepest_capacity);
  }
  return result;
}

FrozenEquation::Operator FrozenEquation::make_operator(const Local *sinks_now, const Local *sinks_before,
                                                       const Local *stored,
                                                       const SparseMatrix *tangent) const {
  using discretization::Terms;
  const DiscretizationBase &space = equation_.space;
  const discretization::TimeStep &step = equation_.step();
  Operator made{equation_.stepper.equations.linear_operator(), {}, {}, {}, {}};
  const auto weighted = [&](const Local &slopes) {
    SparseMatrix matrix(space.sparsity);
    equation_.add_weighted(matrix, 1, slopes);
    return matrix;
  };
  if (stored)
    made.mass = weighted(*stored);
  const auto frozen_terms = [&](const Terms &linear, const Local *rates, double share, SparseMatrix &matrix) {
    auto terms = std::make_shared<Terms>(linear);
    if (rates && share > 0) {
      add_term(matrix = weighted(*rates), 1 / share, space, terms->reaction, terms->reaction_sums);
      for (const int i : equation_.kinetics.owned_nodes)
        terms->column_sums[i] += rates->own(i) / share;
    }
    if (stored) {
      terms->mass = made.mass;
      terms->mass_sums = row_sums_of(made.mass, space);
    }
    if (tangent && &matrix == &made.sinks)
      add_term(*tangent, 1, space, terms->convection, terms->convection_sums);
    terms->sum_up();
    return terms;
  };
  const discretization::SharedTerms now = frozen_terms(made.linear->now(), sinks_now, step.theta, made.sinks),
                                    before = step.theta < 1
                                                 ? frozen_terms(made.linear->before(), sinks_before,
                                                                1 - step.theta, made.old_sinks)
                                             : stored ? now
                                                      : discretization::SharedTerms(made.linear,
                                                                                    &made.linear->before());
  made.frozen = std::make_shared<discretization::StepOperator>(space, now, before, step,
                                                               equation_.stepper.levels.keeps_only_sign);
  return made;
}

void FrozenEquation::freeze(const Vector &u, const SparseMatrix *tangent, bool with_sinks) {
  const Kinetics &kinetics = equation_.kinetics;
  const Storage *storage = equation_.storage();
  const discretization::TimeStep &step = equation_.step();
  const Local now = with_sinks ? sinks(false) : Local(equation_.space);
  const std::optional<Local> before = kinetics.has_old_parts && with_sinks ? std::optional(sinks(true))
                                                                           : std::nullopt,
                             stored = storage ? std::optional(capacities(u)) : std::nullopt;
  const std::array<const Local *, 3> parts{&now, before ? &*before : nullptr, stored ? &*stored : nullptr};
  std::vector<double> made_of;
  for (const Local *part : parts)
    for (int i = 0, n = part ? equation_.space.n_owned() : 0; i < n; ++i)
      made_of.push_back(part->own(i));
  const bool has_changed = equation_.space.comm.any(
      tangent || operator_.linear != equation_.stepper.equations.linear_operator() || made_of != made_of_);
  is_frozen = true;
  if (has_changed) {
    is_new = true;
    operator_ = make_operator(parts[0], parts[1], parts[2], tangent);
    made_of_ = std::move(made_of);
    if (tangent)
      operator_.linear.reset();
  }

  Vector load = equation_.stepper.equations.linear_load();
  equation_.add_weighted(load, 1, kinetics.gain(equation_.number, false, kinetics.owned_nodes));
  algebra::add_product(operator_.sinks, 1, u, load);
  if (kinetics.has_old_parts) {
    equation_.add_weighted(load, 1, kinetics.gain(equation_.number, true, kinetics.owned_nodes));
    algebra::add_product(operator_.old_sinks, 1, *equation_.before, load);
  }
  if (tangent)
    algebra::add_product(*tangent, step.theta, u, load);
  if (storage) {
    Local changes(equation_.space);
    for (const int i : kinetics.owned_nodes)
      set_uniform(changes.cells, i, storage->amount.coefficient(i) - (*equation_.old_amounts)[i]);
    equation_.add_weighted(load, -1 / step.size, changes);
    algebra::add_product(operator_.mass, 1 / step.size,
                         algebra::combination({{1, &u}, {-1, equation_.before}}), load);
  }
  load.update_ghost_values();
  equation_.stepper.equations.freeze(operator_.frozen, std::move(load));
}

void FrozenEquation::solve(const Vector &at, const SparseMatrix *tangent, Vector &u) {
  freeze(at, tangent);
  has_failed = true;
  equation_.stepper.solver.solve(*equation_.before, u);
  has_failed = false;
}

std::shared_ptr<const discretization::StepOperator> FrozenEquation::of_mean_capacities() const {
  Local stored(equation_.space);
  for (const int i : equation_.kinetics.owned_nodes)
    set_uniform(stored.cells, i, (*equation_.storage()->capacities)[i]);
  return make_operator(nullptr, nullptr, &stored, nullptr).frozen;
}

} // namespace acute::simulation
