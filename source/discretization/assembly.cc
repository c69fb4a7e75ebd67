#include <acute/discretization/assembly.h>

#include "integrals.h"

#include <acute/base/error.h>
#include <acute/base/text.h>

#include <acute/mesh_data/topology.h>

namespace acute::discretization {
namespace {

using problem::Material;

bool in_any_material(const DiscretizationBase &space, problem::Coefficient Material::*coefficient) {
  return std::any_of(space.problem->materials.begin(), space.problem->materials.end(),
                     [&](const Material &material) { return !(material.*coefficient).is_zero(); });
}

/// Calls add(dof, share) for the DoFs of a point's cell.
template <typename Add>
void spread(const DiscretizationBase &space, const PlacedPoint &point,
            const problem::Coefficient &coefficient, double time, const Add &add) {
  if (point.cell == no_index || coefficient.is_zero())
    return;
  std::vector<double> value;
  coefficient.evaluate(point.in_cell(space.mesh, time), value);
  for (std::size_t k = 0; k < space.basis.size(); ++k)
    add(static_cast<int>(space.dofs_of(point.cell)[k]),
        value[0] * space.basis.value(k, point.position.points[0]));
}

void add_point_terms(const DiscretizationBase &space, Terms &terms, Departures &departures) {
  for (const PlacedPoint &point : space.points)
    spread(space, point, point.point->reaction, terms.time, [&](int i, double share) {
      terms.reaction.add(i, i, share);
      terms.reaction_sums[i] += share;
      departures.negative_reaction |= share < 0;
    });
}

/// Column j of the convection sums to the integral of -div(b) phi_j, if j is no boundary vertex: the water
/// that vanishes there. b . grad u lets it take its solute along, so a Reaction would take that out a second
/// time.
void warn_of_pumps_with_reaction(const DiscretizationBase &space, const Terms &terms) {
  if (space.comm.all(terms.convection.empty()))
    return;
  algebra::Mask on_boundary(space.fixed.size(), false);
  for (const BoundaryPart &part : space.boundary)
    for (const grid::CellFace &face : part.faces)
      for (std::size_t k = 0; k < space.basis.size(); ++k)
        if (space.basis.is_on_face(k, face.face))
          on_boundary[space.dofs_of(face.cell)[k]] = true;
  std::vector<double> rates(2 * space.points.size(), 0.0); // of the water, and of the Reaction
  std::vector<double> reaction;
  for (std::size_t p = 0; p < space.points.size(); ++p) {
    const PlacedPoint &point = space.points[p];
    if (point.cell == no_index || !point.point->source.is_zero())
      continue;
    point.point->reaction.evaluate_unchecked(point.in_cell(space.mesh, terms.time), reaction);
    rates[2 * p + 1] = space.owns_cell(point.cell) ? reaction[0] : 0;
    for (std::size_t k = 0; k < space.basis.size(); ++k)
      if (const int j = static_cast<int>(space.dofs_of(point.cell)[k]);
          j < space.n_owned() && !on_boundary[j])
        for (const auto [i, ji] : space.row(j))
          rates[2 * p] += terms.convection[space.entry(i, j)];
  }
  space.comm.sum(rates);
  for (std::size_t p = 0; p < space.points.size(); ++p)
    if (rates[2 * p + 1] > 0 && rates[2 * p] > 0.25 * rates[2 * p + 1])
      space.log.warning(
          space.points[p].point->reaction.setting().place +
          ": the velocity converges on this point, so the water that is pumped there takes its solute "
          "along already. The Reaction takes it out a second time: for a pumping well, remove it.");
}

void check_finite(const DiscretizationBase &space, const Vector &sizes, const std::string &what) {
  if (!(sizes.largest_magnitude() < 1e300))
    throw InputError(space.problem->place, "the " + what + " is not finite: the coefficients overflow",
                     "Choose units in which they are nearer to one");
}

} // namespace

Terms assemble_terms(const DiscretizationBase &space, double time, bool with_mass, Integration integration) {
  Assert(space.problem, dealii::ExcMessage("Call set_problem() first."));
  const Timers::Scope timer(space.timers, Phase::assembly);
  const problem::Problem &problem = *space.problem;
  const bool has_transfer =
      std::any_of(problem.boundary_conditions.begin(), problem.boundary_conditions.end(),
                  [](const auto &condition) { return !condition.transfer.is_zero(); });
  const bool has_wells = std::any_of(problem.points.begin(), problem.points.end(),
                                     [](const auto &point) { return !point.reaction.is_zero(); });
  const auto matrix_if = [&](bool needed) { return needed ? SparseMatrix(space.sparsity) : SparseMatrix(); };
  Terms terms;
  terms.time = time;
  terms.diffusion = matrix_if(true);
  terms.convection = matrix_if(in_any_material(space, &Material::velocity));
  terms.reaction = matrix_if(in_any_material(space, &Material::reaction) || has_transfer || has_wells);
  terms.mass = matrix_if(with_mass);
  terms.reaction_sums = terms.mass_sums = space.zero_vector();
  terms.has_consistent_transfer = has_transfer && space.mesh.dimension > 1;
  terms.transfer = matrix_if(terms.has_consistent_transfer);

  Departures departures;
  space.comm.collectively([&] {
    add_cell_terms(space, integration, terms, departures);
    add_face_terms(space, terms, departures);
    add_point_terms(space, terms, departures);
  });
  terms.sum_up();
  Vector row_sizes = space.zero_vector();
  algebra::add_absolute_product(terms.stiffness, Vector(space.partitioner, 1), row_sizes);
  check_finite(space, row_sizes, "matrix");
  terms.reaction_sums.update_ghost_values();
  terms.mass_sums.update_ghost_values();
  terms.contrast =
      space.comm.max(departures.diagonal_entries.upper) / space.comm.min(departures.diagonal_entries.lower);

  if (has_wells)
    warn_of_pumps_with_reaction(space, terms);
  if (space.comm.any(departures.negative_reaction))
    space.log.warning(
        "The reaction or a transfer coefficient is negative in places. The theory assumes c >= 0: the "
        "solution itself may grow, and only what the matrix proves is claimed.");
  if (space.comm.any(departures.spreading_flow))
    space.log.warning(
        "c - div(b)/2 is negative in places. The theory assumes that it is not, so only what the matrix "
        "proves is claimed.");
  return terms;
}

Vector assemble_load(const DiscretizationBase &space, double time, Integration integration) {
  const Timers::Scope timer(space.timers, Phase::assembly);
  Vector load = space.zero_vector();
  space.comm.collectively([&] {
    if (in_any_material(space, &Material::source))
      add_cell_load(space, integration, time, load);
    add_face_load(space, time, load);
    for (const PlacedPoint &point : space.points)
      spread(space, point, point.point->source, time, [&](int i, double share) { load[i] += share; });
  });
  check_finite(space, load, "load");
  load.update_ghost_values();
  return load;
}

Vector initial_nodal_values(const DiscretizationBase &space) {
  const Mesh &mesh = space.mesh;
  const problem::Coefficient &initial = space.problem->initial_value;
  // Data per cell are averaged around each node, by volume; anything else is taken at the node.
  const bool per_cell = initial.variation(mesh) == problem::Variation::per_cell;
  Vector u = space.zero_vector(), weights = u;
  std::vector<Index> dofs, ends, hosts;
  std::vector<double> volumes, values;
  for (Index c = 0; c < mesh.n_cells(); ++c)
    for (std::size_t k = 0; k < space.basis.size(); ++k)
      if (const int i = static_cast<int>(space.dofs_of(c)[k]);
          i < space.n_owned() && !space.fixed[i] && (per_cell || weights[i] == 0)) {
        dofs.push_back(i);
        for (const Index end : space.ends_of(i))
          ends.push_back(end);
        hosts.push_back(c);
        volumes.push_back(per_cell ? signed_volume(mesh, c) : 1);
        weights[i] += volumes.back();
      }
  space.comm.collectively([&] {
    initial.evaluate({mesh, 2, ends.data(), hosts.data(), dofs.size(), simplex::centroid_rule(1), 0}, values);
  });
  for (std::size_t k = 0; k < dofs.size(); ++k)
    u[dofs[k]] += volumes[k] / weights[dofs[k]] * values[k];
  space.set_dirichlet_values(0, u);
  return u;
}

void check_uniqueness(const DiscretizationBase &space, const Terms &terms) {
  if (std::all_of(space.boundary.begin(), space.boundary.end(),
                  [](const BoundaryPart &part) { return part.is_dirichlet(); }))
    return;
  algebra::Mask held = space.fixed;
  for (int i = 0; i < space.n_owned(); ++i)
    held[i] = held[i] || terms.reaction_sums[i] != 0;
  space.mark_all_that_reach([](int, int) { return true; }, held);
  std::uint64_t count = 0;
  std::array<double, 3> first{HUGE_VAL};
  for (int i = 0; i < space.n_owned(); ++i)
    if (!held[i]) {
      ++count;
      first = std::min(first, space.position(i));
    }
  if ((count = space.comm.sum(count)) > 0)
    throw InputError(space.problem->place,
                     "the problem has no unique solution: the connected piece of the mesh at " +
                         point_text(space.comm.least(first).data(), space.mesh.dimension) +
                         " has only flux conditions and no reaction (" +
                         (space.degree == 1 ? counted(count, "vertex", "vertices") : counted(count, "node")) +
                         " in all are in such pieces)",
                     "Give that piece a Dirichlet condition, a Transfer term or a Reaction");
}

} // namespace acute::discretization
