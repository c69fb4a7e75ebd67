#include <acute/problem/quadrature_points.h>

#include <acute/base/text.h>

namespace acute::problem {
namespace {

template <int n_corners>
void interpolate_on(const QuadraturePoints &points, const double *data, unsigned int components,
                    double *values) {
  for (unsigned int c = 0; c < components; ++c)
    for (std::size_t s = 0; s < points.n_simplices; ++s) {
      std::array<double, n_corners> at_corners{};
      for (int i = 0; i < n_corners; ++i)
        at_corners[i] = data[std::size_t{points.corners[s * n_corners + i]} * components + c];
      for (const std::array<double, 4> &point : points.rule.points) {
        double sum = point[0] * at_corners[0];
        for (int i = 1; i < n_corners; ++i)
          sum += point[i] * at_corners[i];
        *values++ = sum;
      }
    }
}

} // namespace

void QuadraturePoints::interpolate(const double *vertex_data, unsigned int components, double *values) const {
  constexpr std::array kernels{interpolate_on<1>, interpolate_on<2>, interpolate_on<3>, interpolate_on<4>};
  kernels.at(n_corners - 1)(*this, vertex_data, components, values);
}

std::string QuadraturePoints::describe(std::size_t point) const {
  const Index *vertices = corners + point / rule.size() * n_corners;
  std::array<double, 3> x{};
  for (int i = 0; i < n_corners; ++i)
    for (int k = 0; k < mesh.dimension; ++k)
      x[k] += rule.points[point % rule.size()][i] * mesh.vertex(vertices[i])[k];
  return "at " + point_text(x.data(), mesh.dimension) +
         (when.time == 0 ? "" : " and t = " + rounded_text(when.time));
}

} // namespace acute::problem
