#include "species_equation.h"

#include <acute/discretization/edges.h>

namespace acute::simulation {

bool SpeciesEquation::has_in_diffusion(std::size_t species) const {
  const std::vector<std::size_t> named = space.problem->species_in_diffusion();
  return std::count(named.begin(), named.end(), species) > 0;
}

Storage *SpeciesEquation::storage() const {
  std::optional<Storage> &own = kinetics.species[number].storage;
  return own && !step().is_steady() ? &*own : nullptr;
}

void SpeciesEquation::begin(const Vector &u_before, const Vector &amounts_before) {
  before = &u_before;
  old_amounts = &amounts_before;
  correction = Vector();
  smoothing = SparseMatrix();
  stiffness.assign(space.n_local(), 0);
  sensitivities_ = stiffness;
  follow_scheme();
}

void SpeciesEquation::follow_scheme() {
  load_ = stepper.equations.linear_load();
  const std::shared_ptr<const discretization::StepOperator> earlier =
      std::exchange(operator_, stepper.equations.linear_operator());
  const std::shared_ptr<const Vector> capacities = storage() ? storage()->capacities : nullptr;
  const bool has_same_capacities = std::exchange(capacities_, capacities) == capacities;
  if (has_same_capacities && earlier == operator_)
    return;
  const SparseMatrix &matrix = linear_matrix();
  const double factor = linear_factor();
  diagonals.assign(space.n_owned(), 0);
  row_sizes = diagonals;
  for (const int i : kinetics.owned_nodes) {
    diagonals[i] = matrix.empty() ? 0 : std::abs(factor * matrix.diag_element(i));
    row_sizes[i] = diagonals[i] + (capacities ? (*capacities)[i] / step().size : 0);
  }
  if (has_same_capacities && earlier && &earlier->now() == &operator_->now())
    return;
  if (!face_weights_)
    face_weights_ = discretization::Weights::of_faces(space);
  // These two keep the bounds only with terms that stay at their nodes.
  if (is_lumped() || method() == schemes::Method::upwind || method() == schemes::Method::limited) {
    weights_.emplace(space);
    return;
  }
  const Vector &masses = stepper.levels.now.terms->mass_sums;
  Vector per_volume = capacities ? *capacities : Vector();
  for (int i = 0; i < per_volume.n_local(); ++i)
    per_volume[i] /= masses[i];
  weights_.emplace(space, operator_->now().mass, masses, per_volume);
}

void SpeciesEquation::set_correction(Vector at_u, const Vector &u, bool smooths) {
  correction = std::move(at_u);
  const SparseMatrix &matrix = linear_matrix();
  if (!smooths || matrix.empty())
    return;
  smoothing = SparseMatrix(space.sparsity);
  discretization::for_each_edge(space, [&](const discretization::Edge &edge) {
    add_edge_diffusion(space, edge, linear_factor() * std::max({0.0, matrix[edge.ij], matrix[edge.ji]}),
                       smoothing);
  });
  algebra::add_product_of_differences(smoothing, -1, u, correction);
}

bool SpeciesEquation::has_face_terms() const {
  const std::vector<Kinetics::Term *> &terms = kinetics.species[number].terms;
  return std::any_of(terms.begin(), terms.end(),
                     [](const Kinetics::Term *term) { return term->is_on_faces; });
}

const SparseMatrix &SpeciesEquation::linear_matrix() const {
  return storage() ? operator_->now().stiffness : operator_->left();
}

Vector SpeciesEquation::linear_residuals(const Vector &u) const {
  if (!storage())
    return operator_->residuals(load_, *before, u);
  Vector rows = algebra::scaled(load_, -1);
  const auto add = [&](const discretization::Terms &terms, double factor, const Vector &x) {
    algebra::add_product_of_differences(terms.stiffness, factor, x, rows);
    for (const int i : kinetics.owned_nodes)
      rows[i] += factor * terms.row_sums[i] * x[i];
  };
  add(operator_->now(), step().theta, u);
  if (step().theta < 1)
    add(operator_->before(), 1 - step().theta, *before);
  return rows;
}

void SpeciesEquation::add_weighted(Vector &rows, double factor, const Local &sums) const {
  Vector cells = space.zero_vector(), faces = cells;
  for (const int i : kinetics.owned_nodes) {
    cells[i] = sums.cells.coefficient(i);
    faces[i] = sums.faces.coefficient(i);
  }
  weights_->add_to(rows, factor, cells);
  if (has_face_terms())
    face_weights_->add_to(rows, factor, faces);
}

void SpeciesEquation::add_weighted(SparseMatrix &matrix, double factor, const Local &slopes) const {
  weights_->add_to(matrix, factor, slopes.cells);
  if (has_face_terms())
    face_weights_->add_to(matrix, factor, slopes.faces);
}

namespace {

/// factor * stored - gained.
Local stored_less(const Lumped *stored, double factor, const Local &gained, const DiscretizationBase &space,
                  const std::vector<int> &nodes) {
  Local part(space);
  for (const int i : nodes) {
    part.cells.add(i, -1, gained.cells);
    part.faces.add(i, -1, gained.faces);
    if (stored)
      part.cells.add(i, factor, *stored);
  }
  return part;
}

} // namespace

Local SpeciesEquation::local_part(const std::vector<int> &nodes) const {
  return stored_less(storage() ? &storage()->amount : nullptr, 1 / step().size,
                     kinetics.gain(number, false, nodes), space, nodes);
}

Local SpeciesEquation::local_slope(std::size_t by, const std::vector<int> &nodes) const {
  const bool is_stored = storage() && storage()->slopes.count(by) > 0;
  return stored_less(is_stored ? &storage()->slopes.at(by) : nullptr, 1 / step().size,
                     kinetics.slope(number, by, false, nodes), space, nodes);
}

SparseMatrix SpeciesEquation::derivative(std::size_t by) {
  SparseMatrix matrix(space.sparsity);
  if (by == number && !linear_matrix().empty())
    matrix.add(linear_factor(), linear_matrix());
  if (by == number && !smoothing.empty())
    matrix.add(1, smoothing);
  const Local slopes = local_slope(by, kinetics.owned_nodes);
  add_weighted(matrix, 1, slopes);
  for (int i = 0, n = by == number ? space.n_owned() : 0; i < n; ++i) {
    stiffness[i] = slopes.own(i);
    sensitivities_[i] = std::abs(stiffness[i] * kinetics.now[number].values[i]);
  }
  return matrix;
}

SpeciesEquation::Size SpeciesEquation::evaluate(const Vector &u, double tolerance) {
  const int n = space.n_owned();
  residuals = linear_residuals(u);
  Local gains = kinetics.gain(number, false, kinetics.owned_nodes);
  if (kinetics.has_old_parts) {
    const Local old = kinetics.gain(number, true, kinetics.owned_nodes);
    for (int i = 0; i < n; ++i) {
      gains.cells.add(i, 1, old.cells);
      gains.faces.add(i, 1, old.faces);
    }
  }
  if (!kinetics.species[number].terms.empty())
    add_weighted(residuals, -1, gains);
  Vector changes = space.zero_vector(), magnitudes = changes;
  const Storage *stored = storage();
  const Vector &masses = stepper.levels.now.terms->mass_sums;
  for (int i = 0; i < n && !step().is_steady(); ++i)
    changes[i] =
        (stored ? stored->amount.coefficient(i) - (*old_amounts)[i] : masses[i] * (u[i] - (*before)[i])) /
        step().size;
  if (stored)
    weights_->add_to(residuals, 1, changes);
  for (int i = 0; i < n && !correction.empty(); ++i)
    residuals[i] += correction[i];

  algebra::add_product_of_differences(smoothing, 1, u, residuals);

  algebra::add_absolute_product(linear_matrix(), u, magnitudes);
  const double scale = kinetics.now[number].scale;
  std::vector<double> sums(4, 0.0);
  double worst_row = 0;
  for (int i = 0; i < n; ++i) {
    const double flux = std::abs(changes[i]) + std::abs(gains.own(i)) + std::abs(load_[i]),
                 size = std::abs(residuals[i]);
    sums[1] += flux + (space.fixed[i] ? size : 0);
    if (space.fixed[i])
      continue;
    const double rounding = 4e-16 * (magnitudes[i] + flux + sensitivities_[i] +
                                     (stored ? std::abs((*old_amounts)[i]) / step().size : 0)),
                 reference = (row_sizes[i] > 0 ? row_sizes[i] : std::abs(stiffness[i])) * scale;
    sums[0] += size;
    sums[2] += reference;
    sums[3] += rounding;
    worst_row = std::max(worst_row, size / (100 * tolerance * reference + 100 * rounding + 1e-300));
  }
  space.comm.sum(sums);
  worst_row = space.comm.max(worst_row);
  if (!std::isfinite(sums[0] + sums[1]))
    return {HUGE_VAL, 0, 0, 0, 0, HUGE_VAL};
  // A species of which there is next to nothing need not be known to twelve digits of that.
  const double rounding = sums[3] + 1e-30 * sums[2] + 1e-300, goal = 10 * tolerance * sums[1] + rounding;
  return {sums[0], sums[1], sums[2] + sums[1], rounding, goal, std::max(sums[0] / goal, worst_row)};
}

} // namespace acute::simulation
