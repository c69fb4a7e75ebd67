#include <acute/discretization/assembly.h>

#include <acute/algebra/reachability.h>
#include <acute/base/dimension.h>
#include <acute/base/error.h>
#include <acute/base/log.h>
#include <acute/base/mpi.h>
#include <acute/base/resources.h>
#include <acute/base/text.h>
#include <acute/discretization/boundary.h>
#include <acute/discretization/bounds.h>
#include <acute/problem/cell_values.h>

#include <numeric>

namespace acute::discretization {
namespace {

using problem::Material;

bool in_any_material(const Space &space, problem::Coefficient Material::*coefficient) {
  return std::any_of(space.problem.materials.begin(), space.problem.materials.end(),
                     [&](const Material &material) { return !(material.*coefficient).is_zero(); });
}

template <int dim>
void add_row_sums(const simplex::LocalMatrix<dim> &local, double factor, const Index *vertices,
                  Vector &sums) {
  for (int i = 0; i <= dim; ++i)
    sums[vertices[i]] += factor * std::accumulate(local[i].begin(), local[i].end(), 0.0);
}

/// Where the coefficients leave the theory's assumptions, and how far apart they lie.
struct Departures {
  bool negative_reaction = false, spreading_flow = false;
  Range diagonal_entries;
};

template <int dim>
void add_cell_terms(const Space &space, Terms &terms, Departures &departures) {
  const Mesh &mesh = space.mesh;
  const bool has_reaction = in_any_material(space, &Material::reaction);
  problem::CellEvaluator<dim> evaluator(mesh, space.problem, terms.time,
                                        problem::diffusion | problem::velocity | problem::reaction |
                                            problem::capacity);
  const std::shared_ptr<CellNorms> norms =
      std::make_shared<CellNorms>(mesh, evaluator.is_constant_by_material());
  evaluator.for_each_cell([&](Index c, const problem::CellValues<dim> &values) {
    const Index *vertices = mesh.cell(c);
    const simplex::Geometry<dim> cell = simplex::geometry<dim>(mesh.corners<dim>(vertices));
    const CellPositions<dim> positions(space.pattern, vertices);
    const simplex::LocalMatrix<dim> diffusion = simplex::diffusion_matrix<dim>(cell, values.norms.diffusion);
    positions.add(diffusion, 1, terms.diffusion);
    for (int i = 0; i <= dim; ++i)
      departures.diagonal_entries.include({std::abs(diffusion[i][i]), diffusion[i][i]});
    if (!terms.convection.empty())
      positions.add(simplex::convection_matrix<dim>(cell, values.velocity), 1, terms.convection);
    if (has_reaction) {
      positions.add(values.reaction, cell.volume, terms.reaction);
      add_row_sums<dim>(values.reaction, cell.volume, vertices, terms.reaction_sums);
    }
    if (!terms.mass.empty())
      positions.add(values.capacity, cell.volume, terms.mass);
    add_row_sums<dim>(values.capacity, cell.volume, vertices, terms.mass_sums);
    norms->set<dim>(c, values.norms);
    departures.negative_reaction |= values.least_reaction < 0;
    departures.spreading_flow |= values.divergence > 0 && values.least_reaction < 0.499 * values.divergence;
  });
  terms.cell_norms = norms;
}

/// Calls add(vertices of the face, barycentric point, weighted value) at the quadrature points of a part.
template <typename Add>
void integrate_over(const Space &space, const BoundaryPart &part, const problem::Coefficient &coefficient,
                    double time, const Add &add) {
  if (part.is_dirichlet() || coefficient.is_zero())
    return;
  const int dim = space.mesh.dimension;
  const simplex::Rule &rule = simplex::assembly_rule(dim - 1);
  std::vector<double> values;
  coefficient.evaluate(part.sites(space.mesh, rule, time), values);
  for (std::size_t f = 0; f < part.faces.size(); ++f) {
    const double measure = simplex::norm(area_vector(space.mesh, part.faces[f]));
    for (unsigned int q = 0; q < rule.size(); ++q)
      add(&part.corners[f * dim], rule.points[q], measure * rule.weights[q] * values[f * rule.size() + q]);
  }
}

/// Calls add(vertex, share) for the corners of a point's cell.
template <typename Add>
void spread(const Space &space, const PlacedPoint &point, const problem::Coefficient &coefficient,
            double time, const Add &add) {
  if (point.cell == no_index || coefficient.is_zero())
    return;
  std::vector<double> value;
  coefficient.evaluate(point.site(space.mesh, time), value);
  for (int i = 0; i <= space.mesh.dimension; ++i)
    add(static_cast<int>(space.mesh.cell(point.cell)[i]), value[0] * point.position.points[0][i]);
}

void add_transfer_and_point_terms(const Space &space, Terms &terms, Departures &departures) {
  const auto add = [&](int i, int j, double value) {
    terms.reaction[space.pattern.find(i, j)] += value;
    terms.reaction_sums[i] += value;
    departures.negative_reaction |= value < 0;
  };
  for (const BoundaryPart &part : space.boundary)
    integrate_over(space, part, part.condition->transfer, terms.time,
                   [&](const Index *vertices, const std::array<double, 4> &phi, double weight) {
                     for (int i = 0; i < space.mesh.dimension; ++i)
                       for (int j = 0; j < space.mesh.dimension; ++j)
                         add(static_cast<int>(vertices[i]), static_cast<int>(vertices[j]),
                             weight * (phi[i] * phi[j]));
                   });
  for (const PlacedPoint &point : space.points)
    spread(space, point, point.point->reaction, terms.time, [&](int i, double share) { add(i, i, share); });
}

/// Column j of the convection sums to the integral of -div(b) phi_j, if j is no boundary vertex: the water
/// that vanishes there. b . grad u lets it take its solute along, so a Reaction would take that out a second
/// time.
void warn_of_pumps_with_reaction(const Space &space, const Terms &terms) {
  if (mpi::all(terms.convection.empty()))
    return;
  algebra::Mask on_boundary(space.fixed.size(), false);
  for (const BoundaryPart &part : space.boundary)
    for (const Index v : part.corners)
      on_boundary[v] = true;
  std::vector<double> rates(2 * space.points.size(), 0.0); // of the water, and of the Reaction
  std::vector<double> reaction;
  for (std::size_t p = 0; p < space.points.size(); ++p) {
    const PlacedPoint &point = space.points[p];
    if (point.cell == no_index || !point.point->source.is_zero())
      continue;
    point.point->reaction.evaluate_unchecked(point.site(space.mesh, terms.time), reaction);
    rates[2 * p + 1] = space.grid.owns_cell(point.cell) ? reaction[0] : 0;
    for (const Index *v = space.mesh.cell(point.cell); v != space.mesh.cell(point.cell + 1); ++v)
      if (const int j = static_cast<int>(*v); j < space.n_owned() && !on_boundary[j])
        for (int k = space.pattern.starts[j]; k < space.pattern.starts[j + 1]; ++k)
          rates[2 * p] += terms.convection[space.pattern.find(space.pattern.columns[k], j)];
  }
  mpi::sum(rates);
  for (std::size_t p = 0; p < space.points.size(); ++p)
    if (rates[2 * p + 1] > 0 && rates[2 * p] > 0.25 * rates[2 * p + 1])
      log::warning(
          space.points[p].point->reaction.setting().place +
          ": the velocity converges on this point, so the water that is pumped there takes its solute "
          "along already. The Reaction takes it out a second time: for a pumping well, remove it.");
}

void check_finite(const Space &space, const std::vector<double> &values, const std::string &what) {
  if (!std::all_of(values.begin(), values.end(), [](double value) { return std::abs(value) < 1e300; }))
    throw InputError(space.problem.place, "the " + what + " is not finite: the coefficients overflow",
                     "Choose units in which they are nearer to one");
}

} // namespace

Terms assemble_terms(const Space &space, double time, bool with_mass) {
  const PhaseTimer timer(&Seconds::assembly);
  const problem::Problem &problem = space.problem;
  const bool has_transfer =
      std::any_of(problem.boundary_conditions.begin(), problem.boundary_conditions.end(),
                  [](const auto &condition) { return !condition.transfer.is_zero(); });
  const bool has_wells = std::any_of(problem.points.begin(), problem.points.end(),
                                     [](const auto &point) { return !point.reaction.is_zero(); });
  const auto entries_if = [&](bool needed) { return Entries(needed ? space.pattern.size() : 0, 0.0); };
  Terms terms;
  terms.time = time;
  terms.diffusion = entries_if(true);
  terms.convection = entries_if(in_any_material(space, &Material::velocity));
  terms.reaction = entries_if(in_any_material(space, &Material::reaction) || has_transfer || has_wells);
  terms.mass = entries_if(with_mass);
  terms.reaction_sums = terms.mass_sums = space.zero_vector();
  terms.has_consistent_transfer = has_transfer && space.mesh.dimension > 1;

  Departures departures;
  mpi::collectively([&] {
    with_dimension(space.mesh.dimension, [&](auto dim) { add_cell_terms<dim>(space, terms, departures); });
    add_transfer_and_point_terms(space, terms, departures);
    terms.sum_up();
    check_finite(space, terms.stiffness, "matrix");
  });
  space.layout.update_ghosts(terms.reaction_sums);
  space.layout.update_ghosts(terms.mass_sums);
  terms.contrast = mpi::max(departures.diagonal_entries.upper) / mpi::min(departures.diagonal_entries.lower);

  if (has_wells)
    warn_of_pumps_with_reaction(space, terms);
  if (mpi::any(departures.negative_reaction))
    log::warning(
        "The reaction or a transfer coefficient is negative in places. The theory assumes c >= 0: the "
        "solution itself may grow, and only what the matrix proves is claimed.");
  if (mpi::any(departures.spreading_flow))
    log::warning(
        "c - div(b)/2 is negative in places. The theory assumes that it is not, so only what the matrix "
        "proves is claimed.");
  return terms;
}

Vector assemble_load(const Space &space, double time) {
  const PhaseTimer timer(&Seconds::assembly);
  const Mesh &mesh = space.mesh;
  Vector load = space.zero_vector();
  mpi::collectively([&] {
    if (in_any_material(space, &Material::source))
      with_dimension(mesh.dimension, [&](auto dimension) {
        constexpr int dim = dimension;
        problem::CellEvaluator<dim>(mesh, space.problem, time, problem::source)
            .for_each_cell([&](Index c, const problem::CellValues<dim> &values) {
              const double volume = simplex::signed_volume<dim>(mesh.corners<dim>(mesh.cell(c)));
              for (int i = 0; i <= dim; ++i)
                load[mesh.cell(c)[i]] += volume * values.source[i];
            });
      });
    for (const BoundaryPart &part : space.boundary)
      integrate_over(space, part, part.condition->value, time,
                     [&](const Index *vertices, const std::array<double, 4> &phi, double weight) {
                       for (int i = 0; i < mesh.dimension; ++i)
                         load[vertices[i]] += weight * phi[i];
                     });
    for (const PlacedPoint &point : space.points)
      spread(space, point, point.point->source, time, [&](int i, double share) { load[i] += share; });
    check_finite(space, load, "load");
  });
  space.layout.update_ghosts(load);
  return load;
}

Vector initial_state(const Space &space) {
  const Mesh &mesh = space.mesh;
  const problem::Coefficient &initial = space.problem.initial_value;
  // Data per cell are averaged around each vertex, by volume; anything else is taken at the vertex.
  const bool per_cell = initial.variation(mesh) == problem::Variation::per_cell;
  Vector u = space.zero_vector(), weights = u;
  std::vector<Index> vertices, hosts;
  std::vector<double> volumes, values;
  for (Index c = 0; c < mesh.n_cells(); ++c)
    for (const Index *v = mesh.cell(c); v != mesh.cell(c + 1); ++v)
      if (static_cast<int>(*v) < space.n_owned() && !space.fixed[*v] && (per_cell || weights[*v] == 0)) {
        vertices.push_back(*v);
        hosts.push_back(c);
        volumes.push_back(!per_cell ? 1 : with_dimension(mesh.dimension, [&](auto dim) {
          return simplex::signed_volume<dim>(mesh.corners<dim>(mesh.cell(c)));
        }));
        weights[*v] += volumes.back();
      }
  mpi::collectively([&] {
    initial.evaluate({mesh, 1, vertices.data(), hosts.data(), vertices.size(), simplex::centroid_rule(0), 0},
                     values);
  });
  for (std::size_t k = 0; k < vertices.size(); ++k)
    u[vertices[k]] += volumes[k] / weights[vertices[k]] * values[k];
  set_dirichlet_values(space, 0, u);
  return u;
}

void check_uniqueness(const Space &space, const Terms &terms) {
  if (std::all_of(space.boundary.begin(), space.boundary.end(),
                  [](const BoundaryPart &part) { return part.is_dirichlet(); }))
    return;
  algebra::Mask held = space.fixed;
  for (int i = 0; i < space.n_owned(); ++i)
    held[i] = held[i] || terms.reaction_sums[i] != 0;
  algebra::mark_all_that_reach(
      space.layout, space.pattern, [](int, int) { return true; }, held);
  std::uint64_t count = 0;
  std::array<double, 3> first{HUGE_VAL};
  for (int i = 0; i < space.n_owned(); ++i)
    if (!held[i]) {
      ++count;
      first = std::min(first, space.position(i));
    }
  if ((count = mpi::sum(count)) > 0)
    throw InputError(space.problem.place,
                     "the problem has no unique solution: the connected piece of the mesh at " +
                         point_text(mpi::least(first).data(), space.mesh.dimension) +
                         " has only flux conditions and no reaction (" +
                         counted(count, "vertex", "vertices") + " in all are in such pieces)",
                     "Give that piece a Dirichlet condition, a Transfer term or a Reaction");
}

} // namespace acute::discretization
