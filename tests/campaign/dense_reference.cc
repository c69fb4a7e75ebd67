#include "dense_reference.h"

#include <numeric>

namespace acute::testing {
namespace {

Real magnitude(Real x) {
  return x < 0 ? -x : x;
}

Real root(Real x) {
  return std::sqrt(static_cast<long double>(x));
}

DenseMatrix zeros(std::size_t n) {
  return {n, DenseVector(n, 0)};
}

/// Gauss-Jordan with the rows scaled and pivoted. Returns the determinant's magnitude.
Real invert(DenseMatrix &a) {
  const std::size_t n = a.size();
  DenseMatrix inverse = zeros(n);
  Real determinant = 1;
  const auto divide = [&](std::size_t i, Real divisor) {
    determinant *= magnitude(divisor);
    for (std::size_t j = 0; j < n; ++j) {
      a[i][j] /= divisor;
      inverse[i][j] /= divisor;
    }
  };
  for (std::size_t i = 0; i < n; ++i) {
    inverse[i][i] = 1;
    divide(i, *std::max_element(a[i].begin(), a[i].end(),
                                [](Real x, Real y) { return magnitude(x) < magnitude(y); }));
  }
  for (std::size_t k = 0; k < n; ++k) {
    std::size_t pivot = k;
    for (std::size_t i = k; i < n; ++i)
      pivot = magnitude(a[i][k]) > magnitude(a[pivot][k]) ? i : pivot;
    a[k].swap(a[pivot]);
    inverse[k].swap(inverse[pivot]);
    divide(k, a[k][k]);
    for (std::size_t i = 0; i < n; ++i)
      if (const Real factor = a[i][k]; i != k && factor != 0)
        for (std::size_t j = 0; j < n; ++j) {
          a[i][j] -= a[k][j] == 0 ? 0 : factor * a[k][j];
          inverse[i][j] -= inverse[k][j] == 0 ? 0 : factor * inverse[k][j];
        }
  }
  a = std::move(inverse);
  return determinant;
}

Point position(const Mesh &mesh, const Index *vertices, int count, const std::array<double, 4> &phi) {
  Point x{};
  for (int i = 0; i < count; ++i)
    for (int k = 0; k < mesh.dimension; ++k)
      x[k] += phi[i] * mesh.vertex(vertices[i])[k];
  return x;
}

/// Row i of `basis` has the coefficients of phi_i = a + q . x.
struct Cell {
  Cell(const Mesh &mesh, Index c) : vertices(mesh.cell(c)), basis(zeros(mesh.dimension + 1)) {
    for (int i = 0; i <= mesh.dimension; ++i)
      for (int k = 0; k <= mesh.dimension; ++k)
        basis[k][i] = k == 0 ? 1 : mesh.vertex(vertices[i])[k - 1];
    volume = invert(basis) / std::array{1, 1, 2, 6}[mesh.dimension];
  }

  template <typename Vector>
  Real slope_along(int i, const Vector &direction) const {
    Real sum = 0;
    for (std::size_t k = 1; k < basis.size(); ++k)
      sum += basis[i][k] * direction[k - 1];
    return sum;
  }

  const Index *vertices;
  DenseMatrix basis;
  Real volume;
};

class Assembler {
public:
  Assembler(const RandomProblem &problem, const RandomProblem::Part &part, double time, DenseSystem &system)
      : problem_(problem), mesh_(problem.mesh), part_(part), dim_(problem.dimension),
        factor_(1 + problem.growth * time), system_(system), diffusion_(zeros(mesh_.n_vertices())),
        convection_(diffusion_) {}

  void run() {
    for (Index c = 0; c < mesh_.n_cells(); ++c)
      add_cell(Cell(mesh_, c));
    for (std::size_t s = 0; s < problem_.sides.size(); ++s)
      for (Index f = 0; f < mesh_.n_faces(); ++f)
        if (mesh_.number_of(mesh_.face_labels[f]) == static_cast<std::int64_t>(s))
          add_face(mesh_.face(f), problem_.sides[s]);
    for (const RandomProblem::Well &well : problem_.wells)
      add_well(well);
    for (Index i = 0; i < mesh_.n_vertices(); ++i)
      for (Index j = 0; j < mesh_.n_vertices(); ++j) {
        system_.stiffness[i][j] += diffusion_[i][j] + convection_[i][j];
        if (part_.scheme == "upwind" && i != j) {
          const Real most = diffusion_[i][j] + std::max(convection_[i][j], convection_[j][i]);
          const Real weight = std::max<Real>(0, most - std::max<Real>(0, diffusion_[i][j]));
          system_.stiffness[i][j] -= weight;
          system_.stiffness[i][i] += weight;
        }
      }
  }

private:
  /// A source of the plain problem, and the reaction at the same place.
  Real transformed(Real source, double reaction) {
    const Real value =
        problem_.transformation.scale * (source + Real{reaction} * problem_.transformation.offset);
    if (reaction < 0)
      system_.bounds = {-HUGE_VAL, HUGE_VAL};
    else if (const auto level = static_cast<double>(value / reaction); !std::isnan(level))
      system_.bounds.include({level, level});
    return value;
  }

  void add_reaction(Index i, Index j, Real value) {
    system_.stiffness[i][part_.mass_lumping || part_.scheme == "upwind" ? i : j] += value;
    system_.reactions[i] += value;
  }

  /// tau = xi h / (2 |b|), with h and D along the mean b.
  Real tau(const Cell &cell, const DenseVector &b, const DenseMatrix &d) const {
    Real squared = 0, along = 0, slopes = 0;
    for (int k = 0; k < dim_; ++k) {
      squared += b[k] * b[k];
      for (int l = 0; l < dim_; ++l)
        along += b[k] * d[k][l] * b[l];
    }
    if (part_.scheme != "supg" || squared == 0)
      return 0;
    for (int i = 0; i <= dim_; ++i)
      slopes += magnitude(cell.slope_along(i, b));
    const Real speed = root(squared), h = 2 * speed / slopes;
    const auto peclet = static_cast<long double>(speed * h / (2 * along / squared));
    return (peclet < 1e-4L ? peclet / 3 : 1 / std::tanh(peclet) - 1 / peclet) * h / (2 * speed);
  }

  DenseVector velocity(const Point &x) const {
    DenseVector b(dim_);
    for (int k = 0; k < dim_; ++k)
      b[k] = factor_ * problem_.velocity[k](x);
    return b;
  }

  void add_cell(const Cell &cell) {
    const simplex::Rule &rule = simplex::assembly_rule(dim_);
    DenseMatrix d = zeros(dim_);
    DenseVector mean(dim_, 0);
    for (unsigned int q = 0; q < rule.size(); ++q) {
      const Point x = position(mesh_, cell.vertices, dim_ + 1, rule.points[q]);
      for (int k = 0; k < dim_; ++k) {
        mean[k] += rule.weights[q] * velocity(x)[k];
        for (int l = 0; l < dim_; ++l)
          d[k][l] += rule.weights[q] * factor_ * problem_.zone_at(x).diffusion[k][l];
      }
    }
    DenseVector streamline(dim_ + 1);
    for (int i = 0; i <= dim_; ++i) {
      streamline[i] = tau(cell, mean, d) * cell.slope_along(i, mean);
      DenseVector flux(dim_);
      for (int k = 0; k < dim_; ++k)
        flux[k] = cell.slope_along(i, d[k]);
      for (int j = 0; j <= dim_; ++j) {
        diffusion_[cell.vertices[i]][cell.vertices[j]] += cell.volume * cell.slope_along(j, flux);
        convection_[cell.vertices[i]][cell.vertices[j]] +=
            cell.volume * streamline[i] * cell.slope_along(j, mean);
      }
    }
    for (unsigned int q = 0; q < rule.size(); ++q)
      add_point(cell, rule.points[q], cell.volume * rule.weights[q], streamline);
  }

  void add_point(const Cell &cell, const std::array<double, 4> &phi, Real weight,
                 const DenseVector &streamline) {
    DenseSystem::PointLoad &point = system_.point_loads.emplace_back();
    point.position = position(mesh_, cell.vertices, dim_ + 1, phi);
    const RandomProblem::Zone &zone = problem_.zone_at(point.position);
    const DenseVector b = velocity(point.position);
    for (int i = 0; i <= dim_; ++i) {
      const Index row = cell.vertices[i];
      point.loads.emplace_back(row, phi[i] + streamline[i]);
      system_.load[row] += weight * point.loads.back().second * transformed(zone.source, zone.reaction);
      for (int j = 0; j <= dim_; ++j) {
        const Index column = cell.vertices[j];
        const Real galerkin = weight * phi[i] * phi[j], stabilising = weight * streamline[i] * phi[j];
        convection_[row][column] += weight * phi[i] * cell.slope_along(j, b);
        add_reaction(row, column, galerkin * zone.reaction);
        system_.mass[row][part_.mass_lumping ? row : column] += galerkin * zone.capacity;
        system_.stiffness[row][column] += stabilising * zone.reaction;
        system_.reactions[row] += stabilising * zone.reaction;
        system_.mass[row][column] += stabilising * zone.capacity;
      }
    }
  }

  /// By the determinant of the products of its edges.
  Real measure(const Index *face) const {
    DenseMatrix products = zeros(dim_ - 1);
    for (int i = 1; i < dim_; ++i)
      for (int j = 1; j < dim_; ++j)
        for (int k = 0; k < dim_; ++k)
          products[i - 1][j - 1] += (Real{mesh_.vertex(face[i])[k]} - mesh_.vertex(face[0])[k]) *
                                    (Real{mesh_.vertex(face[j])[k]} - mesh_.vertex(face[0])[k]);
    return root(invert(products)) / (dim_ == 3 ? 2 : 1);
  }

  void add_face(const Index *face, const RandomProblem::Side &side) {
    for (int i = 0; i < dim_ && side.is_dirichlet; ++i)
      system_.fixed[face[i]] = transformed(side.level(position(mesh_, face + i, 1, {1})), 1);
    const simplex::Rule &rule = simplex::assembly_rule(dim_ - 1);
    for (unsigned int q = 0; q < rule.size() && !side.is_dirichlet; ++q) {
      const std::array<double, 4> &phi = rule.points[q];
      const Real weight = measure(face) * rule.weights[q];
      const Real inflow = transformed(
          side.flux + Real{side.transfer} * side.level(position(mesh_, face, dim_, phi)), side.transfer);
      for (int i = 0; i < dim_; ++i) {
        system_.load[face[i]] += weight * phi[i] * inflow;
        for (int j = 0; j < dim_; ++j)
          add_reaction(face[i], face[j], weight * phi[i] * phi[j] * side.transfer);
      }
    }
  }

  void add_well(const RandomProblem::Well &well) {
    for (Index c = 0; c < mesh_.n_cells(); ++c) {
      const Cell cell(mesh_, c);
      DenseVector phi(dim_ + 1);
      for (int i = 0; i <= dim_; ++i)
        phi[i] = cell.basis[i][0] + cell.slope_along(i, well.location);
      if (*std::min_element(phi.begin(), phi.end()) < 0)
        continue;
      for (int i = 0; i <= dim_; ++i) {
        system_.load[cell.vertices[i]] += phi[i] * transformed(well.source, well.reaction);
        add_reaction(cell.vertices[i], cell.vertices[i], phi[i] * well.reaction);
      }
      return;
    }
  }

  const RandomProblem &problem_;
  const Mesh &mesh_;
  const RandomProblem::Part &part_;
  int dim_;
  Real factor_;
  DenseSystem &system_;
  DenseMatrix diffusion_, convection_;
};

/// Over the largest magnitude, if `relative`.
double least_of(const DenseVector &values, bool relative) {
  const auto [least, most] = std::minmax_element(values.begin(), values.end());
  return *least >= 0 ? 0 : static_cast<double>(*least / (relative ? std::max(-*least, *most) : 1));
}

} // namespace

DenseSystem::DenseSystem(const RandomProblem &problem, const RandomProblem::Part &part, double time)
    : stiffness(zeros(problem.mesh.n_vertices())), mass(stiffness), load(stiffness.size(), 0),
      reactions(load), fixed(load.size()) {
  Assembler(problem, part, time, *this).run();
}

DenseStep::DenseStep(const RandomProblem &problem, const RandomProblem::Part &part, double time)
    : problem_(problem), now_(problem, part, time),
      before_(problem.growth == 0 ? now_ : DenseSystem(problem, part, time - problem.step)),
      inverse_(zeros(now_.load.size())), right_(inverse_) {
  const Real theta = problem.theta;
  for (std::size_t i = 0; i < inverse_.size(); ++i)
    for (std::size_t j = 0; j < inverse_.size(); ++j) {
      const Real mass = problem.is_steady()
                            ? 0
                            : (theta * now_.mass[i][j] + (1 - theta) * before_.mass[i][j]) / problem.step;
      inverse_[i][j] = now_.fixed[i] ? (i == j ? 1 : 0) : mass + theta * now_.stiffness[i][j];
      right_[i][j] = now_.fixed[i] ? 0 : mass - (1 - theta) * before_.stiffness[i][j];
    }
  invert(inverse_);
}

DenseVector DenseStep::response(const Loads &rows) const {
  DenseVector u(inverse_.size(), 0);
  for (const auto &[j, value] : rows)
    for (std::size_t i = 0; i < u.size(); ++i)
      u[i] += inverse_[i][j] * value;
  return u;
}

DenseVector DenseStep::solve(const DenseVector &before) const {
  Loads rows;
  for (Index i = 0; i < right_.size(); ++i) {
    Real value = problem_.theta * now_.load[i] + (1 - Real{problem_.theta}) * before_.load[i];
    for (std::size_t j = 0; j < before.size(); ++j)
      value += right_[i][j] * before[j];
    rows.emplace_back(i, now_.fixed[i].value_or(value));
  }
  return response(rows);
}

bool DenseStep::is_accurate() const {
  Loads rows;
  for (Index i = 0; i < right_.size(); ++i)
    rows.emplace_back(i, now_.fixed[i]
                             ? 1
                             : std::accumulate(right_[i].begin(), right_[i].end(),
                                               problem_.theta * now_.reactions[i] +
                                                   (1 - Real{problem_.theta}) * before_.reactions[i]));
  const DenseVector ones = response(rows);
  return std::all_of(ones.begin(), ones.end(), [](Real value) { return magnitude(value - 1) < 1e-9; });
}

DenseStep::Loads DenseStep::in_free_rows(Loads loads) const {
  for (auto &[row, value] : loads)
    value = now_.fixed[row] ? 0 : value;
  return loads;
}

DenseStep::Loads DenseStep::of_initial_value(Index vertex) const {
  Loads loads;
  for (Index i = 0; i < right_.size(); ++i)
    if (right_[i][vertex] != 0)
      loads.emplace_back(i, right_[i][vertex]);
  return loads;
}

double DenseStep::least_for_constant() const {
  Loads loads;
  for (Index i = 0; i < right_.size(); ++i)
    loads.emplace_back(i, problem_.theta * now_.reactions[i] + (1 - problem_.theta) * before_.reactions[i]);
  return least_of(response(in_free_rows(loads)), false);
}

std::vector<DenseSystem::PointLoad> DenseStep::point_loads() const {
  std::vector<DenseSystem::PointLoad> all = problem_.theta > 0 ? now_.point_loads : before_.point_loads;
  if (problem_.theta > 0 && problem_.theta < 1 && problem_.growth != 0)
    all.insert(all.end(), before_.point_loads.begin(), before_.point_loads.end());
  return all;
}

double DenseStep::least_for_unit_data() const {
  double least = least_for_constant();
  for (Index v = 0; v < right_.size(); ++v)
    least = std::min({least, least_of(response({{v, 1}}), !now_.fixed[v]),
                      least_of(response(of_initial_value(v)), false)});
  for (const DenseSystem::PointLoad &point : point_loads())
    if (std::any_of(point.loads.begin(), point.loads.end(), [](const auto &load) { return load.second < 0; }))
      least = std::min(least, least_of(response(in_free_rows(point.loads)), true));
  return least;
}

double DenseStep::least_for(const certificate::Witness &witness) const {
  using Kind = certificate::Witness::Kind;
  if (witness.points.empty())
    return least_for_constant();
  double least = 0;
  if (witness.kind == Kind::cell_source) {
    for (const DenseSystem::PointLoad &point : point_loads())
      if (simplex::norm(simplex::difference(point.position, witness.points.at(0))) < 1e-14)
        least = std::min(least, least_of(response(in_free_rows(point.loads)), true));
    return least;
  }
  Loads rows;
  for (Index v = 0; v < right_.size(); ++v)
    if (std::count(witness.points.begin(), witness.points.end(), position(problem_.mesh, &v, 1, {1})) > 0) {
      if (witness.kind != Kind::initial && now_.fixed[v].has_value() != (witness.kind == Kind::boundary))
        return 0;
      const Loads more = witness.kind == Kind::initial ? of_initial_value(v) : Loads{{v, 1}};
      rows.insert(rows.end(), more.begin(), more.end());
    }
  return least_of(response(rows), witness.kind == Kind::source);
}

} // namespace acute::testing
