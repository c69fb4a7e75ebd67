#include <acute/algebra/ritz_values.h>

#include <deal.II/lac/lapack_full_matrix.h>

namespace acute::algebra {

std::vector<std::complex<double>> ritz_values(const Operator &matrix, const Operator &metric, Vector start,
                                              int dimension) {
  dealii::LAPACKFullMatrix<double> hessenberg(dimension);
  std::vector<Vector> basis;
  Vector next = std::move(start), image(next.get_partitioner());
  const auto length = [&] {
    metric(image, next);
    return std::sqrt(next * image);
  };

  int n = 0;
  for (double norm = length(), norm_before = 0; n < dimension && norm > 1e-9 * norm_before; ++n) {
    if (n > 0)
      hessenberg(n, n - 1) = norm;
    basis.push_back(scaled(next, 1 / norm));
    matrix(next, basis.back());
    norm = norm_before = length();
    // Gram-Schmidt twice, since the Krylov vectors soon become nearly parallel.
    for (int pass = 0; pass < 2; ++pass) {
      for (int k = 0; k <= n; ++k) {
        const double product = basis[k] * image;
        hessenberg(k, n) += product;
        next.add(-product, basis[k]);
      }
      norm = length();
    }
  }

  std::vector<std::complex<double>> values(n);
  if (n > 0) {
    hessenberg.grow_or_shrink(n);
    hessenberg.compute_eigenvalues();
  }
  for (int k = 0; k < n; ++k)
    values[k] = hessenberg.eigenvalue(k);
  return values;
}

} // namespace acute::algebra
