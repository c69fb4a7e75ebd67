#include <acute/grid/box.h>

#include "forest.h"
#include "key_table.h"

namespace acute::grid {
namespace {

constexpr int hole_number = 6;

/// The simplices of the unit square or cube, positively oriented.
struct BlockSplit {
  std::vector<std::array<double, 3>> points;
  std::vector<std::array<int, 4>> simplices;
};

BlockSplit split_of(const Box &box) {
  if (box.dimension == 1)
    return {{{0}, {1}}, {{0, 1}}};
  if (box.dimension == 3) // the six paths along edges from (0, 0, 0) to (1, 1, 1)
    return {{{0, 0, 0}, {1, 0, 0}, {0, 1, 0}, {1, 1, 0}, {0, 0, 1}, {1, 0, 1}, {0, 1, 1}, {1, 1, 1}},
            {{0, 1, 3, 7}, {0, 3, 2, 7}, {0, 2, 6, 7}, {0, 6, 4, 7}, {0, 4, 5, 7}, {0, 5, 1, 7}}};
  BlockSplit split{{{0, 0}, {1, 0}, {1, 1}, {0, 1}}, {{0, 1, 2}, {0, 2, 3}}};
  if (box.split == Box::Split::left)
    split.simplices = {{0, 1, 3}, {1, 2, 3}};
  if (box.split == Box::Split::acute) {
    split.points.insert(split.points.end(), {{0.5, 0}, {0.5, 1}, {0.43, 0.21}, {0.57, 0.21}});
    split.simplices = {{0, 4, 6}, {4, 7, 6}, {4, 1, 7}, {1, 2, 7},
                       {7, 2, 5}, {6, 7, 5}, {6, 5, 3}, {3, 0, 6}};
  }
  return split;
}

class BoxBuilder {
public:
  BoxBuilder(const Box &box, std::size_t n_blocks)
      : box_(box), split_(split_of(box)), vertices_(n_blocks + n_blocks / 16) {
    Mesh &mesh = subdomain_.mesh;
    mesh.dimension = box.dimension;
    const std::array<const char *, 7> names{"xmin", "xmax", "ymin", "ymax", "zmin", "zmax", "hole"};
    for (int side = 0; side <= hole_number; ++side)
      if (side < 2 * box.dimension || (side == hole_number && box.hole_begin != box.hole_end)) {
        const Index group = mesh.group_index(box.dimension - 1, side);
        mesh.groups[group].name = names[side];
        side_labels_[side] = mesh.label_of({group});
      }
    const std::size_t n_cells = n_blocks * split_.simplices.size();
    mesh.cells.reserve(n_cells * (box.dimension + 1));
    mesh.cell_labels.resize(n_cells, 0);
    subdomain_.cell_ids.reserve(n_cells);
    subdomain_.cell_owners.reserve(n_cells);
  }

  void add(const Block &block) {
    const Lattice at{block.position[0], block.position[1], block.position[2]};
    std::array<Index, 8> vertices{};
    for (std::size_t p = 0; p < split_.points.size(); ++p)
      vertices[p] = vertex(at, split_.points[p]);
    std::array<Label, 6> sides{};
    for (int side = 0; side < 2 * box_.dimension; ++side)
      sides[side] = side_label(at, side);
    std::uint64_t id =
        ((at[2] * box_.subdivisions[1] + at[1]) * box_.subdivisions[0] + at[0]) * split_.simplices.size();
    for (const std::array<int, 4> &simplex : split_.simplices) {
      for (int side = 0; side < 2 * box_.dimension; ++side)
        if (sides[side] != 0)
          add_face_on_side(simplex, side, sides[side]);
      for (int i = 0; i <= box_.dimension; ++i)
        subdomain_.mesh.cells.push_back(vertices[simplex[i]]);
      subdomain_.cell_ids.push_back(static_cast<std::uint32_t>(id++));
      subdomain_.cell_owners.push_back(block.owner);
    }
  }

  Subdomain finish() { return std::move(subdomain_); }

private:
  Index vertex(const Lattice &block, const std::array<double, 3> &point) {
    // A point is known by the block whose lower corner it has or follows, and its place in that block.
    std::uint64_t key = 0;
    for (int k = box_.dimension - 1; k >= 0; --k)
      key = key * (box_.subdivisions[k] + 1) + block[k] + (point[k] == 1);
    if (box_.split == Box::Split::acute)
      key = 4 * key + (point[0] == 0 || point[0] == 1 ? 0 : point[0] < 0.5 ? 1 : point[0] == 0.5 ? 2 : 3);
    const auto [number, is_new] = vertices_.insert(key);
    for (int k = 0; k < box_.dimension && is_new; ++k) {
      const double steps = static_cast<double>(block[k]) + point[k],
                   n = static_cast<double>(box_.subdivisions[k]);
      subdomain_.mesh.coordinates.push_back(
          steps == n ? box_.upper[k] : box_.lower[k] + (box_.upper[k] - box_.lower[k]) * steps / n);
    }
    return number;
  }

  /// Zero if another block lies beyond this side.
  Label side_label(Lattice at, int side) const {
    const int axis = side / 2;
    at[axis] += side % 2 == 0 ? -1 : 1;
    if (at[axis] < 0 || at[axis] == box_.subdivisions[axis])
      return side_labels_[side];
    return box_.contains(at) ? 0 : side_labels_[hole_number];
  }

  void add_face_on_side(const std::array<int, 4> &simplex, int side, Label label) {
    int corners_off = 0, opposite = 0;
    for (int i = 0; i <= box_.dimension; ++i)
      if (split_.points[simplex[i]][side / 2] != side % 2) {
        ++corners_off;
        opposite = i;
      }
    if (corners_off == 1)
      subdomain_.faces.push_back(
          {subdomain_.mesh.n_cells(), label, static_cast<std::uint8_t>(opposite), true});
  }

  const Box &box_;
  BlockSplit split_;
  KeyTable vertices_;
  std::array<Label, 7> side_labels_{};
  Subdomain subdomain_;
};

} // namespace

Subdomain make_box(const Box &box, const Communicator &comm) {
  const std::vector<Block> blocks = local_blocks(box, comm);
  BoxBuilder builder(box, blocks.size());
  for (const Block &block : blocks)
    builder.add(block);
  Subdomain subdomain = builder.finish();
  drop_far_ghosts(subdomain, comm);
  return subdomain;
}

} // namespace acute::grid
