#include <acute/discretization/balance.h>

#include <acute/base/dimension.h>
#include <acute/discretization/boundary.h>
#include <acute/discretization/function_values.h>

#include <map>
#include <numeric>

namespace acute::discretization {
namespace {

/// The fluxes through the boundary, by part and by DoF, summed over the time levels of a step.
class BoundaryLedger {
public:
  explicit BoundaryLedger(const DiscretizationBase &space)
      : at_dof(space.zero_vector()), space_(space),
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
    const simplex::Rule &rule = space_.basis.assembly_rule(dim - 1);
    std::vector<double> values(rule.size()), outflows(rule.size()), velocity, inflow, transfer;
    for_each_face([&](const BoundaryPart &part, std::size_t f, double *sums) {
      const grid::CellFace &face = part.faces[f];
      const problem::QuadraturePoints points{mesh, dim, &part.corners[f * dim], &face.cell, 1, rule, time};
      const std::array<double, 3> area = area_vector(mesh, face);
      materials_[mesh.cell_labels[face.cell]]->velocity.evaluate_unchecked(points, velocity);
      if (!part.is_dirichlet()) {
        part.condition->value.evaluate_unchecked(points, inflow);
        part.condition->transfer.evaluate_unchecked(points, transfer);
      }
      for (unsigned int q = 0; q < rule.size(); ++q) {
        const Barycentric lambda = within_cell(rule.points[q], face.face);
        values[q] = value_in_cell(space_, u, face.cell, lambda);
        if (!part.is_dirichlet())
          outflows[q] = simplex::norm(area) * (transfer[q] * values[q] - inflow[q]);
        else
          outflows[q] =
              q > 0 && space_.degree == 1 ? outflows[0] : flux_of_gradient(terms, face.cell, lambda, area, u);
      }
      for_each_owned_dof(face, [&](std::size_t k, Index i) {
        double outflow = 0;
        for (unsigned int q = 0; q < rule.size(); ++q) {
          const double share =
              weight * rule.weights[q] * space_.basis.value(k, within_cell(rule.points[q], face.face));
          for (int l = 0; l < dim; ++l)
            sums[convective] += share * velocity[l * rule.size() + q] * area[l] * values[q];
          outflow += share * outflows[q];
          if (!part.is_dirichlet()) {
            given_inflow += share * simplex::norm(area) * inflow[q];
            transferred += share * simplex::norm(area) * transfer[q] * values[q];
          }
        }
        sums[diffusive] += outflow;
        sums[used] = 1;
        at_dof[i] += outflow;
        if (part.is_dirichlet())
          estimates_[i].flux += outflow;
      });
    });
  }

  /// A Dirichlet DoF's true outflow is minus its residual. What the estimates miss of it is shared
  /// among its faces by measure, which matters only where two parts meet.
  void correct_by_residuals(const Vector &residuals) {
    for (const bool sharing : {false, true})
      for_each_face([&](const BoundaryPart &part, std::size_t f, double *sums) {
        if (!part.is_dirichlet())
          return;
        const double measure = simplex::norm(area_vector(space_.mesh, part.faces[f]));
        for_each_owned_dof(part.faces[f], [&](std::size_t, Index i) {
          Estimate &estimate = estimates_[i];
          const double missing = sharing ? (-residuals[i] - estimate.flux) * measure / estimate.measure : 0;
          estimate.measure += sharing ? 0 : measure;
          sums[diffusive] += missing;
          at_dof[i] += missing;
        });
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

  Vector at_dof;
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

  /// Calls visit(k, i) for each owned DoF i on the face, which is DoF k of its cell.
  template <typename Visitor>
  void for_each_owned_dof(const grid::CellFace &face, const Visitor &visit) const {
    for (std::size_t k = 0; k < space_.basis.size(); ++k)
      if (const Index i = space_.dofs_of(face.cell)[k];
          space_.basis.is_on_face(k, face.face) && static_cast<int>(i) < space_.n_owned())
        visit(k, i);
  }

  /// -D_K grad u . area, at a point of cell c.
  double flux_of_gradient(const Terms &terms, Index c, const Barycentric &lambda,
                          const std::array<double, 3> &area, const Vector &u) const {
    return with_dimension(space_.mesh.dimension, [&](auto dim) {
      const Index *vertices = space_.mesh.cell(c), *dofs = space_.dofs_of(c);
      const simplex::Geometry<dim> cell = simplex::geometry<dim>(space_.mesh.corners<dim>(vertices));
      simplex::Vector<dim> normal{};
      std::copy_n(area.begin(), dim, normal.begin());
      const simplex::Vector<dim> conormal = simplex::times(terms.cell_norms->get<dim>(c).diffusion, normal);
      double flux = 0;
      for (std::size_t k = 1; k < space_.basis.size(); ++k)
        for (int i = 0; i <= dim; ++i)
          flux -= (u[dofs[k]] - u[dofs[0]]) * space_.basis.derivatives(k, lambda)[i] *
                  simplex::dot(cell.gradients[i], conormal);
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
    sum += boundary.at_dof[i];
    magnitudes += std::abs(boundary.at_dof[i]);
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
