#include <acute/discretization/boundary.h>

#include <acute/base/dimension.h>
#include <acute/base/error.h>
#include <acute/base/text.h>
#include <acute/problem/group_names.h>

namespace acute::discretization {
namespace {

using problem::BoundaryCondition;

void add_face(const DiscretizationBase &space, const grid::CellFace &face, BoundaryPart &part) {
  const std::array<Index, 3> vertices = space.subdomain.vertices_of(face);
  part.faces.push_back(face);
  part.corners.insert(part.corners.end(), vertices.begin(), vertices.begin() + space.mesh.dimension);
  part.hosts.push_back(face.cell);
}

/// Which of all boundary faces a condition asks for.
std::vector<bool> faces_asked_for(const DiscretizationBase &space, const BoundaryCondition &condition,
                                  const BoundaryPart &all) {
  const Mesh &mesh = space.mesh;
  std::vector<bool> asked(all.faces.size(), true);
  if (condition.where.given()) {
    std::vector<double> values;
    space.comm.collectively([&] {
      condition.where.evaluate(all.points(mesh, simplex::centroid_rule(mesh.dimension - 1), 0), values);
    });
    const std::vector<bool> named = problem::labels_named(mesh, mesh.dimension - 1, condition.name);
    bool leaves_group = false;
    for (std::size_t f = 0; f < asked.size(); ++f) {
      asked[f] = values[f] != 0;
      leaves_group = leaves_group || (asked[f] && !named[all.faces[f].label]);
    }
    if (space.comm.any(leaves_group) && !condition.name.empty() &&
        std::count(named.begin(), named.end(), true) > 0)
      space.log.warning(condition.place + ": Where alone picks the faces, some of them outside the group " +
                        quote(condition.name) + ".");
  } else if (!condition.name.empty()) {
    const std::vector<bool> named =
        problem::labels_of_section(mesh, mesh.dimension - 1, condition.name, condition.place);
    for (std::size_t f = 0; f < asked.size(); ++f)
      asked[f] = named[all.faces[f].label];
  }
  return asked;
}

void check_takes_faces(const DiscretizationBase &space, const BoundaryPart &part, bool asked_for_any) {
  const BoundaryCondition &condition = *part.condition;
  if (condition.name.empty())
    return;
  const std::vector<bool> named = problem::labels_named(space.mesh, space.mesh.dimension - 1, condition.name);
  const bool has_interior =
      !condition.where.given() &&
      space.comm.any(
          std::any_of(space.subdomain.faces.begin(), space.subdomain.faces.end(),
                      [&](const grid::CellFace &face) { return !face.on_boundary && named[face.label]; }));
  if (space.comm.any(!part.faces.empty())) {
    if (has_interior)
      space.log.warning(condition.place + ": the group's faces inside the mesh get no condition.");
  } else if (space.comm.any(asked_for_any)) {
    throw InputError(condition.place, "the section takes no face, since later sections take all of its own",
                     "Remove it, or move it below them");
  } else if (condition.where.given()) {
    throw InputError(condition.place, "the section takes no face: Where holds at no boundary face's centre",
                     "Check the condition, and allow for rounding, as in x < 1e-9");
  } else {
    throw InputError(condition.place,
                     std::string("the section takes no face: its group ") +
                         (has_interior ? "lies in the interior of the mesh" : "has no boundary face"),
                     "Remove the section; conditions hold on the boundary only");
  }
}

void check_none_left(const DiscretizationBase &space, const BoundaryPart &left, const std::string &place) {
  const Mesh &mesh = space.mesh;
  std::uint64_t count = 0;
  std::vector<double> groups(mesh.groups.size(), 0.0), centres(left.faces.size() * 3, 0.0);
  left.points(mesh, simplex::centroid_rule(mesh.dimension - 1), 0)
      .interpolate(mesh.coordinates.data(), mesh.dimension, centres.data());
  std::array<double, 3> first{HUGE_VAL};
  for (std::size_t f = 0, n = left.faces.size(); f < n; ++f) {
    count += space.owns_cell(left.hosts[f]);
    first = std::min(first, {centres[f], centres[n + f], centres[2 * n + f]});
    for (const Index group : mesh.labels[left.faces[f].label])
      groups[group] = 1;
  }
  if ((count = space.comm.sum(count)) == 0)
    return;
  space.comm.max(groups);
  first = space.comm.least(first);
  std::vector<std::string> names;
  for (std::size_t g = 0; g < groups.size() && names.size() < 12; ++g)
    if (groups[g] > 0)
      names.push_back(quote(mesh.groups[g].title()));
  throw InputError(place,
                   "no Boundary section takes " + counted(count, "boundary face") + ", such as the one at " +
                       point_text(first.data(), mesh.dimension) +
                       (names.empty() ? "" : " (groups " + join(names, ", ") + ")"),
                   "Add \"subsection Boundary\" for the rest, with \"set Type = flux\" for no flux or \"set "
                   "Value = 0\" for u = 0");
}

/// Gives a Dirichlet part the owned DoFs on its faces that no other part has taken.
void take_dofs(const DiscretizationBase &space, std::vector<bool> &taken, BoundaryPart &part) {
  for (const grid::CellFace &face : part.faces)
    for_each_dof(space, face, [&](std::size_t, int i) {
      if (i >= static_cast<int>(taken.size()) || taken[i])
        return;
      taken[i] = true;
      part.dofs.push_back(i);
      part.dof_hosts.push_back(face.cell);
      for (const Index end : space.ends_of(i))
        part.dof_ends.push_back(end);
    });
}

} // namespace

std::vector<BoundaryPart> divide_boundary(const DiscretizationBase &space) {
  const problem::Problem &problem = *space.problem;
  BoundaryPart all{}, left{};
  for (const grid::CellFace &face : space.subdomain.faces)
    if (face.on_boundary)
      add_face(space, face, all);

  std::vector<BoundaryPart> parts(problem.boundary_conditions.size());
  std::vector<BoundaryPart *> takers(all.faces.size(), &left);
  std::vector<bool> asked_for_any;
  for (std::size_t p = 0; p < parts.size(); ++p) {
    parts[p].condition = &problem.boundary_conditions[p];
    const std::vector<bool> asked = faces_asked_for(space, *parts[p].condition, all);
    asked_for_any.push_back(std::find(asked.begin(), asked.end(), true) != asked.end());
    for (std::size_t f = 0; f < asked.size(); ++f)
      if (asked[f])
        takers[f] = &parts[p];
  }
  for (std::size_t f = 0; f < takers.size(); ++f)
    add_face(space, all.faces[f], *takers[f]);
  for (std::size_t p = 0; p < parts.size(); ++p)
    check_takes_faces(space, parts[p], asked_for_any[p]);
  check_none_left(space, left, problem.place);

  std::vector<bool> taken(space.n_owned(), false);
  for (auto part = parts.rbegin(); part != parts.rend(); ++part)
    if (part->is_dirichlet())
      take_dofs(space, taken, *part);
  return parts;
}

std::vector<std::string> name_faces(const DiscretizationBase &space, std::vector<BoundaryPart> &parts) {
  const Mesh &mesh = space.mesh;
  std::vector<std::string> names;
  std::map<std::string, Index> places;
  const auto place_of = [&](const std::string &name) {
    const auto [known, is_new] = places.emplace(name, names.size());
    if (is_new)
      names.push_back(name);
    return known->second;
  };
  for (BoundaryPart &part : parts) {
    if (!part.condition->name.empty()) {
      part.names.assign(part.faces.size(), place_of(part.condition->name));
      continue;
    }
    std::vector<double> has_faces(mesh.labels.size(), 0.0);
    for (const grid::CellFace &face : part.faces)
      has_faces[face.label] = 1;
    space.comm.max(has_faces);
    std::vector<Index> of_label(mesh.labels.size());
    for (Label label = 0; label < of_label.size(); ++label)
      if (const std::vector<Index> &groups = mesh.labels[label]; has_faces[label] > 0)
        of_label[label] = place_of(groups.empty() ? "default" : mesh.groups[groups[0]].title());
    for (const grid::CellFace &face : part.faces)
      part.names.push_back(of_label[face.label]);
  }
  return names;
}

std::array<double, 3> area_vector(const Mesh &mesh, const grid::CellFace &face) {
  return with_dimension(mesh.dimension, [&](auto dim) {
    const simplex::Geometry<dim> cell = simplex::geometry<dim>(mesh.corners<dim>(mesh.cell(face.cell)));
    std::array<double, 3> area{};
    for (int k = 0; k < dim; ++k)
      area[k] = -dim * cell.volume * cell.gradients[face.face][k];
    return area;
  });
}

} // namespace acute::discretization
