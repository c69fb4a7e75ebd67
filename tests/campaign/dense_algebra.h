// Dense matrices and the geometry of a cell, in quadruple precision.
#pragma once

#include "random_problem.h"

#include <numeric>

namespace acute::testing {

#ifdef __SIZEOF_FLOAT128__
using Real = __float128;
#else
using Real = long double; // which has quadruple precision on 64-bit ARM
#endif
using DenseVector = std::vector<Real>;
using DenseMatrix = std::vector<DenseVector>;

inline Real magnitude(Real x) {
  return x < 0 ? -x : x;
}

inline Real root(Real x) {
  return std::sqrt(static_cast<long double>(x));
}

inline DenseMatrix zeros(std::size_t n) {
  return {n, DenseVector(n, 0)};
}

/// Gauss-Jordan with the rows scaled and pivoted. Returns the determinant's magnitude.
inline Real invert(DenseMatrix &a) {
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

inline Point position(const Mesh &mesh, const Index *vertices, int count, const std::array<double, 4> &phi) {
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

  /// The values of the phi_i, if the point lies in the cell.
  std::optional<DenseVector> locate(const Point &x) const {
    DenseVector phi(basis.size());
    for (std::size_t i = 0; i < phi.size(); ++i)
      phi[i] = basis[i][0] + slope_along(static_cast<int>(i), x);
    return *std::min_element(phi.begin(), phi.end()) < 0 ? std::nullopt : std::optional(phi);
  }

  const Index *vertices;
  DenseMatrix basis;
  Real volume;
};

/// By the determinant of the products of its edges.
inline Real measure(const Mesh &mesh, const Index *face) {
  DenseMatrix products = zeros(mesh.dimension - 1);
  for (int i = 1; i < mesh.dimension; ++i)
    for (int j = 1; j < mesh.dimension; ++j)
      for (int k = 0; k < mesh.dimension; ++k)
        products[i - 1][j - 1] += (Real{mesh.vertex(face[i])[k]} - mesh.vertex(face[0])[k]) *
                                  (Real{mesh.vertex(face[j])[k]} - mesh.vertex(face[0])[k]);
  return root(invert(products)) / (mesh.dimension == 3 ? 2 : 1);
}

/// The vertices of the cell that holds a point, with their phi_i there.
inline std::vector<std::pair<Index, Real>> shapes_at(const Mesh &mesh, const Point &x) {
  std::vector<std::pair<Index, Real>> shapes;
  for (Index c = 0; c < mesh.n_cells() && shapes.empty(); ++c)
    if (const std::optional<DenseVector> phi = Cell(mesh, c).locate(x))
      for (std::size_t i = 0; i < phi->size(); ++i)
        shapes.emplace_back(mesh.cell(c)[i], (*phi)[i]);
  return shapes;
}

/// Calls visit(side, face) for the faces of each side in turn.
template <typename Visitor>
void for_each_face(const RandomProblem &problem, const Visitor &visit) {
  const Mesh &mesh = problem.mesh;
  for (std::size_t s = 0; s < problem.sides.size(); ++s)
    for (Index f = 0; f < mesh.n_faces(); ++f)
      if (mesh.number_of(mesh.face_labels[f]) == static_cast<std::int64_t>(s))
        visit(problem.sides[s], mesh.face(f));
}

} // namespace acute::testing
