// From the distributed grid back to one order, and to one mesh.
#include <acute/discretization/gather.h>

#include <numeric>

namespace acute::discretization {
namespace {

/// Distinct, and independent of the ranks: the node's place in its file, or else the first place that
/// the DoF has, among the cells by id.
std::vector<std::uint64_t> keys_of_owned_dofs(const DiscretizationBase &space) {
  const Index n_owned = space.n_owned();
  if (space.degree == 1 && space.subdomain.refinements == 0 && !space.subdomain.node_ids.empty())
    return {space.subdomain.node_ids.begin(), space.subdomain.node_ids.begin() + n_owned};
  std::vector<std::uint64_t> keys(n_owned, UINT64_MAX);
  for (Index c = 0; c < space.mesh.n_cells(); ++c)
    for (std::size_t k = 0; k < space.basis.size(); ++k)
      if (const Index i = space.dofs_of(c)[k]; i < n_owned)
        keys[i] = std::min(keys[i], std::uint64_t{space.subdomain.cell_ids[c]} * space.basis.size() + k);
  return keys;
}

/// Collective. Each key's place among those of all ranks; each rank sorts one range of keys.
std::vector<std::uint64_t> places_in_order(const DiscretizationBase &space,
                                           const std::vector<std::uint64_t> &keys) {
  const std::uint64_t largest =
      space.comm.max(keys.empty() ? 0 : *std::max_element(keys.begin(), keys.end()));
  const std::uint64_t range = largest / space.comm.size() + 1;
  std::vector<std::vector<std::uint64_t>> lists(space.comm.size());
  for (const std::uint64_t key : keys)
    lists[key / range].push_back(key);
  lists = space.comm.exchange(lists);

  std::vector<std::pair<std::uint64_t, std::uint64_t *>> sorted;
  for (std::vector<std::uint64_t> &list : lists)
    for (std::uint64_t &key : list)
      sorted.emplace_back(key, &key);
  std::sort(sorted.begin(), sorted.end());
  const std::vector<std::uint64_t> counts =
      space.comm.all_gather(std::vector<std::uint64_t>(1, sorted.size()));
  std::uint64_t place = std::accumulate(counts.begin(), counts.begin() + space.comm.rank(), std::uint64_t{0});
  for (const auto &entry : sorted)
    *entry.second = place++;
  lists = space.comm.exchange(lists);

  std::vector<std::size_t> next(lists.size(), 0);
  std::vector<std::uint64_t> places;
  places.reserve(keys.size());
  for (const std::uint64_t key : keys)
    places.push_back(lists[key / range][next[key / range]++]);
  return places;
}

/// Copies row k of `from` to row places[k] of `to`, which has n rows.
template <typename T, typename Place>
void place_rows(const std::vector<T> &from, std::size_t width, const std::vector<Place> &places,
                std::size_t n, std::vector<T> &to) {
  to.resize(n * width);
  for (std::size_t k = 0; k < places.size(); ++k)
    std::copy_n(&from[k * width], width, &to[places[k] * width]);
}

template <typename Place>
void place_arrays(const std::vector<Array> &from, const std::vector<Place> &places, std::size_t n,
                  std::vector<Array> &to) {
  to.resize(from.size());
  for (std::size_t a = 0; a < from.size(); ++a) {
    to[a].name = from[a].name;
    to[a].components = from[a].components;
    to[a].shape = from[a].shape;
    place_rows(from[a].values, from[a].components, places, n, to[a].values);
  }
}

/// A tagged face: its vertices in ascending order, then its label.
using TaggedFace = std::array<Index, 4>;

/// The subdomain's node_ids and cell_ids are places in the whole mesh.
void merge(grid::Subdomain subdomain, const DiscretizationBase &space, Mesh &whole,
           std::vector<TaggedFace> &faces) {
  const int dim = whole.dimension;
  place_rows(subdomain.mesh.coordinates, dim, subdomain.node_ids, space.n_global(), whole.coordinates);
  place_arrays(subdomain.mesh.vertex_arrays, subdomain.node_ids, space.n_global(), whole.vertex_arrays);
  for (Index &v : subdomain.mesh.cells)
    v = subdomain.node_ids[v];
  place_rows(subdomain.mesh.cells, dim + 1, subdomain.cell_ids, space.n_global_cells, whole.cells);
  place_rows(subdomain.mesh.cell_labels, 1, subdomain.cell_ids, space.n_global_cells, whole.cell_labels);
  place_arrays(subdomain.mesh.cell_arrays, subdomain.cell_ids, space.n_global_cells, whole.cell_arrays);
  for (const grid::CellFace &face : subdomain.faces)
    if (face.label != 0) {
      std::array<Index, 3> vertices = subdomain.vertices_of(face);
      std::stable_sort(vertices.begin(), vertices.begin() + dim);
      faces.push_back({vertices[0], vertices[1], vertices[2], face.label});
    }
}

grid::Subdomain own_part(const DiscretizationBase &space, const std::vector<Array> &extra) {
  std::vector<Index> cells;
  std::vector<std::uint64_t> ids;
  for (Index c = 0; c < space.mesh.n_cells(); ++c)
    if (space.owns_cell(c)) {
      cells.push_back(c);
      ids.push_back(space.subdomain.cell_ids[c]);
    }
  grid::Subdomain marked = space.subdomain;
  const std::vector<std::uint64_t> numbers = space.canonical_numbers();
  marked.node_ids.assign(numbers.begin(), numbers.end());
  marked.mesh.vertex_arrays.insert(marked.mesh.vertex_arrays.end(), extra.begin(), extra.end());
  grid::Subdomain part = extract(marked, cells);
  ids = places_in_order(space, ids);
  part.cell_ids.assign(ids.begin(), ids.end());
  return part;
}

} // namespace

Mesh gather(const DiscretizationBase &space, const std::vector<Array> &extra) {
  Assert(space.degree == 1, dealii::ExcMessage("The vertices are numbered by the DoFs of degree 1."));
  grid::Subdomain part = own_part(space, extra);
  if (!space.comm.is_root()) {
    space.comm.send(pack_subdomain(std::move(part)), 0);
    return {};
  }
  Mesh whole;
  whole.dimension = space.mesh.dimension;
  whole.groups = space.mesh.groups;
  whole.labels = space.mesh.labels;
  std::vector<TaggedFace> faces;
  merge(std::move(part), space, whole, faces);
  for (int r = 1; r < space.comm.size(); ++r)
    merge(grid::unpack_subdomain(space.comm.receive(r)), space, whole, faces);
  std::sort(faces.begin(), faces.end());
  faces.erase(std::unique(faces.begin(), faces.end()), faces.end());
  for (const TaggedFace &face : faces) {
    whole.faces.insert(whole.faces.end(), face.begin(), face.begin() + whole.dimension);
    whole.face_labels.push_back(face[3]);
  }
  return whole;
}

} // namespace acute::discretization

std::vector<std::uint64_t> acute::DiscretizationBase::canonical_numbers() const {
  std::vector<std::uint64_t> numbers =
      discretization::places_in_order(*this, discretization::keys_of_owned_dofs(*this));
  numbers.resize(n_local());
  update_ghosts(numbers);
  return numbers;
}
