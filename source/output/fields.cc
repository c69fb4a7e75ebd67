#include <acute/output/fields.h>

#include <acute/discretization/function_values.h>
#include <acute/output/vtu.h>

namespace acute::output {

void OutputSettings::declare(Parameters &parameters) {
  parameters.declare(
      {"Output",
       "What is written, beside report.json.",
       {{"Fields", "all", "all: u and the certificate's fields. solution: u alone. none: no VTU file."},
        {"Pictures", "true", "Whether to write report.html, the findings with pictures."}}});
}

OutputSettings OutputSettings::read(const Parameters &parameters) {
  const Section &section = parameters.section("Output");
  return {section["Fields"].choice<Fields>({"all", "solution", "none"}), section["Pictures"].boolean()};
}

void write_fields(const Path &folder, const std::string &stem, OutputSettings::Fields which,
                  const DiscretizationBase &space, const algebra::Vector &u, const Range &bounds,
                  const Report *report) {
  if (which == OutputSettings::Fields::none)
    return;
  const Timers::Scope timer(space.timers, Phase::output);
  AssertDimension(u.n_local(), space.n_local());
  const bool all = which == OutputSettings::Fields::all;
  const std::vector<double> values = discretization::nodal_values(space, u).local_values();
  std::vector<Field> of_vertices{{"u", &values}}, of_cells;
  std::vector<double> violations(all ? values.size() : 0);
  if (all) {
    std::transform(values.begin(), values.end(), violations.begin(),
                   [&](double value) { return bounds.violation(value); });
    of_vertices.push_back({"bound_violation", &violations});
  }
  if (all && report) {
    const certificate::Certificate *certificate = &report->certificate;
    const certificate::MeshConditions &conditions = certificate->conditions;
    of_vertices.push_back({"row_sum", &certificate->matrix.row_sums});
    of_vertices.push_back({"positive_off_diagonal", &certificate->matrix.largest_off_diagonals});
    if (certificate->witness && !certificate->is_of_earlier_run)
      of_vertices.push_back({"witness", &certificate->witness->values});
    of_cells = {{"max_angle_over_pi", &conditions.cell_max_angle_over_pi},
                {"angle_margin", &conditions.cell_angle_margin},
                {"peclet", &conditions.cell_peclet}};
    if (space.mesh.dimension == 2)
      of_cells.push_back({"delaunay_margin", &conditions.cell_delaunay_margin});
    if (report->estimate)
      of_cells.push_back({"error_estimate", &report->estimate->cells});
  }
  write_vtu(folder, stem, space, of_vertices, of_cells);
}

} // namespace acute::output
