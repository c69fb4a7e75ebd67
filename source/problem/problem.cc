#include <acute/problem/problem.h>

#include <acute/base/error.h>
#include <acute/base/log.h>
#include <acute/base/text.h>
#include <acute/problem/group_names.h>

namespace acute::problem {
namespace {

BoundaryCondition read_boundary(const Section &section, int dimension) {
  const auto read = [&](const char *key) { return Coefficient(section[key], ValueShape::scalar, dimension); };
  BoundaryCondition condition{
      section.name,  section.place,    section["Type"].choice<BoundaryCondition::Type>({"dirichlet", "flux"}),
      read("Value"), read("Transfer"), read("Where")};
  if (!condition.value.given())
    section["Value"].fail("the value is empty", "Give a formula, or remove the line");
  if (condition.type == BoundaryCondition::Type::dirichlet && !condition.transfer.is_zero())
    section["Transfer"].fail("a Dirichlet condition has no transfer term",
                             "Set Type = flux, or remove Transfer");
  if (condition.where.depends_on_time())
    section["Where"].fail("the condition depends on t",
                          "The parts of the boundary are fixed: use x, y and z");
  return condition;
}

Point read_point(const Section &section, int dimension) {
  Point point{section.name,
              section["Location"],
              {},
              Coefficient(section["Source"], ValueShape::scalar, dimension),
              Coefficient(section["Reaction"], ValueShape::scalar, dimension)};
  if (point.location_setting.empty())
    throw InputError(section.place, "the point has no Location", "Set Location to its coordinates");
  const std::vector<Setting> coordinates = point.location_setting.per_axis(dimension, true);
  for (int k = 0; k < dimension; ++k)
    point.location[k] = coordinates[k].number();
  return point;
}

/// A value that no model in use reads would otherwise be ignored in silence.
void warn_of_unused_model_keys(const Parameters &parameters, Log &log) {
  const Section &equation = parameters.section("Equation");
  std::vector<const Section *> sections = parameters.named("Material");
  sections.push_back(&equation);
  for (const Key &key : Material::keys()) {
    const bool of_fibres = starts_with(key.name, "Fibre") || starts_with(key.name, "Sheet");
    if (!of_fibres && key.name.find("dispersivity") == std::string::npos)
      continue;
    const std::string model = of_fibres ? "fibre" : "dispersion";
    const auto uses_model = [&](const Section *section) {
      return ((*section)["Diffusion model"].given ? *section : equation)["Diffusion model"].is(model);
    };
    for (const Section *section : sections) {
      const Setting &setting = (*section)[key.name];
      const bool used = section == &equation ? std::any_of(sections.begin(), sections.end(), uses_model)
                                             : uses_model(section);
      if (setting.text != key.default_text && !used)
        log.warning(setting.place + " has no effect without \"Diffusion model = " + model + "\".");
    }
  }
}

bool any_depends_on_time(const std::vector<const Coefficient *> &coefficients) {
  return std::any_of(coefficients.begin(), coefficients.end(),
                     [](const Coefficient *coefficient) { return coefficient->depends_on_time(); });
}

} // namespace

void Problem::declare(Parameters &parameters) {
  parameters.declare(
      {"Equation",
       "s du/dt - div(D grad u) + b . grad u + c u = f. Each coefficient is an expression in x, y, "
       "z, t, pi and the constants; or field:NAME, an array of the mesh file; or file:PATH, a table "
       "with a row per cell or per node (cell-file: and vertex-file: force the choice).",
       Material::keys()});
  std::vector<Key> overrides = Material::keys();
  for (Key &key : overrides)
    key.documentation.clear();
  parameters.declare(
      {"Material",
       "Any number of these, by the name or number of a group of cells. The keys given here override "
       "those of Equation in its cells.",
       overrides, SectionKind::Naming::named, true});
  parameters.declare(
      {"Boundary",
       "Without a name: every boundary face that no named section takes. Add any number of \"Boundary "
       "NAME\", by the name or number of a group of faces; a box has xmin, xmax, ymin, ymax, zmin, zmax and "
       "hole (0 to 6). A named section wins over this one, and a later over an earlier. Every face must be "
       "taken.",
       {{"Type", "dirichlet", "dirichlet: u = Value. flux: D grad u . n + Transfer * u = Value."},
        {"Value", "0", "An expression, field or table. A positive flux flows in."},
        {"Transfer", "0", "For a flux condition: the coefficient of u."},
        {"Where", "", "A condition on a face's centre, such as x < 1e-9. The section's name is then free."}},
       SectionKind::Naming::optional_name});
  parameters.declare({"Point",
                      "Any number of wells and observation points; u at each goes to points.csv.",
                      {{"Location", "", "The coordinates, inside the mesh."},
                       {"Source", "0", "The amount added per unit of time; it may depend on t."},
                       {"Reaction", "0",
                        "The amount taken per unit of time and of u. For a well that injects water, its "
                        "rate; for one that pumps, 0."}},
                      SectionKind::Naming::named});
}

Problem::Problem(const Parameters &parameters, int dimension, Log &log)
    : place(parameters.source_files.empty() ? "--set" : parameters.source_files[0].string()) {
  const Section &equation = parameters.section("Equation");
  materials.emplace_back(equation, equation, dimension);
  for (const Section *section : parameters.named("Material"))
    materials.emplace_back(*section, equation, dimension);
  warn_of_unused_model_keys(parameters, log);

  if (parameters.section("Boundary").given)
    boundary_conditions.push_back(read_boundary(parameters.section("Boundary"), dimension));
  for (const Section *section : parameters.named("Boundary"))
    boundary_conditions.push_back(read_boundary(*section, dimension));
  for (const Section *section : parameters.named("Point"))
    points.push_back(read_point(*section, dimension));
  initial_value = Coefficient(parameters.section("Time")["Initial value"], ValueShape::scalar, dimension);
}

std::vector<const Coefficient *> Problem::matrix_coefficients() const {
  std::vector<const Coefficient *> all;
  for (const Material &material : materials)
    for (const Coefficient *coefficient : material.matrix_coefficients())
      all.push_back(coefficient);
  for (const BoundaryCondition &condition : boundary_conditions)
    all.push_back(&condition.transfer);
  for (const Point &point : points)
    all.push_back(&point.reaction);
  return all;
}

std::vector<const Coefficient *> Problem::load_coefficients() const {
  std::vector<const Coefficient *> all;
  all.reserve(materials.size() + boundary_conditions.size() + points.size());
  for (const Material &material : materials)
    all.push_back(&material.source);
  for (const BoundaryCondition &condition : boundary_conditions)
    if (condition.type == BoundaryCondition::Type::flux)
      all.push_back(&condition.value);
  for (const Point &point : points)
    all.push_back(&point.source);
  return all;
}

bool Problem::matrices_depend_on_time() const {
  return any_depends_on_time(matrix_coefficients());
}
bool Problem::load_depends_on_time() const {
  return any_depends_on_time(load_coefficients());
}

void Problem::attach_data(Mesh &mesh, Log &log) const {
  for (const auto &coefficients : {matrix_coefficients(), load_coefficients()})
    for (const Coefficient *coefficient : coefficients)
      coefficient->attach_data(mesh, log);
  for (const Material &material : materials)
    material.exact_solution.attach_data(mesh, log);
  for (const BoundaryCondition &condition : boundary_conditions) {
    condition.value.attach_data(mesh, log);
    condition.where.attach_data(mesh, log);
  }
  initial_value.attach_data(mesh, log);
}

std::vector<const Material *> Problem::materials_by_label(const Mesh &mesh) const {
  std::vector<const Material *> by_label(mesh.labels.size(), &materials[0]);
  for (std::size_t m = 1; m < materials.size(); ++m) {
    const std::vector<bool> named =
        labels_of_section(mesh, mesh.dimension, materials[m].name, materials[m].place);
    for (Label label = 0; label < named.size(); ++label)
      if (named[label])
        by_label[label] = &materials[m];
  }
  return by_label;
}

} // namespace acute::problem
