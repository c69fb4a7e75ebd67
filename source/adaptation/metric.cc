#include <acute/adaptation/metric.h>

#include <acute/adaptation/hessian.h>
#include <acute/base/dimension.h>
#include <acute/mesh_data/topology.h>
#include <acute/simplex/quadrature.h>

namespace acute::adaptation {
namespace {

/// Of cells per volume, against the mean.
constexpr double least_density = 0.1;

/// In steps of 3%, which hide the differences between sums over different numbers of ranks.
double rounded(double logarithm) {
  return std::round(32 * logarithm) / 32;
}

template <int dim>
using Tensors = std::vector<simplex::Tensor<dim>>;

/// The logarithm of det(t)^(1/d).
template <int dim>
double mean_logarithm(const simplex::Vector<dim> &eigenvalues) {
  double sum = 0;
  for (const double value : eigenvalues)
    sum += std::log(value);
  return sum / dim;
}

/// Where D may vanish, only its shape counts: all cells would crowd there.
template <int dim>
Tensors<dim> cell_diffusions(const DiscretizationBase &space, const Physics &physics) {
  const Mesh &mesh = space.mesh;
  Tensors<dim> diffusions(mesh.n_cells());
  space.comm.collectively([&] {
    const MeanDiffusion mean_diffusion = physics.diffusion_on(mesh);
    for (Index c = 0; c < mesh.n_cells(); ++c)
      diffusions[c] = block<dim>(mean_diffusion(mesh.cell(c), c));
  });
  const auto is_zero = [](const simplex::Tensor<dim> &d) { return d[0][0] == in_place_of_no_diffusion; };
  if (space.comm.any(physics.has_computed_flow || std::any_of(diffusions.begin(), diffusions.end(), is_zero)))
    for (simplex::Tensor<dim> &d : diffusions) {
      const double size = std::exp(mean_logarithm<dim>(simplex::spectrum<dim>(d).values));
      d = simplex::map_eigenvalues<dim>(d, [&](double value) { return value / size; });
    }
  return diffusions;
}

/// | D |H| |^2, the largest eigenvalue of (D H)(D H)^T.
template <int dim>
double squared_norm_of_product(const simplex::Tensor<dim> &diffusion, const simplex::Tensor<dim> &hessian) {
  simplex::Tensor<dim> product{}, square{};
  for (int i = 0; i < dim; ++i)
    product[i] = simplex::times(hessian, diffusion[i]);
  for (int i = 0; i < dim; ++i)
    square[i] = simplex::times(product, product[i]);
  return simplex::spectrum<dim>(square).values.back();
}

/// B_K, with H linear on the cell.
template <int dim>
double error_density(const Index *corners, const simplex::Tensor<dim> &diffusion,
                     const Tensors<dim> &hessians) {
  const simplex::Rule &rule = simplex::assembly_rule(dim);
  double mean = 0;
  for (unsigned int q = 0; q < rule.size(); ++q) {
    simplex::Tensor<dim> hessian{};
    for (int n = 0; n <= dim; ++n)
      for (int i = 0; i < dim; ++i)
        for (int j = 0; j < dim; ++j)
          hessian[i][j] += rule.points[q][n] * hessians[corners[n]][i][j];
    mean += rule.weights[q] * squared_norm_of_product<dim>(diffusion, hessian);
  }
  const simplex::Vector<dim> eigenvalues = simplex::spectrum<dim>(diffusion).values;
  return mean / std::exp(mean_logarithm<dim>(eigenvalues)) / eigenvalues[0];
}

/// log theta_K, for M_K = theta_K D_K^-1.
template <int dim>
std::vector<double> adaptive_factors(const DiscretizationBase &space, const Tensors<dim> &diffusions,
                                     const algebra::Vector &u) {
  const Mesh &mesh = space.mesh;
  const Tensors<dim> hessians = recover_hessians<dim>(space, u);
  constexpr double power = dim / (dim + 2.0);
  std::vector<double> densities(mesh.n_cells());
  double volume = 0, integral = 0;
  for (Index c = 0; c < mesh.n_cells(); ++c) {
    densities[c] = error_density<dim>(mesh.cell(c), diffusions[c], hessians);
    if (space.owns_cell(c)) {
      volume += signed_volume(mesh, c);
      integral += signed_volume(mesh, c) * std::pow(densities[c], power);
    }
  }
  volume = space.comm.sum(volume);
  const double alpha = std::pow(space.comm.sum(integral) / volume, 1 / power);

  std::vector<double> factors(mesh.n_cells());
  for (Index c = 0; c < mesh.n_cells(); ++c) {
    const double growth = std::isnormal(alpha) ? 2.0 / (dim + 2) * std::log1p(densities[c] / alpha) : 0;
    factors[c] = rounded(growth) + mean_logarithm<dim>(simplex::spectrum<dim>(diffusions[c]).values);
  }
  return factors;
}

/// log theta_K: zero, but where D is so large that the cells would be too few.
template <int dim>
std::vector<double> limiting_factors(const DiscretizationBase &space, const Tensors<dim> &diffusions) {
  std::vector<double> factors(diffusions.size());
  double volume = 0, cells = 0;
  for (Index c = 0; c < factors.size(); ++c) {
    factors[c] = mean_logarithm<dim>(simplex::spectrum<dim>(diffusions[c]).values);
    if (space.owns_cell(c)) {
      volume += signed_volume(space.mesh, c);
      cells += signed_volume(space.mesh, c) * std::exp(-factors[c] * dim / 2);
    }
  }
  volume = space.comm.sum(volume);
  const double least_log_metric =
      rounded(2.0 / dim * std::log(least_density * space.comm.sum(cells) / volume));
  for (double &factor : factors)
    factor = std::max(0.0, least_log_metric + factor);
  return factors;
}

template <int dim>
Array at_vertices(const DiscretizationBase &space, const Tensors<dim> &diffusions,
                  const std::vector<double> &log_factors) {
  const Mesh &mesh = space.mesh;
  constexpr std::size_t width = dim * dim;
  Array metric{"log metric", width, std::vector<double>(mesh.n_vertices() * width), ValueShape::tensor};
  std::vector<double> cells_around(mesh.n_vertices());
  for (const Index v : mesh.cells)
    ++cells_around[v];
  for (Index c = 0; c < mesh.n_cells(); ++c) {
    const simplex::Tensor<dim> logarithm = simplex::map_eigenvalues<dim>(
        diffusions[c], [&](double value) { return log_factors[c] - std::log(value); });
    for (const Index *v = mesh.cell(c); v < mesh.cell(c + 1); ++v)
      for (std::size_t k = 0; k < width; ++k)
        metric.values[*v * width + k] += logarithm[k / dim][k % dim] / cells_around[*v];
  }
  space.update_ghosts(metric.values, width);
  return metric;
}

} // namespace

Array dmp_metric(const DiscretizationBase &space, const Physics &physics) {
  return with_dimension(space.mesh.dimension, [&](auto dim) {
    const Tensors<dim> diffusions = cell_diffusions<dim>(space, physics);
    return at_vertices<dim>(space, diffusions, limiting_factors<dim>(space, diffusions));
  });
}

Array dmp_adap_metric(const DiscretizationBase &space, const Physics &physics, const algebra::Vector &u) {
  return with_dimension(space.mesh.dimension, [&](auto dim) {
    const Tensors<dim> diffusions = cell_diffusions<dim>(space, physics);
    return at_vertices<dim>(space, diffusions, adaptive_factors<dim>(space, diffusions, u));
  });
}

} // namespace acute::adaptation
