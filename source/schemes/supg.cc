#include <acute/schemes/supg.h>

#include <acute/base/dimension.h>
#include <acute/discretization/assembly.h>
#include <acute/problem/cell_values.h>

#include <numeric>

namespace acute::schemes {
namespace {

using Weight = StreamlineDiffusion::Weight;

template <int dim>
using PerCorner = std::array<double, dim + 1>;

double xi(Weight weight, double peclet) {
  if (weight == Weight::critical)
    return std::max(0.0, 1 - 1 / peclet);
  return peclet < 1e-3 ? peclet / 3 : 1 / std::tanh(peclet) - 1 / peclet;
}

template <int dim>
struct Streamline {
  PerCorner<dim> derivatives{}; ///< b . q_j
  PerCorner<dim> tests{};       ///< |K| tau b . q_i
  bool is_active = false;
};

template <int dim>
Streamline<dim> streamline(const simplex::Geometry<dim> &cell, const problem::CellValues<dim> &values,
                           Weight weight) {
  simplex::Vector<dim> b{};
  for (const simplex::Vector<dim> &moment : values.velocity)
    for (int k = 0; k < dim; ++k)
      b[k] += moment[k];
  Streamline<dim> result;
  double rate = 0; // 2 |b| / h
  for (int j = 0; j <= dim; ++j) {
    result.derivatives[j] = simplex::dot(b, cell.gradients[j]);
    rate += std::abs(result.derivatives[j]);
  }
  const double speed = simplex::norm(b);
  if (!(speed > 0 && rate > 0))
    return result;
  for (double &component : b)
    component /= speed;
  const double diffusivity = simplex::dot(b, simplex::times(values.norms.diffusion, b));
  const double tau = xi(weight, (speed / rate) * (speed / diffusivity)) / rate;
  for (int i = 0; i <= dim; ++i)
    result.tests[i] = cell.volume * tau * result.derivatives[i];
  result.is_active = tau > 0;
  return result;
}

/// Calls visit(d, vertices, values, streamline) for each cell with tau > 0, where d is the dimension.
template <typename Visitor>
void for_each_streamline(const DiscretizationBase &space, double time, unsigned int wanted, Weight weight,
                         const Visitor &visit) {
  Assert(space.degree == 1, dealii::ExcNotImplemented());
  space.comm.collectively([&] {
    with_dimension(space.mesh.dimension, [&](auto d) {
      constexpr int dim = decltype(d)::value;
      problem::CellEvaluator<dim> evaluator(space.mesh, *space.problem, time,
                                            wanted | problem::diffusion | problem::velocity);
      for (Index c = 0; c < space.mesh.n_cells(); ++c) {
        const problem::CellValues<dim> &values = evaluator.on(c);
        const Index *vertices = space.mesh.cell(c);
        const Streamline<dim> line =
            streamline<dim>(simplex::geometry<dim>(space.mesh.corners<dim>(vertices)), values, weight);
        if (line.is_active)
          visit(d, vertices, values, line);
      }
    });
  });
}

/// The averages of c phi_j, from those of c phi_i phi_j.
template <int dim>
PerCorner<dim> first_moments(const simplex::LocalMatrix<dim> &products) {
  PerCorner<dim> moments{};
  for (int j = 0; j <= dim; ++j)
    moments[j] = std::accumulate(products[j].begin(), products[j].end(), 0.0);
  return moments;
}

template <int dim>
void add_tested(const PerCorner<dim> &tests, const PerCorner<dim> &trials,
                const discretization::CellPositions<dim> &positions, SparseMatrix &matrix) {
  for (int i = 0; i <= dim; ++i)
    for (int j = 0; j <= dim; ++j)
      matrix[positions(i, j)] += tests[i] * trials[j];
}

template <int dim>
void add_tested_sum(const PerCorner<dim> &tests, const PerCorner<dim> &moments, const Index *vertices,
                    Vector &rows) {
  const double mean = std::accumulate(moments.begin(), moments.end(), 0.0);
  for (int i = 0; i <= dim; ++i)
    rows[vertices[i]] += tests[i] * mean;
}

} // namespace

SharedTerms StreamlineDiffusion::added_to(const SharedTerms &terms) const {
  if (space_.comm.all(terms->convection.empty()))
    return terms;
  auto result = std::make_shared<discretization::Terms>(*terms);
  const unsigned int wanted =
      (terms->reaction.empty() ? 0U : problem::reaction) | (terms->mass.empty() ? 0U : problem::capacity);
  for_each_streamline(space_, terms->time, wanted, weight_,
                      [&](auto d, const Index *vertices, const auto &values, const auto &line) {
                        constexpr int dim = decltype(d)::value;
                        const discretization::CellPositions<dim> positions(space_, vertices);
                        const auto add_term = [&](const simplex::LocalMatrix<dim> &products,
                                                  SparseMatrix &matrix, Vector &sums) {
                          if (matrix.empty())
                            return;
                          const PerCorner<dim> moments = first_moments<dim>(products);
                          add_tested<dim>(line.tests, moments, positions, matrix);
                          add_tested_sum<dim>(line.tests, moments, vertices, sums);
                        };
                        add_tested<dim>(line.tests, line.derivatives, positions, result->convection);
                        add_term(values.reaction, result->reaction, result->reaction_sums);
                        add_term(values.capacity, result->mass, result->mass_sums);
                      });
  result->reaction_sums.update_ghost_values();
  result->mass_sums.update_ghost_values();
  result->sum_up();
  return result;
}

void StreamlineDiffusion::add_to_load(double time, Vector &load) const {
  for_each_streamline(space_, time, problem::source, weight_,
                      [&](auto d, const Index *vertices, const auto &values, const auto &line) {
                        add_tested_sum<decltype(d)::value>(line.tests, values.source, vertices, load);
                      });
  load.update_ghost_values();
}

void StreamlineDiffusion::for_each_negative_load(double time, const CellSourceVisitor &visit) const {
  for_each_streamline(
      space_, time, 0, weight_, [&](auto d, const Index *vertices, const auto &, const auto &line) {
        constexpr int dim = decltype(d)::value;
        const simplex::Corners<dim> corners = space_.mesh.corners<dim>(vertices);
        const double volume = simplex::signed_volume<dim>(corners);
        for (const std::array<double, 4> &phi : simplex::assembly_rule(dim).points) {
          CellSource source{};
          for (int i = 0; i <= dim; ++i) {
            source.rows[i] = space_.global(static_cast<int>(vertices[i]));
            source.loads[i] = space_.fixed[vertices[i]] ? 0 : phi[i] + line.tests[i] / volume;
            for (int k = 0; k < dim; ++k)
              source.position[k] += phi[i] * corners[i][k];
          }
          const auto least = std::min_element(source.loads.begin(), source.loads.end());
          if (*least < 0 && static_cast<int>(vertices[least - source.loads.begin()]) < space_.n_owned())
            visit(source, static_cast<int>(vertices[least - source.loads.begin()]));
        }
      });
}

Range Supg::wider_load_range(double time) const {
  const std::vector<problem::Material> &materials = space_.problem->materials;
  const bool has_flow =
      std::any_of(materials.begin(), materials.end(),
                  [](const problem::Material &material) { return !material.velocity.is_zero(); });
  return has_flow ? discretization::pointwise_load_range(space_, time) : Range();
}

} // namespace acute::schemes
