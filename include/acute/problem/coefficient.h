// One value of the problem: a formula, an array of the mesh file, or a table.
#pragma once

#include <acute/base/log.h>
#include <acute/base/setting.h>
#include <acute/problem/quadrature_points.h>
#include <acute/problem/shape.h>

namespace acute::problem {

/// How much a coefficient changes in space, in ascending order.
enum class Variation { none, per_cell, pointwise };

class Coefficient {
public:
  Coefficient() = default;

  /// An empty setting gives a coefficient that is not given().
  Coefficient(const Setting &setting, ValueShape shape, int dimension);

  bool given() const { return !setting_.empty(); }
  const Setting &setting() const { return setting_; }
  unsigned int n_components() const { return own_components(shape_, dimension_); }
  bool is_zero() const { return is_zero_; }
  bool depends_on_time() const { return formula_.depends_on_time(); }
  Variation variation(const Mesh &mesh) const;

  /// For field: and file:, adds the data to the whole mesh, as read, as an Array with this shape.
  void attach_data(Mesh &mesh, Log &log) const;

  /// Whether the mesh holds this coefficient's data.
  bool has_data(const Mesh &mesh) const { return find_data(mesh).first != nullptr; }

  /// Component c at point k goes to values[c * points.size() + k]. InputError for a value that is not finite.
  void evaluate(const QuadraturePoints &points, std::vector<double> &values) const;
  void evaluate_unchecked(const QuadraturePoints &points, std::vector<double> &values) const;

private:
  /// The array, and whether it is one of cells.
  std::pair<const Array *, bool> find_data(const Mesh &mesh) const;

  Setting setting_;
  ValueShape shape_ = ValueShape::scalar;
  int dimension_ = 0;
  bool is_zero_ = true;
  Formula formula_;
  std::optional<DataSource> source_;
  std::string array_name_;
  mutable std::vector<double> coordinates_, raw_;
};

/// The array that attach_data() has made for a field: or file: value, and whether it is one of cells. A value
/// that serves as several shapes has one for each.
std::vector<std::pair<const Array *, bool>> attached_arrays(const DataSource &source, const Mesh &mesh);

} // namespace acute::problem
