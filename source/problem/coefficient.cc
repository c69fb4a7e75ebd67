#include <acute/problem/coefficient.h>

#include "data_lookup.h"

#include <acute/base/text.h>

namespace acute::problem {

Coefficient::Coefficient(const Setting &setting, ValueShape shape, int dimension)
    : setting_(setting), shape_(shape), dimension_(dimension), source_(setting.data_source()) {
  if (!given())
    return;
  if (source_) {
    is_zero_ = false;
    array_name_ = source_->prefix + source_->name;
    return;
  }
  formula_ = setting.formula();
  if (formula_.depends_on_space() || formula_.depends_on_time()) {
    is_zero_ = false;
  } else {
    raw_.resize(formula_.n_components());
    formula_.evaluate({}, 0, 1, raw_.data());
    is_zero_ = std::all_of(raw_.begin(), raw_.end(), [](double value) { return value == 0; });
  }
  const std::vector<unsigned int> accepted = accepted_components(shape, dimension, false);
  const bool zero_vector = shape == ValueShape::vector && is_zero_ && formula_.n_components() == 1;
  if (!zero_vector && std::find(accepted.begin(), accepted.end(), formula_.n_components()) == accepted.end())
    setting.fail(quote(setting.text) + " has " + counted(formula_.n_components(), "component"),
                 "In " + std::to_string(dimension) + "D give " + alternatives(accepted) +
                     ", separated by \";\"");
}

std::pair<const Array *, bool> Coefficient::find_data(const Mesh &mesh) const {
  if (source_)
    for (const bool per_cell : {true, false})
      for (const Array &array : per_cell ? mesh.cell_arrays : mesh.vertex_arrays)
        if (array.shape == shape_ && array.name == array_name_)
          return {&array, per_cell};
  return {nullptr, false};
}

std::vector<std::pair<const Array *, bool>> attached_arrays(const DataSource &source, const Mesh &mesh) {
  std::vector<std::pair<const Array *, bool>> found;
  for (const bool per_cell : {true, false})
    for (const Array &array : per_cell ? mesh.cell_arrays : mesh.vertex_arrays)
      if (array.shape && array.name == source.prefix + source.name)
        found.emplace_back(&array, per_cell);
  return found;
}

Variation Coefficient::variation(const Mesh &mesh) const {
  if (source_)
    return find_data(mesh).second ? Variation::per_cell : Variation::pointwise;
  return formula_.depends_on_space() ? Variation::pointwise : Variation::none;
}

void Coefficient::attach_data(Mesh &mesh, Log &log) const {
  // The sheets of a frame are attached with its fibres.
  if (!source_ || has_data(mesh) || shape_ == ValueShape::sheet_frame)
    return;
  const FoundData found =
      find_data_source(setting_, mesh, accepted_components(shape_, dimension_, true), log);
  const unsigned int width = found.array.components, own_width = n_components();
  const std::size_t n = found.array.values.size() / width;
  const auto attach = [&](ValueShape shape) {
    Array own{array_name_, own_width, std::vector<double>(n * own_width), shape};
    convert(shape, dimension_, n, width, found.array.values.data(), {1, width}, own.values.data(),
            {1, own_width});
    (found.per_cell ? mesh.cell_arrays : mesh.vertex_arrays).push_back(std::move(own));
  };
  attach(shape_);
  if (shape_ == ValueShape::direction && width == 9)
    attach(ValueShape::sheet_frame);
}

void Coefficient::evaluate_unchecked(const QuadraturePoints &points, std::vector<double> &values) const {
  const std::size_t n = points.size();
  values.resize(n * n_components());
  if (is_zero_) {
    std::fill(values.begin(), values.end(), 0.0);
  } else if (source_) {
    const auto [array, per_cell] = find_data(points.mesh);
    if (!array)
      setting_.fail(quote(setting_.text) + " needs a mesh file", "Set Mesh/File, or give a formula");
    if (!per_cell)
      return points.interpolate(array->values.data(), array->components, values.data());
    for (unsigned int c = 0; c < array->components; ++c)
      for (std::size_t s = 0; s < points.n_simplices; ++s)
        std::fill_n(&values[c * n + s * points.rule.size()], points.rule.size(),
                    array->values[std::size_t{points.hosts[s]} * array->components + c]);
  } else {
    std::array<const double *, 3> axes{};
    if (formula_.depends_on_space()) {
      coordinates_.resize(n * dimension_);
      points.interpolate(points.mesh.coordinates.data(), dimension_, coordinates_.data());
      for (int k = 0; k < dimension_; ++k)
        axes[k] = coordinates_.data() + k * n;
    }
    const bool is_direction = shape_ == ValueShape::direction || shape_ == ValueShape::sheet_frame;
    if (!is_direction && formula_.n_components() == n_components())
      return formula_.evaluate(axes, points.time, n, values.data());
    raw_.resize(n * formula_.n_components());
    formula_.evaluate(axes, points.time, n, raw_.data());
    convert(shape_, dimension_, n, formula_.n_components(), raw_.data(), {n, 1}, values.data(), {n, 1});
  }
}

void Coefficient::evaluate(const QuadraturePoints &points, std::vector<double> &values) const {
  evaluate_unchecked(points, values);
  const auto bad =
      std::find_if(values.begin(), values.end(), [](double value) { return !std::isfinite(value); });
  if (bad != values.end())
    setting_.fail(quote(setting_.text) + " is not finite (" +
                      (std::isnan(*bad) ? "nan" : rounded_text(*bad)) + ") " +
                      points.describe((bad - values.begin()) % points.size()),
                  source_ ? "Give the data a finite value there"
                          : "Look for a division by zero, or a root or logarithm of a negative number");
}

} // namespace acute::problem
