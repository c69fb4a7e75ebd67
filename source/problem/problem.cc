#include <acute/problem/problem.h>

#include <acute/base/error.h>
#include <acute/base/log.h>
#include <acute/base/text.h>
#include <acute/problem/group_names.h>

namespace acute::problem {
namespace {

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

void warn_of_unused_flow_keys(const Parameters &parameters, Log &log) {
  const std::vector<std::string> names{"Conductivity", "Recharge", "Recharge value", "Head", "Water flux"};
  for (const Section &section : parameters.sections())
    for (std::size_t k = 0; k < section.settings.size(); ++k)
      if (const Key &key = section.kind.keys[k]; std::count(names.begin(), names.end(), key.name) > 0 &&
                                                 section.settings[k].text != key.default_text)
        log.warning(section.settings[k].place + " has no effect without \"Equation/Velocity = flow\".");
}

/// Null for Equation, then the Material sections.
std::vector<const Section *> material_sections(const Parameters &parameters) {
  std::vector<const Section *> sections = parameters.named("Material");
  sections.insert(sections.begin(), nullptr);
  return sections;
}

std::vector<const Section *> boundary_sections(const Parameters &parameters) {
  std::vector<const Section *> sections = parameters.named("Boundary");
  if (parameters.section("Boundary").given)
    sections.insert(sections.begin(), &parameters.section("Boundary"));
  return sections;
}

bool any_depends_on_time(const std::vector<const Coefficient *> &coefficients) {
  return std::any_of(coefficients.begin(), coefficients.end(),
                     [](const Coefficient *coefficient) { return coefficient->depends_on_time(); });
}

} // namespace

void Problem::declare(Parameters &parameters) {
  std::vector<Key> keys = Material::keys(), overrides = keys;
  keys.push_back({"Convection form", "advective",
                  "advective: s du/dt + b . grad u. conservative: d(s u)/dt + div(b u), which keeps the mass "
                  "whatever b is. Velocity = flow is always conservative."});
  parameters.declare(
      {"Equation",
       "s du/dt - div(D grad u) + b . grad u + c u = f. Each coefficient is an expression in x, y, "
       "z, t, pi, the constants and the Data; or field:NAME, an array of the mesh file; or file:PATH, a "
       "table with a row per cell or per node (cell-file: and vertex-file: force the choice); or "
       "series:PATH, a table of t and a value.",
       keys});
  parameters.declare({"Flow", "For Velocity = flow: -div(K grad h) = Recharge + wells, and b = -K grad h.",
                      Material::flow_keys()});
  for (const Key &key : Material::flow_keys())
    overrides.push_back(key);
  for (Key &key : overrides)
    key.documentation.clear();
  parameters.declare(
      {"Material",
       "Any number of these, by the name or number of a group of cells. The keys given here override "
       "those of Equation and Flow in its cells.",
       overrides, SectionKind::Naming::named, true});
  BoundaryCondition::declare(parameters);
  Point::declare(parameters);
  NamedData::declare(parameters);
}

Problem::Problem(const Parameters &parameters, int dimension, Log &log)
    : place(parameters.source_files.empty() ? "--set" : parameters.source_files[0].string()) {
  NamedData data(parameters, dimension, log);
  for (const auto &field : data.fields)
    named_fields_.push_back(field.second);
  for (const Section *section : material_sections(parameters)) {
    const Material &material = materials.emplace_back(section, parameters, data);
    if (material.has_computed_flow != materials.front().has_computed_flow)
      material.velocity.setting().fail("the flow is computed in the whole mesh or not at all",
                                       "Set Velocity = flow in Equation alone, and give the materials their "
                                       "Conductivity");
  }
  warn_of_unused_model_keys(parameters, log);
  for (const Section *section : boundary_sections(parameters))
    boundary_conditions.push_back(BoundaryCondition::read(*section, data));
  for (const Section *section : parameters.named("Point")) {
    const Point &point = points.emplace_back(Point::read(*section, data));
    if (!point.rate.is_zero() && !has_velocity())
      point.rate.setting().fail("the well moves water, but the Velocity is 0",
                                "Set Equation/Velocity = flow");
    if (point.rate.is_zero() && !point.value.is_zero())
      log.warning(point.value.setting().place + " has no effect without a Rate.");
  }
  initial_value = Coefficient(parameters.section("Time")["Initial value"], ValueShape::scalar, data);

  is_conservative =
      parameters.section("Equation")["Convection form"].choice<int>({"advective", "conservative"}) == 1;
  if (materials.front().has_computed_flow)
    read_flow(parameters, data);
  else
    warn_of_unused_flow_keys(parameters, log);
  series = data.tables;
}

void Problem::read_flow(const Parameters &parameters, NamedData &data) {
  Problem aquifer;
  aquifer.is_aquifer_ = true;
  aquifer.place = place;
  for (const Section *section : material_sections(parameters))
    aquifer.materials.push_back(Material::of_aquifer(section, parameters, data));
  for (const Section *section : boundary_sections(parameters))
    aquifer.boundary_conditions.push_back(BoundaryCondition::of_aquifer(*section, data));
  for (const Point &point : points)
    aquifer.points.push_back(point.of_aquifer());
  flow = std::make_shared<Problem>(std::move(aquifer));
  is_conservative = true;
}

std::vector<const Coefficient *> Problem::matrix_coefficients() const {
  std::vector<const Coefficient *> all;
  for (const Material &material : materials)
    for (const Coefficient *coefficient : material.matrix_coefficients())
      all.push_back(coefficient);
  for (const BoundaryCondition &condition : boundary_conditions)
    all.push_back(&condition.transfer);
  for (const Point &point : points) {
    all.push_back(&point.reaction);
    if (!flow)
      all.push_back(&point.rate);
  }
  return all;
}

std::vector<const Coefficient *> Problem::load_coefficients() const {
  std::vector<const Coefficient *> all;
  for (const Material &material : materials)
    all.insert(all.end(), {&material.source, &material.recharge_value});
  for (const BoundaryCondition &condition : boundary_conditions)
    if (condition.type != BoundaryCondition::Type::dirichlet)
      all.push_back(&condition.value);
  for (const Point &point : points)
    all.insert(all.end(), {&point.source, &point.value});
  return all;
}

/// Of the equation and its conditions, without those of the flow.
std::vector<const Coefficient *> Problem::all_coefficients() const {
  std::vector<const Coefficient *> all = matrix_coefficients();
  for (const Coefficient *coefficient : load_coefficients())
    all.push_back(coefficient);
  for (const BoundaryCondition &condition : boundary_conditions)
    if (condition.type == BoundaryCondition::Type::dirichlet)
      all.push_back(&condition.value);
  return all;
}

bool Problem::coefficients_depend_on_time() const {
  return any_depends_on_time(matrix_coefficients());
}

bool Problem::flow_depends_on_time() const {
  return flow && any_depends_on_time(flow->all_coefficients());
}

bool Problem::load_depends_on_time() const {
  const auto lets_water_in = [](const BoundaryCondition &condition) {
    return condition.type == BoundaryCondition::Type::inflow;
  };
  const bool water_brings_load =
      flow || std::any_of(boundary_conditions.begin(), boundary_conditions.end(), lets_water_in) ||
      std::any_of(points.begin(), points.end(), [](const Point &point) { return !point.rate.is_zero(); });
  return any_depends_on_time(load_coefficients()) || (water_brings_load && matrices_depend_on_time());
}

bool Problem::capacity_depends_on_time() const {
  return std::any_of(materials.begin(), materials.end(),
                     [](const Material &material) { return material.capacity.depends_on_time(); });
}

bool Problem::has_velocity() const {
  return std::any_of(materials.begin(), materials.end(),
                     [](const Material &material) { return !material.velocity.is_zero(); });
}

std::vector<std::pair<const Coefficient *, bool>> Problem::data_in_time() const {
  std::vector<std::pair<const Coefficient *, bool>> found;
  for (const Problem *problem : {this, flow.get()})
    for (const Coefficient *coefficient :
         problem ? problem->all_coefficients() : std::vector<const Coefficient *>())
      if (coefficient->depends_on_time())
        found.emplace_back(coefficient, problem->is_aquifer_);
  for (const Point &point : points)
    if (point.rate.depends_on_time())
      found.emplace_back(&point.rate, true);
  return found;
}

void Problem::sample_smooth_sources(double end, double step) {
  const auto is_held_in_time = [](const BoundaryCondition &condition) {
    return condition.type == BoundaryCondition::Type::dirichlet && condition.value.depends_on_time();
  };
  if (!coefficients_depend_on_time() &&
      std::none_of(boundary_conditions.begin(), boundary_conditions.end(), is_held_in_time))
    return;
  std::map<const TimeProfile *, bool> is_smooth;
  const auto sample = [&](Coefficient &source) {
    const TimeProfile *profile = source.time_profile();
    if (profile && is_smooth.count(profile) == 0)
      is_smooth[profile] = profile->is_smooth(end, static_cast<int>(std::clamp(end / step, 1.0, 200.0)));
    if (profile && is_smooth[profile])
      source.average_over_steps(false);
  };
  for (Material &material : materials)
    sample(material.source);
  for (BoundaryCondition &condition : boundary_conditions)
    sample(condition.value);
  for (Point &point : points)
    sample(point.source);
}

void Problem::attach_data(Mesh &mesh, Log &log) const {
  for (const Coefficient *coefficient : all_coefficients())
    coefficient->attach_data(mesh, log);
  for (const Material &material : materials)
    material.exact_solution.attach_data(mesh, log);
  for (const BoundaryCondition &condition : boundary_conditions)
    condition.where.attach_data(mesh, log);
  initial_value.attach_data(mesh, log);
  for (const Coefficient &field : named_fields_)
    field.attach_data(mesh, log);
  if (flow)
    flow->attach_data(mesh, log);
}

std::vector<const Material *> Problem::materials_by_label(const Mesh &mesh) const {
  std::vector<const Material *> by_label(mesh.labels.size(), &materials[0]);
  if (materials.size() == 1)
    return by_label;
  const GroupNames groups(mesh, mesh.dimension);
  for (std::size_t m = 1; m < materials.size(); ++m)
    for (const Label label : groups.labels_of_section(materials[m].name, materials[m].place))
      by_label[label] = &materials[m];
  return by_label;
}

} // namespace acute::problem
