#include <acute/adaptation/hessian.h>

#include <acute/mesh_data/topology.h>

namespace acute::adaptation {
namespace {

/// A fit whose points are this near to a conic or quadric is dropped.
constexpr double least_weight = 1e-4;

/// The part of the largest |u| that the solver may have got wrong.
constexpr double solver_noise = 1e-9;

template <int dim>
struct Fit {
  simplex::Tensor<dim> hessian{};
  double weight = 0;
};

/// In the order of the cells, which is the same on any number of ranks.
std::vector<Index> neighbours_of(const Mesh &mesh, const VertexCells &around, Index v) {
  std::vector<Index> ring;
  for (const Index *c = around.begin(v); c < around.end(v); ++c)
    for (const Index *w = mesh.cell(*c); w < mesh.cell(*c + 1); ++w)
      if (*w != v && std::find(ring.begin(), ring.end(), *w) == ring.end())
        ring.push_back(*w);
  return ring;
}

/// Gauss's elimination for a symmetric positive semidefinite matrix. Returns the least pivot, and if that is
/// at least least_weight, the solution in place of the right-hand side.
template <int n>
double solve(simplex::Tensor<n> matrix, simplex::Vector<n> &x) {
  double least_pivot = 1;
  for (int k = 0; k < n; ++k) {
    if (!(matrix[k][k] >= least_weight))
      return 0;
    least_pivot = std::min(least_pivot, matrix[k][k]);
    for (int i = k + 1; i < n; ++i) {
      const double factor = matrix[i][k] / matrix[k][k];
      x[i] -= factor * x[k];
      for (int j = k; j < n; ++j)
        matrix[i][j] -= factor * matrix[k][j];
    }
  }
  for (int k = n - 1; k >= 0; --k) {
    for (int j = k + 1; j < n; ++j)
      x[k] -= matrix[k][j] * x[j];
    x[k] /= matrix[k][k];
  }
  return least_pivot;
}

/// The symmetric W for which the points y = W (x - x_v) of the ring have the identity as their second
/// moment. In y a stretched ring is as well conditioned as a round one.
template <int dim>
simplex::Tensor<dim> whitening(const Mesh &mesh, Index v, const std::vector<Index> &ring) {
  simplex::Tensor<dim> moment{};
  for (const Index w : ring) {
    const simplex::Vector<dim> edge = simplex::difference(mesh.point<dim>(w), mesh.point<dim>(v));
    for (int i = 0; i < dim; ++i)
      for (int j = 0; j < dim; ++j)
        moment[i][j] += edge[i] * edge[j] / static_cast<double>(ring.size());
  }
  return simplex::map_eigenvalues<dim>(moment, [](double value) { return 1 / std::sqrt(value); });
}

template <int dim>
constexpr int n_terms = dim + dim *(dim + 1) / 2;

/// y_i, then y_i y_j for j <= i.
template <int dim>
simplex::Vector<n_terms<dim>> monomials(const simplex::Vector<dim> &y) {
  simplex::Vector<n_terms<dim>> terms{};
  for (int i = 0, k = dim; i < dim; ++i) {
    terms[i] = y[i];
    for (int j = 0; j <= i; ++j)
      terms[k++] = y[i] * y[j];
  }
  return terms;
}

/// The quadratic through the value at v that is nearest to those on the ring.
template <int dim>
Fit<dim> fit_quadratic(const Mesh &mesh, const algebra::Vector &u, Index v, const std::vector<Index> &ring,
                       double noise) {
  constexpr int n = n_terms<dim>;
  const simplex::Tensor<dim> to_y = whitening<dim>(mesh, v, ring);
  const double share = 1 / static_cast<double>(ring.size());
  simplex::Tensor<n> normal{};
  simplex::Vector<n> coefficients{};
  for (const Index w : ring) {
    const auto terms =
        monomials<dim>(simplex::times(to_y, simplex::difference(mesh.point<dim>(w), mesh.point<dim>(v))));
    for (int i = 0; i < n; ++i) {
      coefficients[i] += share * terms[i] * (u[w] - u[v]);
      for (int j = 0; j < n; ++j)
        normal[i][j] += share * terms[i] * terms[j];
    }
  }
  Fit<dim> fit;
  fit.weight = solve<n>(normal, coefficients);
  if (fit.weight == 0 || std::all_of(coefficients.begin() + dim, coefficients.end(),
                                     [&](double c) { return std::abs(c) <= noise; }))
    return fit;
  for (int i = 0, k = dim; i < dim; ++i)
    for (int j = 0; j <= i; ++j, ++k)
      for (int a = 0; a < dim; ++a)
        for (int b = 0; b < dim; ++b)
          fit.hessian[a][b] += coefficients[k] * (to_y[i][a] * to_y[j][b] + to_y[j][a] * to_y[i][b]);
  return fit;
}

template <int dim>
Fit<dim> weighted_mean(const std::vector<Fit<dim>> &fits, Index v, std::vector<Index> ring) {
  ring.push_back(v);
  Fit<dim> mean;
  for (const Index w : ring)
    mean.weight += fits[w].weight;
  for (const Index w : ring)
    for (int i = 0; i < dim && fits[w].weight > 0; ++i)
      for (int j = 0; j < dim; ++j)
        mean.hessian[i][j] += fits[w].weight / mean.weight * fits[w].hessian[i][j];
  return mean;
}

} // namespace

template <int dim>
std::vector<simplex::Tensor<dim>> recover_hessians(const DiscretizationBase &space,
                                                   const algebra::Vector &u) {
  const Mesh &mesh = space.mesh;
  const VertexCells around(mesh);
  const double noise = solver_noise * u.largest_magnitude();
  std::vector<Fit<dim>> fits(mesh.n_vertices());
  std::vector<Index> waiting(space.n_owned());
  for (Index v = 0; v < waiting.size(); ++v) {
    fits[v] = fit_quadratic<dim>(mesh, u, v, neighbours_of(mesh, around, v), noise);
    waiting[v] = v;
  }
  space.update_ghosts(fits);

  // A vertex with no fit around it waits for its neighbours' means.
  for (bool progress = true; progress;) {
    std::vector<std::pair<Index, Fit<dim>>> means;
    std::vector<Index> still_waiting;
    for (const Index v : waiting)
      if (const Fit<dim> mean = weighted_mean<dim>(fits, v, neighbours_of(mesh, around, v)); mean.weight > 0)
        means.emplace_back(v, mean);
      else
        still_waiting.push_back(v);
    for (const auto &[v, mean] : means)
      fits[v] = {mean.hessian, 1};
    space.update_ghosts(fits);
    waiting = std::move(still_waiting);
    progress = space.comm.any(!means.empty());
  }

  std::vector<simplex::Tensor<dim>> hessians(fits.size());
  std::transform(fits.begin(), fits.end(), hessians.begin(), [](const Fit<dim> &fit) { return fit.hessian; });
  return hessians;
}

template std::vector<simplex::Tensor<1>> recover_hessians<1>(const DiscretizationBase &,
                                                             const algebra::Vector &);
template std::vector<simplex::Tensor<2>> recover_hessians<2>(const DiscretizationBase &,
                                                             const algebra::Vector &);
template std::vector<simplex::Tensor<3>> recover_hessians<3>(const DiscretizationBase &,
                                                             const algebra::Vector &);

} // namespace acute::adaptation
