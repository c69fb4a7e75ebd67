#include <acute/schemes/gradients.h>

#include <acute/base/dimension.h>
#include <acute/schemes/stencil.h>

namespace acute::schemes {
namespace {

/// In the order of row i of the pattern, so with a zero for i itself first.
template <int dim>
std::vector<simplex::Vector<dim>> offsets_of(const DiscretizationBase &space, int i) {
  std::vector<simplex::Vector<dim>> offsets;
  offsets.reserve(space.sparsity.row_length(i));
  for (const auto [j, ij] : space.row(i))
    offsets.push_back(simplex::difference(space.mesh.point<dim>(j), space.mesh.point<dim>(i)));
  return offsets;
}

template <int dim>
double linearity_factor(const EdgeForm &form, int i, double source_size) {
  const std::vector<simplex::Vector<dim>> offsets = offsets_of<dim>(form.space, i);
  const int first = form.space.diagonal(i);
  // For a linear solution g_i is the row's sum of a_ik (u_k - u_i), so it acts as one more neighbour. On a
  // flux boundary that one lies outside, and closes the ring.
  simplex::Vector<dim> source_offset{};
  for (std::size_t k = 0; k < offsets.size(); ++k)
    for (int axis = 0; axis < dim; ++axis)
      source_offset[axis] += form.matrix[first + k] / source_size * offsets[k][axis];
  Stencil<dim> stencil(offsets);
  stencil.add(source_offset);
  double factor = 0;
  for (std::size_t k = 0; k < offsets.size(); ++k)
    if (form.matrix[first + k] > 0)
      factor = std::max(factor, stencil.gauge(simplex::difference(simplex::Vector<dim>{}, offsets[k])));
  return factor;
}

template <int dim>
double asymmetry(const EdgeForm &form, int i) {
  const DiscretizationBase &space = form.space;
  simplex::Tensor<dim> moments{};
  double size = 0;
  for (const auto [j, ij] : space.row(i)) {
    const simplex::Vector<dim> edge = simplex::difference(space.mesh.point<dim>(j), space.mesh.point<dim>(i));
    const double skew = form.matrix[ij] - form.matrix[space.entry(j, i)];
    size += std::abs(skew) * simplex::dot(edge, edge);
    for (int k = 0; k < dim; ++k)
      for (int l = 0; l < dim; ++l)
        moments[k][l] += skew * edge[k] * edge[l];
  }
  double square = 0;
  for (simplex::Vector<dim> &row : moments)
    for (const double moment : row)
      square += size > 0 ? (moment / size) * (moment / size) : 0;
  return std::sqrt(square);
}

template <int dim>
std::vector<double> gradient_weights(const DiscretizationBase &space) {
  std::vector<double> weights;
  weights.reserve(space.sparsity.n_nonzero_elements() * dim);
  for (int i = 0; i < space.n_owned(); ++i) {
    const std::vector<simplex::Vector<dim>> offsets = offsets_of<dim>(space, i);
    const simplex::Tensor<dim> inverse = Stencil<dim>(offsets).inverse_moments();
    for (const simplex::Vector<dim> &offset : offsets)
      for (const double weight : simplex::times(inverse, offset))
        weights.push_back(weight);
  }
  return weights;
}

template <int dim>
void apply_weights(const DiscretizationBase &space, const std::vector<double> &weights, const Vector &u,
                   std::vector<double> &gradients) {
  for (int i = 0; i < space.n_owned(); ++i) {
    simplex::Vector<dim> gradient{};
    for (const auto [j, k] : space.row(i))
      for (int axis = 0; axis < dim; ++axis)
        gradient[axis] += weights[std::size_t{dim} * k + axis] * (u[j] - u[i]);
    std::copy(gradient.begin(), gradient.end(), &gradients[std::size_t{dim} * i]);
  }
}

} // namespace

Vector linearity_factors(const EdgeForm &form, const Vector &source_sizes) {
  const double boundary_cap = 20;
  const DiscretizationBase &space = form.space;
  Vector factors = space.zero_vector();
  for (int i = 0; i < space.n_owned(); ++i)
    if (space.fixed[i] == 0)
      factors[i] = with_dimension(space.mesh.dimension,
                                  [&](auto d) { return linearity_factor<d>(form, i, source_sizes[i]); });
  for (const grid::CellFace &face : space.subdomain.faces)
    for (int k = 0; k < space.mesh.dimension && face.on_boundary; ++k) {
      double &factor = factors[space.subdomain.vertices_of(face)[k]];
      factor = std::min(factor, boundary_cap);
    }
  factors.update_ghost_values();
  return factors;
}

Vector asymmetries(const EdgeForm &form) {
  const DiscretizationBase &space = form.space;
  Vector values = space.zero_vector();
  for (int i = 0; i < space.n_owned(); ++i)
    values[i] = with_dimension(space.mesh.dimension, [&](auto d) { return asymmetry<d>(form, i); });
  for (const grid::CellFace &face : space.subdomain.faces)
    for (int k = 0; k < space.mesh.dimension && face.on_boundary; ++k)
      values[space.subdomain.vertices_of(face)[k]] = 0;
  values.update_ghost_values();
  return values;
}

Gradients::Gradients(const DiscretizationBase &space)
    : space_(space),
      weights_(with_dimension(space.mesh.dimension, [&](auto d) { return gradient_weights<d>(space); })),
      values_(space.mesh.coordinates.size()) {}

void Gradients::recover(const Vector &u) {
  with_dimension(space_.mesh.dimension, [&](auto d) { apply_weights<d>(space_, weights_, u, values_); });
  space_.update_ghosts(values_, space_.mesh.dimension);
}

} // namespace acute::schemes
