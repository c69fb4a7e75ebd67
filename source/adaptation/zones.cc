#include <acute/adaptation/zones.h>

#include <acute/mesh_data/topology.h>
#include <acute/problem/coefficient.h>

#include <map>

namespace acute::adaptation {
namespace {

constexpr std::size_t most_zones = 32;
constexpr double most_share_of_faces = 0.1;

/// A number per cell, the same for equal values. Empty if there are too many.
std::vector<Index> zones_of(const Array &array) {
  std::map<std::string, Index> numbers; // by the bytes, which order NaN too
  std::vector<Index> zones;
  for (std::size_t k = 0; k < array.values.size(); k += array.components) {
    const std::string bytes(reinterpret_cast<const char *>(&array.values[k]),
                            array.components * sizeof(double));
    zones.push_back(numbers.try_emplace(bytes, static_cast<Index>(numbers.size())).first->second);
    if (numbers.size() > most_zones)
      return {};
  }
  return zones;
}

double share_of_faces_between(const std::vector<Index> &zones, Mesh &mesh) {
  const std::vector<Index> neighbours = connect(mesh, "the adapted mesh").neighbours;
  std::size_t between = 0;
  for (std::size_t slot = 0; slot < neighbours.size(); ++slot)
    between += neighbours[slot] != no_index && zones[neighbours[slot]] != zones[slot / (mesh.dimension + 1)];
  return static_cast<double>(between) / static_cast<double>(neighbours.size());
}

} // namespace

void label_zones(Mesh &mesh) {
  for (const Array &array : mesh.cell_arrays) {
    if (!array.shape || array.name == problem::darcy_flux_name)
      continue;
    const std::vector<Index> zones = zones_of(array);
    if (zones.empty() || share_of_faces_between(zones, mesh) > most_share_of_faces)
      continue;
    std::map<std::pair<Label, Index>, Label> labels;
    for (Index c = 0; c < mesh.n_cells(); ++c) {
      const auto [place, is_new] =
          labels.try_emplace({mesh.cell_labels[c], zones[c]}, static_cast<Label>(mesh.labels.size()));
      if (is_new)
        mesh.labels.push_back(std::vector<Index>(mesh.labels[mesh.cell_labels[c]]));
      mesh.cell_labels[c] = place->second;
    }
  }
}

} // namespace acute::adaptation
