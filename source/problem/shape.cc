#include <acute/problem/shape.h>

#include <algorithm>
#include <array>
#include <cmath>

namespace acute::problem {
namespace {

constexpr int zero = -1;

/// Which given component is entry (i, j) of a tensor.
int tensor_source(int dimension, int given, int i, int j) {
  if (given == 1 || given == dimension)
    return i != j ? zero : given == 1 ? 0 : i;
  if (given == 6) // VTK's order: xx, yy, zz, xy, yz, xz
    return i == j ? i : i + j == 1 ? 3 : i + j == 3 ? 4 : 5;
  return i * (given == 9 ? 3 : dimension) + j;
}

void convert_directions(int dimension, std::size_t n, int length, const double *given, Stride from,
                        double *own, Stride to) {
  for (std::size_t k = 0; k < n; ++k) {
    std::array<double, 3> e{};
    double largest = 0, squared = 0;
    for (int i = 0; i < length; ++i) {
      e[i] = given[i * from.component + k * from.value];
      largest = std::max(largest, std::abs(e[i]));
    }
    for (int i = 0; i < length; ++i) {
      e[i] /= largest > 0 ? largest : 1;
      squared += e[i] * e[i];
    }
    const double inverse = squared == 0 ? 0 : 1 / squared;
    for (int i = 0; i < dimension; ++i)
      for (int j = 0; j < dimension; ++j)
        own[(i * dimension + j) * to.component + k * to.value] = e[i] * e[j] * inverse;
  }
}

} // namespace

unsigned int own_components(ValueShape shape, int dimension) {
  return shape == ValueShape::scalar ? 1 : shape == ValueShape::vector ? dimension : dimension * dimension;
}

std::vector<unsigned int> accepted_components(ValueShape shape, int dimension, bool from_file) {
  const auto d = static_cast<unsigned int>(dimension);
  const bool spatial = from_file || d == 3;
  std::vector<unsigned int> counts;
  switch (shape) {
  case ValueShape::scalar:
    return {1};
  case ValueShape::sheet_frame:
    return {9};
  case ValueShape::vector:
    counts = {d, spatial ? 3 : d};
    break;
  case ValueShape::direction:
    counts = {d, spatial ? 3 : d, spatial ? 9 : d};
    break;
  case ValueShape::tensor:
    counts = {1, d, d * d, spatial ? 6 : d, spatial ? 9 : d};
  }
  std::sort(counts.begin(), counts.end());
  counts.erase(std::unique(counts.begin(), counts.end()), counts.end());
  return counts;
}

void convert(ValueShape shape, int dimension, std::size_t n, unsigned int given_components,
             const double *given, Stride given_stride, double *own, Stride own_stride) {
  const int count = static_cast<int>(given_components);
  if (shape == ValueShape::direction || shape == ValueShape::sheet_frame)
    return convert_directions(dimension, n, std::min(count, 3),
                              given + (shape == ValueShape::sheet_frame ? 3 * given_stride.component : 0),
                              given_stride, own, own_stride);
  for (int c = 0; c < static_cast<int>(own_components(shape, dimension)); ++c) {
    const int source =
        shape == ValueShape::tensor ? tensor_source(dimension, count, c / dimension, c % dimension) : c;
    for (std::size_t k = 0; k < n; ++k)
      own[c * own_stride.component + k * own_stride.value] =
          source == zero ? 0 : given[source * given_stride.component + k * given_stride.value];
  }
}

} // namespace acute::problem
