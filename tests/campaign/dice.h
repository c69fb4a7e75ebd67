// What random problems are drawn with.
#pragma once

#include "random_problem.h"

#include <acute/base/text.h>

#include <random>

namespace acute::testing {

class Dice {
public:
  explicit Dice(unsigned int seed) : engine_(seed) {}

  double uniform(double from, double to) {
    return from + (to - from) * std::ldexp(static_cast<double>(engine_() >> 11), -53);
  }
  double power_of_ten(double from, double to) { return std::pow(10, uniform(from, to)); }
  bool chance(double share) { return uniform(0, 1) < share; }
  int integer(int least, int most) { return least + static_cast<int>(engine_() % (most - least + 1)); }
  template <typename T>
  T one_of(std::initializer_list<T> values) {
    return values.begin()[engine_() % values.size()];
  }

  /// Orthonormal rows.
  Tensor rotation(int dimension) {
    Tensor rows{{{1, 0, 0}, {0, 1, 0}, {0, 0, 1}}};
    for (int a = 0; a < dimension; ++a)
      for (int b = 0; b < a; ++b) {
        const double angle = uniform(0, 2 * simplex::pi), c = std::cos(angle), s = std::sin(angle);
        for (Point &row : rows)
          std::tie(row[a], row[b]) = std::pair(c * row[a] - s * row[b], s * row[a] + c * row[b]);
      }
    return rows;
  }

private:
  std::mt19937_64 engine_;
};

/// The tensor with these eigenvalues along these axes.
inline Tensor with_axes(const Tensor &axes, const Point &eigenvalues, int dimension) {
  Tensor d{};
  for (int i = 0; i < dimension; ++i)
    for (int j = 0; j < dimension; ++j)
      for (int a = 0; a < dimension; ++a)
        d[i][j] += eigenvalues[a] * (axes[a][i] * axes[a][j]);
  return d;
}

/// The box before it is distorted: its axes in space, and its cells along them.
struct Frame {
  Tensor axes{{{1, 0, 0}, {0, 1, 0}, {0, 0, 1}}};
  Point lengths{1, 1, 1};
  int subdivisions = 0;
  bool is_plain = true; ///< with right angles, and neither turned nor distorted

  double size(int axis) const { return lengths[axis] / subdivisions; }
  /// From 0 to 1 along an axis, less `from`.
  Affine coordinate(int axis, double from, double sign = 1) const {
    Affine result{-sign * from, axes[axis]};
    for (double &entry : result.slope)
      entry *= sign / lengths[axis];
    return result;
  }
  Point place(const Point &unit, int dimension) const {
    Point x{};
    for (int a = 0; a < dimension; ++a)
      for (int k = 0; k < dimension; ++k)
        x[k] += unit[a] * lengths[a] * axes[a][k];
    return x;
  }
};

inline std::string text_of(double value) {
  return "(" + exact_text(value) + ")";
}

inline std::string text_of(const Affine &function) {
  std::string text = "(" + text_of(function.value);
  for (int k = 0; k < 3; ++k)
    if (function.slope[k] != 0)
      text.append("+").append(text_of(function.slope[k])).append("*").append(1, "xyz"[k]);
  return text + ")";
}

/// Makes the problem one of a conservative form or a computed flow, or gives it other boundaries. The speed
/// and the rate are those at which convection and reaction match the diffusion.
void add_water(Dice &dice, const Frame &frame, double speed, double rate, RandomProblem &problem);

} // namespace acute::testing
