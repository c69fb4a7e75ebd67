// A box, with or without a box-shaped hole, of which each rank makes its own subdomain.
#pragma once

#include <acute/grid/subdomain.h>

namespace acute::grid {

/// A position in the lattice of squares or cubes; zero on the axes past the dimension.
using Lattice = std::array<std::int64_t, 3>;

struct Box {
  enum class Split { right, left, acute };

  int dimension = 2;
  std::array<double, 3> lower{}, upper{1, 1, 1};
  Lattice subdivisions{1, 1, 1}; ///< one on the axes past the dimension
  Split split = Split::right;
  Lattice hole_begin{}, hole_end{}; ///< equal if there is no hole

  /// Whether the square or cube here is within the box and not in the hole.
  bool contains(const Lattice &position) const {
    bool in_hole = true;
    for (int k = 0; k < dimension; ++k) {
      if (position[k] < 0 || position[k] >= subdivisions[k])
        return false;
      in_hole = in_hole && position[k] >= hole_begin[k] && position[k] < hole_end[k];
    }
    return !in_hole;
  }

  int simplices_per_block() const {
    return dimension == 1 ? 1 : dimension == 3 ? 6 : split == Split::acute ? 8 : 2;
  }

  /// The most subdivisions of one axis: the depth of a p4est tree limits them.
  static std::int64_t most_subdivisions(int dimension) {
    return std::int64_t{1} << (dimension == 3 ? 18 : 29);
  }
};

/// Collective. The sides are the groups xmin, xmax, ymin, ymax, zmin, zmax and hole, numbered 0 to 6.
Subdomain make_box(const Box &box, const Communicator &comm);

} // namespace acute::grid
