#include <acute/output/fields.h>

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
                  const grid::Grid &grid, const algebra::Vector &u, const Range &bounds,
                  const certificate::Certificate *certificate) {
  if (which == OutputSettings::Fields::none)
    return;
  const PhaseTimer timer(&Seconds::output);
  const bool all = which == OutputSettings::Fields::all;
  std::vector<Field> of_vertices{{"u", &u}}, of_cells;
  algebra::Vector violations(all ? u.size() : 0);
  if (all) {
    std::transform(u.begin(), u.end(), violations.begin(),
                   [&](double value) { return bounds.violation(value); });
    of_vertices.push_back({"bound_violation", &violations});
  }
  if (all && certificate) {
    const certificate::MeshConditions &conditions = certificate->conditions;
    of_vertices.push_back({"row_sum", &certificate->matrix.row_sums});
    of_vertices.push_back({"positive_off_diagonal", &certificate->matrix.largest_off_diagonals});
    if (certificate->witness && !certificate->is_of_earlier_run)
      of_vertices.push_back({"witness", &certificate->witness->values});
    of_cells = {{"max_angle_over_pi", &conditions.cell_max_angle_over_pi},
                {"angle_margin", &conditions.cell_angle_margin},
                {"peclet", &conditions.cell_peclet}};
    if (grid.mesh.dimension == 2)
      of_cells.push_back({"delaunay_margin", &conditions.cell_delaunay_margin});
  }
  write_vtu(folder, stem, grid, of_vertices, of_cells);
}

} // namespace acute::output
