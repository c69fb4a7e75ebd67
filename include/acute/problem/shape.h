// How the components that a user gives become those of a coefficient's ValueShape.
#pragma once

#include <acute/mesh_data/mesh.h>

#include <cstddef>
#include <string>
#include <vector>

namespace acute::problem {

unsigned int own_components(ValueShape shape, int dimension);

/// The numbers of components that may be given. Files carry 3D vectors and tensors on 2D meshes too.
std::vector<unsigned int> accepted_components(ValueShape shape, int dimension, bool from_file);

/// Converts n values. Component c of value k is at [c * stride.component + k * stride.value].
struct Stride {
  std::size_t component, value;
};
void convert(ValueShape shape, int dimension, std::size_t n, unsigned int given_components,
             const double *given, Stride given_stride, double *own, Stride own_stride);

} // namespace acute::problem
