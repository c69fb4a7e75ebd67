#include "inner_jumps.h"

#include <acute/base/dimension.h>

#include <deal.II/base/tensor.h>

namespace acute::discretization {
namespace {

/// A smaller ratio of the traces on the two sides does little harm.
constexpr double least_jump = 1.2;

/// The centres of the upright simplices among those that cut each edge into `parts`.
simplex::Rule lattice(int dim, int parts) {
  simplex::Rule rule;
  for (int code = 0; code < std::pow(parts, dim); ++code) {
    std::array<int, 4> steps{parts - 1};
    for (int k = 1, rest = code; k <= dim; ++k, rest /= parts)
      steps[0] -= steps[k] = rest % parts;
    if (steps[0] < 0)
      continue;
    std::array<double, 4> &point = rule.points.emplace_back();
    for (int k = 0; k <= dim; ++k)
      point[k] = (steps[k] + 1.0 / (dim + 1)) / parts;
  }
  return rule;
}

/// The logarithms of the traces, in ascending order.
std::vector<double> sorted_levels(const std::vector<double> &diffusion, std::size_t dim) {
  std::vector<double> levels(diffusion.size() / (dim * dim), 0.0);
  for (std::size_t q = 0; q < levels.size(); ++q) {
    for (std::size_t k = 0; k < dim; ++k)
      levels[q] += diffusion[(k * dim + k) * levels.size() + q];
    levels[q] = std::log(std::max(levels[q], 1e-300));
  }
  std::sort(levels.begin(), levels.end());
  return levels;
}

template <int dim>
void average(const problem::Material &material, const problem::QuadraturePoints &points,
             std::vector<double> &diffusion) {
  static const simplex::Rule near_corners = simplex::Rule().add_axis_orbit(dim, 0.01, 1),
                             fine = lattice(dim, std::array{64, 16, 8}[dim - 1]);
  std::vector<double> samples;
  material.diffusion(points.with_rule(near_corners), samples);
  const std::vector<double> outer = sorted_levels(samples, dim), inner = sorted_levels(diffusion, dim);
  if (std::max(outer.back(), inner.back()) - std::min(outer.front(), inner.front()) < std::log(least_jump))
    return;

  // A smooth D fills its range; one that jumps leaves most of it empty.
  material.diffusion(points.with_rule(fine), samples);
  const std::vector<double> levels = sorted_levels(samples, dim);
  double gap = 0;
  for (std::size_t q = 1; q < levels.size(); ++q)
    gap = std::max(gap, levels[q] - levels[q - 1]);
  if (gap < std::max(std::log(least_jump), 0.6 * (levels.back() - levels.front())))
    return;

  dealii::Tensor<2, dim> resistance, d;
  for (unsigned int q = 0; q < fine.size(); ++q) {
    for (unsigned int k = 0; k < dim * dim; ++k)
      d[k / dim][k % dim] = samples[k * fine.size() + q];
    if (!(dealii::determinant(d) > 0))
      return;
    resistance += dealii::invert(d) / fine.size();
  }
  d = dealii::invert(resistance);
  for (unsigned int k = 0; k < dim * dim; ++k)
    std::fill_n(&diffusion[k * points.size()], points.size(), d[k / dim][k % dim]);
}

} // namespace

void average_inner_jump(const problem::Material &material, const problem::QuadraturePoints &points,
                        std::vector<double> &diffusion) {
  if (material.diffusion_variation(points.mesh) == problem::Variation::pointwise)
    with_dimension(points.mesh.dimension, [&](auto dim) { average<dim>(material, points, diffusion); });
}

} // namespace acute::discretization
