#include <acute/algebra/vector.h>

namespace acute::algebra {

Vector::Vector(const Partitioner &partitioner, double value) : Base(partitioner) {
  if (value != 0)
    std::fill_n(begin(), n_local(), value);
}

Vector::Vector(const Vector &other) : Base(other) {
  std::copy(other.end(), other.begin() + n_local(), end());
}

Vector &Vector::operator=(const Vector &other) {
  if (this != &other) {
    reinit(other, true);
    std::copy_n(other.begin(), n_local(), begin());
  }
  return *this;
}

Vector &Vector::operator=(Vector &&other) noexcept {
  swap(other);
  return *this;
}

double Vector::largest_magnitude() const {
  double largest = 0;
  for (const double value : *this)
    largest = std::isnan(value) ? HUGE_VAL : std::max(largest, std::abs(value));
  return dealii::Utilities::MPI::max(largest, get_mpi_communicator());
}

Vector combination(std::initializer_list<std::pair<double, const Vector *>> parts) {
  Vector sum(parts.begin()->second->get_partitioner());
  for (const auto &[factor, vector] : parts) {
    AssertDimension(vector->n_local(), sum.n_local());
    for (int i = 0, n = sum.n_local(); i < n; ++i)
      sum[i] += factor * (*vector)[i];
  }
  return sum;
}

Vector scaled(Vector vector, double factor) {
  for (int i = 0, n = vector.n_local(); i < n; ++i)
    vector[i] *= factor;
  return vector;
}

} // namespace acute::algebra
