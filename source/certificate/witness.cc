#include <acute/certificate/witness.h>

#include <acute/base/mpi.h>

namespace acute::certificate {

using algebra::Vector;

Probe Prober::unit_data(Witness::Kind kind, const std::vector<int> &vertices) const {
  const Vector zero = space.zero_vector();
  Probe probe{kind, zero, step_operator.step().is_steady() ? Vector() : zero, zero, {}};
  Vector &unit = kind == Witness::Kind::boundary  ? probe.u
                 : kind == Witness::Kind::initial ? probe.before
                                                  : probe.load;
  for (const int v : vertices) {
    unit[v] = 1;
    probe.points.push_back(space.position(v));
  }
  if (!is_source(probe.kind))
    space.layout.update_ghosts(unit);
  return probe;
}

Probe Prober::unit_data(const schemes::CellSource &source) const {
  Probe probe = unit_data(Witness::Kind::cell_source, {});
  for (int k = 0; k <= space.mesh.dimension; ++k)
    if (const std::optional<int> row = space.layout.own_index(source.rows[k]))
      probe.load[*row] = source.loads[k];
  if (mpi::is_root())
    probe.points.push_back(source.position);
  return probe;
}

std::optional<Witness> Prober::probe_constant() {
  // v = 1 - u solves left v = (left - right) 1, which is the row sums, without any cancellation.
  Probe probe =
      unit_data(step_operator.step().is_steady() ? Witness::Kind::boundary : Witness::Kind::initial, {});
  probe.load = step_operator.row_sums();
  return judge(std::move(probe));
}

std::optional<Witness> Prober::judge(Probe probe) {
  Vector &u = probe.u;
  const algebra::CorrectionResult result = algebra::solve_by_correction(
      space.layout, solver,
      [&](const Vector &x) { return step_operator.residuals(probe.load, probe.before, x); },
      std::min(tolerance_, 1e-10), u);
  if (!result.converged)
    return std::nullopt;
  const double scale = is_source(probe.kind) ? space.layout.largest_magnitude(u) : 1;
  const double least =
      mpi::min(space.n_owned() == 0 ? 0 : *std::min_element(u.begin(), u.begin() + space.n_owned()));
  if (!(least < -1e-9 * scale))
    return std::nullopt;
  const double error = result.error
                           ? *result.error
                           : space.layout.largest_magnitude(solver.approximate_correction(result.residuals));
  if (!(least < -100 * error))
    return std::nullopt;

  // On a symmetric mesh several vertices tie but for rounding: take the first by coordinates.
  Position where{HUGE_VAL};
  for (int i = 0; i < space.n_owned(); ++i)
    if (u[i] <= least + std::min(1e-10 * scale, -1e-3 * least))
      where = std::min(where, space.position(i));
  for (double &value : u)
    value /= scale;
  std::vector<Position> points = mpi::all_gather(probe.points);
  std::sort(points.begin(), points.end());
  return Witness{probe.kind, std::move(points), least / scale, mpi::least(where), std::move(u)};
}

void for_each_negative_load(const discretization::StepOperator &step_operator, const schemes::Scheme &scheme,
                            const schemes::CellSourceVisitor &visit) {
  const double theta = step_operator.step().theta, now = step_operator.now().time,
               before = step_operator.before().time;
  if (theta > 0 || now == before)
    scheme.for_each_negative_load(now, visit);
  if (theta < 1 && now != before)
    scheme.for_each_negative_load(before, visit);
}

} // namespace acute::certificate
