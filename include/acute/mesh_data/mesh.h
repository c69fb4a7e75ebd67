// A mesh of simplices as a plain value: what every reader gives, and what each rank holds a part of.
#pragma once

#include <acute/simplex/geometry.h>

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

namespace acute {

/// The number of a vertex, cell or face within one Mesh.
using Index = std::uint32_t;
constexpr Index no_index = UINT32_MAX;

/// An index into Mesh::labels.
using Label = std::uint32_t;

/// A physical group, material, block or side set. Numbers are unique within one dimension only.
struct Group {
  int dimension = 0;
  std::int64_t number = 0;
  std::string name; ///< UTF-8; empty if the file gives none

  std::string title() const { return name.empty() ? std::to_string(number) : name; }
};

/// What the values of a coefficient stand for.
enum class ValueShape {
  scalar,
  vector,     ///< d components
  tensor,     ///< d * d, row by row
  direction,  ///< e e^T of a normalised e, as a tensor: a fibre has no sign
  sheet_frame ///< the same for the second of three directions, given as nine components
};

/// Data on a mesh, with `components` values per cell or per vertex, one entity after the other. They follow
/// their cells and vertices through partitioning, refinement and adaptation. An entity for which the file
/// gives no value has NaN.
struct Array {
  std::string name;
  unsigned int components = 1;
  std::vector<double> values;
  /// Nothing for an array as a mesh file has it. The data of a coefficient have been converted to a shape,
  /// and are named by their source, such as "field:K".
  std::optional<ValueShape> shape = std::nullopt;

  /// An array like this one, of zeros.
  Array with_rows(std::size_t n) const {
    return {name, components, std::vector<double>(n * components), shape};
  }
};

struct Mesh {
  int dimension = 0;
  /// `dimension` values per vertex. From a reader: every node of the file, used or not, in its order.
  std::vector<double> coordinates;
  /// `dimension + 1` vertices per cell, in either orientation. From a reader: in the file's order.
  std::vector<Index> cells;
  std::vector<Label> cell_labels;
  /// `dimension` vertices per tagged face, on the boundary or inside. Untagged faces need not be listed.
  std::vector<Index> faces;
  std::vector<Label> face_labels;
  /// Groups of every dimension; only those of cells and faces have members here.
  std::vector<Group> groups;
  /// A label is a set of groups, as ascending indices into `groups`. Label 0 is the empty set.
  std::vector<std::vector<Index>> labels = {{}};
  std::vector<Array> vertex_arrays, cell_arrays;

  Index n_vertices() const { return dimension == 0 ? 0 : static_cast<Index>(coordinates.size() / dimension); }
  Index n_cells() const { return static_cast<Index>(cells.size() / (dimension + 1)); }
  Index n_faces() const { return static_cast<Index>(face_labels.size()); }

  const double *vertex(Index v) const { return coordinates.data() + std::size_t{v} * dimension; }
  const Index *cell(Index c) const { return cells.data() + std::size_t{c} * (dimension + 1); }
  const Index *face(Index f) const { return faces.data() + std::size_t{f} * dimension; }

  template <int dim>
  simplex::Vector<dim> point(Index v) const {
    simplex::Vector<dim> x{};
    for (int k = 0; k < dim; ++k)
      x[k] = coordinates[std::size_t{v} * dim + k];
    return x;
  }

  /// The points of `dim + 1` vertices, such as cell(c).
  template <int dim>
  simplex::Corners<dim> corners(const Index *vertices) const {
    simplex::Corners<dim> x{};
    for (int i = 0; i <= dim; ++i)
      x[i] = point<dim>(vertices[i]);
    return x;
  }

  /// The index of this group, which is added without a name if it is new.
  Index group_index(int group_dimension, std::int64_t number);

  /// The label of this set of group indices, which is added if it is new.
  Label label_of(std::vector<Index> group_indices);

  /// The number of a label's first group, or 0: the `material` of the output.
  std::int64_t number_of(Label label) const {
    return labels[label].empty() ? 0 : groups[labels[label].front()].number;
  }
};

} // namespace acute
