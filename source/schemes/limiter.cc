#include <acute/schemes/limiter.h>

#include <utility>

namespace acute::schemes {
namespace {

/// q_ij over the edge's weight, at least. More gives sharper layers and harder equations. Under diffusion a
/// front has no upwind side, and beyond 1.5 Newton's method cannot place it on a fine mesh.
constexpr double steepness = 3, diffusive_steepness = 1.5;

/// q_ij over what linear functions need, so that smooth ones pass too.
constexpr double linearity_margin = 1.2;

/// The accurate flux has this share of the upwinding, acting on the defect from a linear function. It damps
/// the wiggles that Galerkin's convection cannot see. More of it widens layers, but an asymmetric stencil
/// excites the wiggles, and needs more for second order; that was tuned on diagonals that alternate by row.
double damping_share(double asymmetry) {
  return std::clamp(2 * asymmetry, 0.03, 0.5);
}

/// size_i, by which g_i is divided in up_i and down_i. Under diffusion a source makes a smooth maximum, which
/// should pass. Under convection it makes a ramp, whose end at a boundary layer must not overshoot.
Vector source_sizes(const EdgeForm &form) {
  constexpr double upwinding_factor = 8;
  Vector sizes = algebra::scaled(form.row_sizes, 0.5);
  for (const LimitedEdge &edge : form.edges)
    for (const int end : {edge.i, edge.j})
      sizes[end] += upwinding_factor * edge.upwinding;
  return sizes;
}

/// Exactly max(value, 0), without a branch to mispredict.
double positive(double value) {
  return 0.5 * (value + std::abs(value));
}

} // namespace

Limiter::Limiter(const EdgeForm &form)
    : form_(form), space_(form.space), increments_(space_.n_local()), increment_slopes_(space_.n_entries()),
      source_slopes_(space_.partitioner), source_sizes_(source_sizes(form)) {
  const Vector gamma = linearity_factors(form, source_sizes_);
  const bool has_upwinding = space_.comm.any(std::any_of(
      form.edges.begin(), form.edges.end(), [](const LimitedEdge &edge) { return edge.upwinding > 0; }));
  const Vector asymmetry = has_upwinding ? asymmetries(form) : space_.zero_vector();
  bool is_damped = false;
  factors_.reserve(form.edges.size());
  for (const LimitedEdge &edge : form.edges) {
    const double least = steepness * (edge.upwinding + form.time_weight(edge)) +
                         diffusive_steepness * (edge.full_diffusion() - edge.upwinding);
    const bool is_inner = space_.fixed[edge.i] == 0 && space_.fixed[edge.j] == 0;
    factors_.push_back(
        {std::max(least, linearity_margin * gamma[edge.i] * edge.excess_i),
         std::max(least, linearity_margin * gamma[edge.j] * edge.excess_j),
         is_inner ? damping_share(std::max(asymmetry[edge.i], asymmetry[edge.j])) * edge.upwinding : 0});
    is_damped = is_damped || factors_.back().damping > 0;
  }
  if (space_.comm.any(is_damped))
    gradients_.emplace(space_);
  forget();
}

void Limiter::set_data(const Vector &rhs, const Vector &before) {
  rhs_ = &rhs;
  before_ = &before;
  for (Factors &factors : factors_)
    factors.is_low_order = false;
}

bool Limiter::use_low_order_outside(const discretization::Range &signs, double slack, const Vector &u) {
  bool is_new = false;
  for (std::size_t e = 0; e < factors_.size(); ++e)
    if (std::max(signs.violation(u[form_.edges[e].i]), signs.violation(u[form_.edges[e].j])) > slack)
      is_new = !std::exchange(factors_[e].is_low_order, true) || is_new;
  return space_.comm.any(is_new);
}

void Limiter::forget() {
  slopes_.assign(form_.edges.size(), Slope());
  for (std::size_t e = 0; e < slopes_.size(); ++e)
    slopes_[e].difference = form_.edges[e].full_diffusion();
}

bool Limiter::soften() {
  constexpr std::array caps{30.0, 8.0, 3.0, 2.0, 1.4, 1.0};
  const double cap = caps[std::min<std::size_t>(softenings_++, caps.size() - 1)];
  bool is_lowered = false;
  for (std::size_t e = 0; e < factors_.size(); ++e) {
    const double most = cap * (form_.edges[e].full_diffusion() + form_.time_weight(form_.edges[e]));
    for (double *q : {&factors_[e].q_i, &factors_[e].q_j}) {
      is_lowered = is_lowered || *q > (1 + 1e-12) * most;
      *q = std::min(*q, most);
    }
  }
  forget();
  return space_.comm.any(is_lowered);
}

Vector Limiter::evaluate_vertices(const Vector &u) {
  Vector rows = space_.zero_vector();
  for (int i = 0; i < space_.n_owned(); ++i) {
    double coupling = 0, above = 0, below = 0;
    for (const auto [j, k] : space_.row(i)) {
      const double difference = u[j] - u[i], rise = positive(difference), fall = rise - difference;
      coupling += form_.matrix[k] * difference;
      above += rise * rise;
      below += fall * fall;
    }
    const double source = (*rhs_)[i] - form_.sums[i] * u[i];
    const double lift = space_.fixed[i] == 0 ? source / source_sizes_[i] : 0;
    rows[i] = coupling - source;
    increments_[i] = {std::sqrt(above) + positive(lift), std::sqrt(below) + positive(-lift)};
  }
  space_.update_ghosts(increments_);
  if (gradients_)
    gradients_->recover(u);
  return rows;
}

inline std::pair<double, Limiter::Case> Limiter::flux(std::size_t e, const Vector &u) const {
  const LimitedEdge &edge = form_.edges[e];
  const Factors &factors = factors_[e];
  if (factors.is_low_order)
    return {edge.full_diffusion() * (u[edge.i] - u[edge.j]), Case::low_order};
  std::pair result{form_.time_flux(edge, u, *before_), Case::accurate};
  if (factors.damping > 0)
    result.first += factors.damping * gradients_->defect(edge, u);
  // The two intervals overlap: both hold the flux of the full diffusion.
  const auto confine = [&](double centre, double down, Case too_low, double up, Case too_high) {
    if (result.first < centre - down)
      result = {centre - down, too_low};
    else if (result.first > centre + up)
      result = {centre + up, too_high};
  };
  const double difference = u[edge.i] - u[edge.j];
  if (const Increments &at = increments_[edge.i]; space_.fixed[edge.i] == 0)
    confine(edge.excess_i * difference, factors.q_i * at.up, Case::up_i, factors.q_i * at.down, Case::down_i);
  if (const Increments &at = increments_[edge.j]; space_.fixed[edge.j] == 0)
    confine(edge.excess_j * difference, factors.q_j * at.down, Case::down_j, factors.q_j * at.up, Case::up_j);
  return result;
}

Vector Limiter::residual(const Vector &u) {
  Vector rows = evaluate_vertices(u);
  for (std::size_t e = 0; e < form_.edges.size(); ++e) {
    const double value = flux(e, u).first;
    rows[form_.edges[e].i] += value;
    rows[form_.edges[e].j] -= value;
  }
  return rows;
}

Limiter::Slope Limiter::slope(std::size_t e, Case which) const {
  const LimitedEdge &edge = form_.edges[e];
  Slope result;
  if (which == Case::accurate) {
    result.accurate = 1;
    if (!form_.right.empty()) {
      result.difference = -form_.right[edge.ji];
      result.value_j = form_.right[edge.ij] - form_.right[edge.ji];
    }
    return result;
  }
  result.difference = which == Case::low_order                       ? edge.full_diffusion()
                      : which == Case::up_i || which == Case::down_i ? edge.excess_i
                                                                     : edge.excess_j;
  result.up_i = which == Case::up_i ? 1 : 0;
  result.down_i = which == Case::down_i ? 1 : 0;
  result.up_j = which == Case::up_j ? 1 : 0;
  result.down_j = which == Case::down_j ? 1 : 0;
  return result;
}

void Limiter::linearize_increments(const Vector &u) {
  for (int i = 0; i < space_.n_owned(); ++i) {
    double above = 0, below = 0;
    for (const auto [j, k] : space_.row(i)) {
      const double difference = u[j] - u[i];
      above += positive(difference) * difference;
      below -= positive(-difference) * difference;
    }
    above = above > 0 ? 1 / std::sqrt(above) : 0;
    below = below > 0 ? 1 / std::sqrt(below) : 0;
    for (const auto [j, k] : space_.row(i)) {
      const double difference = u[j] - u[i];
      const double slope = positive(difference) * above - positive(-difference) * below;
      increment_slopes_[k] = std::abs(slope) > 1e-20 ? static_cast<float>(slope) : 0;
    }
    const double source = (*rhs_)[i] - form_.sums[i] * u[i];
    const double rate = space_.fixed[i] == 0 ? positive(form_.sums[i]) / source_sizes_[i] : 0;
    source_slopes_[i] = source > 0 ? -rate : source < 0 ? rate : 0;
  }
}

void Limiter::linearize(const Vector &u, double memory, double noise) {
  evaluate_vertices(u);
  linearize_increments(u);
  // What has faded becomes zero: subnormal numbers are slow.
  const auto blend = [&](double old, double now, double negligible) {
    const double value = memory * old + (1 - memory) * now;
    return std::abs(value) < negligible ? 0 : value;
  };
  for (std::size_t e = 0; e < slopes_.size(); ++e) {
    const LimitedEdge &edge = form_.edges[e];
    const double relief =
        increments_[edge.i].up + increments_[edge.i].down + increments_[edge.j].up + increments_[edge.j].down;
    const double trust = noise > 0 ? relief / (relief + noise) : 1, negligible = 1e-20 * factors_[e].q_i;
    const Slope now = slope(e, flux(e, u).second);
    Slope &old = slopes_[e];
    old.difference =
        blend(old.difference, trust * now.difference + (1 - trust) * edge.full_diffusion(), negligible);
    old.value_j = blend(old.value_j, trust * now.value_j, negligible);
    for (float Slope::*share : {&Slope::accurate, &Slope::up_i, &Slope::down_i, &Slope::up_j, &Slope::down_j})
      old.*share = static_cast<float>(blend(old.*share, trust * now.*share, 1e-20));
  }
}

void Limiter::apply_jacobian(const Vector &v, Vector &result) {
  for (int i = 0; i < space_.n_owned(); ++i) {
    double coupling = 0, both = 0, up = 0;
    for (const auto [j, k] : space_.row(i)) {
      const double difference = v[j] - v[i];
      coupling += form_.matrix[k] * difference;
      both += increment_slopes_[k] * difference;
      up += positive(increment_slopes_[k]) * difference;
    }
    result[i] = coupling + form_.sums[i] * v[i];
    increments_[i] = {up - positive(-source_slopes_[i]) * v[i],
                      both - up + positive(source_slopes_[i]) * v[i]};
  }
  space_.update_ghosts(increments_);
  if (gradients_)
    gradients_->recover(v);
  for (std::size_t e = 0; e < slopes_.size(); ++e) {
    const LimitedEdge &edge = form_.edges[e];
    const Slope &slope = slopes_[e];
    const Factors &factors = factors_[e];
    const Increments &at_i = increments_[edge.i], &at_j = increments_[edge.j];
    double value = slope.difference * (v[edge.i] - v[edge.j]) + slope.value_j * v[edge.j] +
                   factors.q_i * (slope.down_i * at_i.down - slope.up_i * at_i.up) +
                   factors.q_j * (slope.up_j * at_j.up - slope.down_j * at_j.down);
    if (factors.damping > 0)
      value += slope.accurate * factors.damping * gradients_->defect(edge, v);
    result[edge.i] += value;
    result[edge.j] -= value;
  }
}

SparseMatrix Limiter::compact_jacobian() const {
  // With less, an incomplete factorisation is unstable.
  constexpr double kept_upwinding = 0.1;
  SparseMatrix matrix = form_.matrix;
  for (std::size_t e = 0; e < slopes_.size(); ++e) {
    const LimitedEdge &edge = form_.edges[e];
    const Slope &slope = slopes_[e];
    add_edge_diffusion(space_, edge, slope.difference + kept_upwinding * edge.upwinding, matrix);
    matrix[edge.ij] += slope.value_j;
    matrix.diag_element(edge.j) -= slope.value_j;
  }
  return matrix;
}

std::vector<Limiter::Increments> Limiter::increment_couplings() const {
  std::vector<Increments> couplings(space_.n_entries(), Increments{0, 0});
  const auto add = [&](int position, double sign, const Increments &factor) {
    couplings[position].up += sign * factor.up;
    couplings[position].down += sign * factor.down;
  };
  for (std::size_t e = 0; e < slopes_.size(); ++e) {
    const LimitedEdge &edge = form_.edges[e];
    const Slope &slope = slopes_[e];
    const Increments of_i{-factors_[e].q_i * slope.up_i, factors_[e].q_i * slope.down_i};
    const Increments of_j{factors_[e].q_j * slope.up_j, -factors_[e].q_j * slope.down_j};
    add(space_.diagonal(edge.i), 1, of_i);
    add(edge.ji, -1, of_i);
    add(edge.ij, 1, of_j);
    add(space_.diagonal(edge.j), -1, of_j);
  }
  return couplings;
}

std::unique_ptr<Limiter::Matrix> Limiter::approximate_jacobian() const {
  const SparseMatrix compact = compact_jacobian();
  const std::vector<Increments> couplings = increment_couplings();
  std::vector<std::vector<std::pair<unsigned int, double>>> rows(space_.n_local());
  Vector row = space_.zero_vector();
  std::vector<int> columns, holder(space_.n_local(), -1);
  for (int r = 0; r < space_.n_owned(); ++r) {
    const auto add = [&](int column, double value) {
      if (std::exchange(holder[column], r) != r)
        columns.push_back(column);
      row[column] += value;
    };
    for (const auto [i, position] : space_.row(r)) {
      const Increments &coupling = couplings[position];
      add(i, compact[position]);
      if (i >= space_.n_owned() ||
          std::abs(coupling.up) + std::abs(coupling.down) < 1e-3 * form_.row_sizes[r])
        continue;
      double own = source_slopes_[i] * (source_slopes_[i] < 0 ? coupling.up : coupling.down);
      for (const auto [j, k] : space_.row(i)) {
        const double value = increment_slopes_[k] * (increment_slopes_[k] > 0 ? coupling.up : coupling.down);
        if (value != 0)
          add(j, value);
        own -= value;
      }
      add(i, own);
    }
    rows[r].reserve(columns.size());
    for (const int column : columns)
      rows[r].emplace_back(column, std::exchange(row[column], 0));
    columns.clear();
  }
  auto result = std::make_unique<Matrix>();
  result->sparsity.copy_from(rows.size(), rows.size(), rows.begin(), rows.end());
  result->entries.reinit(result->sparsity);
  result->entries.copy_from(rows.begin(), rows.end());
  return result;
}

} // namespace acute::schemes
