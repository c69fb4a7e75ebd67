#include <acute/discretization/balance.h>

#include <acute/base/dimension.h>
#include <acute/discretization/boundary.h>

#include <map>
#include <numeric>

namespace acute::discretization {
namespace {

/// The fluxes through the boundary, by part and by vertex, summed over the time levels of a step.
class BoundaryLedger {
public:
  explicit BoundaryLedger(const DiscretizationBase &space)
      : at_vertex(space.zero_vector()), space_(space),
        materials_(space.problem->materials_by_label(space.mesh)) {
    for (const BoundaryPart &part : space.boundary) {
      std::vector<std::size_t> &by_label = entry_of_.emplace_back();
      for (const std::vector<Index> &groups : space.mesh.labels) {
        const std::string &name = part.condition->name;
        by_label.push_back(entry(!name.empty()    ? name
                                 : groups.empty() ? "default"
                                                  : space.mesh.groups[groups[0]].title()));
      }
    }
    sums_.assign(columns * names_.size(), 0.0);
  }

  /// The convective fluxes, those of the flux conditions, and a first estimate of those of the Dirichlet
  /// faces from the gradient in their cells.
  void add_level(const Terms &terms, double time, double weight, const Vector &u) {
    const Mesh &mesh = space_.mesh;
    const int dim = mesh.dimension;
    const simplex::Rule &rule = simplex::assembly_rule(dim - 1);
    std::vector<double> values(rule.size()), velocity, inflow, transfer;
    for_each_face([&](const BoundaryPart &part, std::size_t f, double *sums) {
      const grid::CellFace &face = part.faces[f];
      const problem::QuadraturePoints points{mesh, dim, &part.corners[f * dim], &face.cell, 1, rule, time};
      const std::array<double, 3> area = area_vector(mesh, face);
      points.interpolate(u.begin(), 1, values.data());
      materials_[mesh.cell_labels[face.cell]]->velocity.evaluate_unchecked(points, velocity);
      if (!part.is_dirichlet()) {
        part.condition->value.evaluate_unchecked(points, inflow);
        part.condition->transfer.evaluate_unchecked(points, transfer);
      }
      const double gradient_flux = part.is_dirichlet() ? flux_of_gradient(terms, face, area, u) : 0;
      for (int i = 0; i < dim; ++i) {
        if (static_cast<int>(points.corners[i]) >= space_.n_owned())
          continue;
        double outflow = gradient_flux / dim;
        for (unsigned int q = 0; q < rule.size(); ++q) {
          const double share = rule.weights[q] * rule.points[q][i];
          for (int k = 0; k < dim; ++k)
            sums[convective] += weight * share * velocity[k * rule.size() + q] * area[k] * values[q];
          if (!part.is_dirichlet()) {
            const double measure = share * simplex::norm(area);
            outflow += measure * (transfer[q] * values[q] - inflow[q]);
            given_inflow += weight * measure * inflow[q];
            transferred += weight * measure * transfer[q] * values[q];
          }
        }
        sums[diffusive] += weight * outflow;
        sums[used] = 1;
        at_vertex[points.corners[i]] += weight * outflow;
        if (part.is_dirichlet())
          estimates_[points.corners[i]].flux += weight * outflow;
      }
    });
  }

  /// A Dirichlet vertex's true outflow is minus its residual. What the estimates miss of it is shared
  /// among its faces by measure, which matters only where two parts meet.
  void correct_by_residuals(const Vector &residuals) {
    const int dim = space_.mesh.dimension;
    for (const bool sharing : {false, true})
      for_each_face([&](const BoundaryPart &part, std::size_t f, double *sums) {
        const double measure = simplex::norm(area_vector(space_.mesh, part.faces[f]));
        for (int i = 0; i < dim && part.is_dirichlet(); ++i) {
          const Index v = part.corners[f * dim + i];
          if (static_cast<int>(v) >= space_.n_owned())
            continue;
          Estimate &estimate = estimates_[v];
          const double missing = sharing ? (-residuals[v] - estimate.flux) * measure / estimate.measure : 0;
          estimate.measure += sharing ? 0 : measure;
          sums[diffusive] += missing;
          at_vertex[v] += missing;
        }
      });
  }

  /// Collective.
  std::vector<BoundaryFlux> parts() {
    space_.comm.sum(sums_);
    std::vector<BoundaryFlux> fluxes;
    for (std::size_t e = 0; e < names_.size(); ++e)
      if (const double *sums = &sums_[columns * e]; sums[used] > 0)
        fluxes.push_back({names_[e], sums[diffusive], sums[convective]});
    return fluxes;
  }

  Vector at_vertex;
  double given_inflow = 0, transferred = 0; ///< the flux conditions' parts of the load and of the reaction

private:
  enum Column { diffusive, convective, used, columns };
  struct Estimate {
    double flux = 0, measure = 0;
  };

  std::size_t entry(const std::string &name) {
    const auto [known, is_new] = entries_.emplace(name, names_.size());
    if (is_new)
      names_.push_back(name);
    return known->second;
  }

  template <typename Visitor>
  void for_each_face(const Visitor &visit) {
    for (std::size_t p = 0; p < space_.boundary.size(); ++p)
      for (std::size_t f = 0; f < space_.boundary[p].faces.size(); ++f)
        visit(space_.boundary[p], f, &sums_[columns * entry_of_[p][space_.boundary[p].faces[f].label]]);
  }

  /// -D_K grad u . area.
  double flux_of_gradient(const Terms &terms, const grid::CellFace &face, const std::array<double, 3> &area,
                          const Vector &u) const {
    return with_dimension(space_.mesh.dimension, [&](auto dim) {
      const Index *vertices = space_.mesh.cell(face.cell);
      const simplex::Geometry<dim> cell = simplex::geometry<dim>(space_.mesh.corners<dim>(vertices));
      simplex::Vector<dim> normal{};
      std::copy_n(area.begin(), dim, normal.begin());
      const simplex::Vector<dim> conormal =
          simplex::times(terms.cell_norms->get<dim>(face.cell).diffusion, normal);
      double flux = 0;
      for (int i = 1; i <= dim; ++i)
        flux -= (u[vertices[i]] - u[vertices[0]]) * simplex::dot(cell.gradients[i], conormal);
      return flux;
    });
  }

  const DiscretizationBase &space_;
  std::vector<const problem::Material *> materials_;
  std::map<std::string, std::size_t> entries_;
  std::vector<std::string> names_;
  std::vector<std::vector<std::size_t>> entry_of_; ///< by part and label
  std::vector<double> sums_;
  std::map<Index, Estimate> estimates_;
};

} // namespace

Balance balance(const DiscretizationBase &space, const Terms &terms_now, const Terms &terms_before,
                const TimeStep &step, double time, const Vector &load, const Vector &before, const Vector &u,
                const Vector &residuals) {
  const int n = space.n_owned();
  const auto local_dot = [](const Vector &a, const Vector &b) {
    return std::inner_product(a.begin(), a.end(), b.begin(), 0.0);
  };
  BoundaryLedger boundary(space);
  Vector convection = space.zero_vector(), scale = convection;
  double reaction = 0;
  const auto add_level = [&](const Terms &terms, double level_time, double weight, const Vector &state) {
    boundary.add_level(terms, level_time, weight, state);
    algebra::add_product(terms.convection, weight, state, convection);
    algebra::add_absolute_product(terms.stiffness, state, scale);
    reaction += weight * local_dot(terms.reaction_sums, state);
  };
  add_level(terms_now, time, step.theta, u);
  if (step.theta < 1)
    add_level(terms_before, time - step.size, 1 - step.theta, before);
  boundary.correct_by_residuals(residuals);

  // The storage counts as two terms, so that a closed system has something to be relative to.
  const Vector masses = step.weighted(terms_now.mass_sums, terms_before.mass_sums);
  const auto stored = [&](const Vector &state) {
    return step.is_steady() ? 0 : local_dot(masses, state) / step.size;
  };
  std::vector<double> terms{stored(u), -stored(before), reaction - boundary.transferred,
                            std::accumulate(convection.begin(), convection.begin() + n, 0.0),
                            boundary.given_inflow - std::accumulate(load.begin(), load.begin() + n, 0.0)};
  space.comm.sum(terms);
  double sum = 0, magnitudes = 0, noise = 0;
  for (int i = 0; i < n; ++i) {
    sum += boundary.at_vertex[i];
    magnitudes += std::abs(boundary.at_vertex[i]);
    noise += (space.fixed[i] ? 1e-11 : 1e-15) * scale[i];
  }
  sum = space.comm.sum(sum);
  magnitudes = space.comm.sum(magnitudes);
  for (const double term : terms) {
    sum += term;
    magnitudes += std::abs(term);
  }
  // Where nothing flows, as for a constant solution, all terms are rounding errors: that is 0/0.
  return {magnitudes > space.comm.sum(noise) ? std::abs(sum) / magnitudes : 0, boundary.parts()};
}

} // namespace acute::discretization
