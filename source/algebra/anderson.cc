#include <acute/algebra/anderson.h>

#include <deal.II/lac/full_matrix.h>
#include <deal.II/lac/vector.h>

namespace acute::algebra {

std::vector<double> Anderson::next(const std::vector<double> &x, std::vector<double> image) {
  constexpr std::size_t depth = 6;
  images_.push_back(image);
  std::transform(image.begin(), image.end(), x.begin(), defects_.emplace_back(x.size()).begin(),
                 std::minus<>());
  if (images_.size() > depth + 1) {
    images_.pop_front();
    defects_.pop_front();
  }
  // The normal equations for the differences of the defects, with the right side as their last column.
  const std::size_t m = images_.size() - 1;
  const auto difference = [&](std::size_t k, std::size_t i) {
    return defects_[m][i] - (k < m ? defects_[k][i] : 0);
  };
  std::vector<double> products(m * (m + 1), 0.0);
  for (std::size_t k = 0; k < m; ++k)
    for (std::size_t l = 0; l <= m; ++l)
      for (std::size_t i = 0; i < x.size(); ++i)
        products[k * (m + 1) + l] += difference(k, i) * difference(l, i);
  if (m == 0)
    return image;
  comm_.sum(products);
  dealii::FullMatrix<double> matrix(m, m);
  dealii::Vector<double> rhs(m), weights(m);
  const auto norm = [&](std::size_t k) { return std::sqrt(products[k * (m + 1) + k]); };
  for (std::size_t k = 0; k < m; ++k) {
    if (!std::isnormal(norm(k) * norm(k)))
      return image;
    for (std::size_t l = 0; l < m; ++l)
      matrix(k, l) = products[k * (m + 1) + l] / (norm(k) * norm(l)) + (k == l ? 1e-9 : 0);
    rhs[k] = products[k * (m + 1) + m] / norm(k);
  }
  matrix.gauss_jordan();
  matrix.vmult(weights, rhs);
  for (std::size_t k = 0; k < m; ++k)
    for (std::size_t i = 0; i < x.size(); ++i)
      image[i] -= weights[k] / norm(k) * (images_[m][i] - images_[k][i]);
  return image;
}

} // namespace acute::algebra
