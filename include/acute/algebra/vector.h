// The vectors of a run: one value for each DoF that a rank owns or has as a ghost.
#pragma once

#include <deal.II/base/mpi.h>
#include <deal.II/lac/la_parallel_vector.h>

namespace acute::algebra {

using Partitioner = std::shared_ptr<const dealii::Utilities::MPI::Partitioner>;

/// deal.II's distributed vector, with two differences that suit loops over the edges of a mesh. Brackets take
/// local indices, as local_element() does: the owned DoFs come first, then the ghosts. And a copy keeps its
/// ghost values, without communication.
class Vector : public dealii::LinearAlgebra::distributed::Vector<double> {
public:
  using Base = dealii::LinearAlgebra::distributed::Vector<double>;

  Vector() = default;
  explicit Vector(const Partitioner &partitioner, double value = 0);
  Vector(const Vector &other);
  Vector(Vector &&other) noexcept { swap(other); }
  ~Vector() override = default;
  Vector &operator=(const Vector &other);
  Vector &operator=(Vector &&other) noexcept;
  using Base::operator=;

  /// A vector that stands for no data, such as the earlier state of a steady problem. It is so on all ranks.
  bool empty() const { return size() == 0; }
  int n_local() const { return locally_owned_size() + get_partitioner()->n_ghost_indices(); }

  double &operator[](int i) {
    AssertIndexRange(i, n_local());
    return begin()[i];
  }
  const double &operator[](int i) const {
    AssertIndexRange(i, n_local());
    return begin()[i];
  }
  std::vector<double> local_values() const { return {begin(), begin() + n_local()}; }

  /// Collective. The maximum norm, which is infinite if an entry is not a number.
  double largest_magnitude() const;
};

/// The sum of factor * vector, ghosts included. It does not communicate.
Vector combination(std::initializer_list<std::pair<double, const Vector *>> parts);

/// The vector times a factor, ghosts included.
Vector scaled(Vector vector, double factor);

} // namespace acute::algebra
