#include <acute/adaptation/mesh_file.h>

#include <acute/base/text.h>
#include <acute/mesh_data/gmsh_writer.h>

#include <map>
#include <numeric>

namespace acute::adaptation {
namespace {

/// Undoes label_zones().
void merge_equal_labels(Mesh &mesh) {
  std::vector<Label> first(mesh.labels.size());
  std::map<std::vector<Index>, Label> by_groups;
  for (Label label = 0; label < first.size(); ++label)
    first[label] = by_groups.try_emplace(mesh.labels[label], label).first->second;
  for (Label &label : mesh.cell_labels)
    label = first[label];
}

void group_loose_cells(Mesh &mesh) {
  if (mesh.groups.empty() || std::count(mesh.cell_labels.begin(), mesh.cell_labels.end(), 0) == 0)
    return;
  Group domain{mesh.dimension, 1, "domain"};
  while (std::any_of(mesh.groups.begin(), mesh.groups.end(),
                     [&](const Group &g) { return folded(g.name) == domain.name; }))
    domain.name += "_";
  while (std::any_of(mesh.groups.begin(), mesh.groups.end(), [&](const Group &g) {
    return g.dimension == domain.dimension && g.number == domain.number;
  }))
    ++domain.number;
  mesh.groups.push_back(domain);
  std::replace(mesh.cell_labels.begin(), mesh.cell_labels.end(), Label{0},
               mesh.label_of({static_cast<Index>(mesh.groups.size() - 1)}));
}

void sort_faces_by_label(Mesh &mesh) {
  std::vector<Index> order(mesh.n_faces()), faces;
  std::iota(order.begin(), order.end(), 0);
  std::stable_sort(order.begin(), order.end(),
                   [&](Index a, Index b) { return mesh.face_labels[a] < mesh.face_labels[b]; });
  for (const Index f : order)
    faces.insert(faces.end(), mesh.face(f), mesh.face(f + 1));
  mesh.faces = std::move(faces);
  std::sort(mesh.face_labels.begin(), mesh.face_labels.end());
}

} // namespace

void write_adapted_mesh(Mesh mesh, const Path &path) {
  merge_equal_labels(mesh);
  group_loose_cells(mesh);
  sort_faces_by_label(mesh);
  write_gmsh(mesh, path);
}

} // namespace acute::adaptation
