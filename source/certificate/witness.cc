#include <acute/certificate/witness.h>

namespace acute::certificate {

using algebra::Vector;

Probe Prober::unit_data(Witness::Kind kind, const std::vector<int> &vertices) const {
  const Vector zero = graph.zero_vector();
  Probe probe{kind, zero, system.is_steady() ? Vector() : zero, zero, {}};
  Vector &unit = kind == Witness::Kind::boundary  ? probe.u
                 : kind == Witness::Kind::initial ? probe.before
                                                  : probe.load;
  for (const int v : vertices) {
    unit[v] = 1;
    probe.points.push_back(graph.position(v));
  }
  if (!is_source(probe.kind))
    unit.update_ghost_values();
  return probe;
}

Probe Prober::unit_data(const algebra::CellSource &source) const {
  Probe probe = unit_data(Witness::Kind::cell_source, {});
  for (std::size_t k = 0; k < source.rows.size(); ++k)
    if (const std::optional<int> row = graph.owned_index(source.rows[k]))
      probe.load[*row] += source.loads[k];
  if (graph.comm.is_root())
    probe.points.push_back(source.position);
  return probe;
}

std::optional<Witness> Prober::probe_constant() {
  // v = 1 - u solves left v = (left - right) 1, which is the row sums, without any cancellation.
  Probe probe = unit_data(system.is_steady() ? Witness::Kind::boundary : Witness::Kind::initial, {});
  probe.load = system.row_sums();
  return judge(std::move(probe));
}

std::optional<Witness> Prober::judge(Probe probe) {
  Vector &u = probe.u;
  const algebra::CorrectionResult result = algebra::solve_by_correction(
      solver, [&](const Vector &x) { return system.residuals(probe.load, probe.before, x); },
      std::min(tolerance_, 1e-10), u);
  if (!result.converged)
    return std::nullopt;
  const double scale = is_source(probe.kind) ? u.largest_magnitude() : 1;
  const double least =
      graph.comm.min(graph.n_owned() == 0 ? 0 : *std::min_element(u.begin(), u.begin() + graph.n_owned()));
  if (!(least < -1e-9 * scale))
    return std::nullopt;
  const double error =
      result.error ? *result.error : solver.approximate_correction(result.residuals).largest_magnitude();
  if (!(least < -100 * error))
    return std::nullopt;

  // On a symmetric mesh several vertices tie but for rounding: take the first by coordinates.
  Position where{HUGE_VAL};
  for (int i = 0; i < graph.n_owned(); ++i)
    if (u[i] <= least + std::min(1e-10 * scale, -1e-3 * least))
      where = std::min(where, graph.position(i));
  std::vector<double> values = u.local_values();
  for (double &value : values)
    value /= scale;
  std::vector<Position> points = graph.comm.all_gather(probe.points);
  std::sort(points.begin(), points.end());
  return Witness{probe.kind, std::move(points), least / scale, graph.comm.least(where), std::move(values)};
}

} // namespace acute::certificate
