// One value of the problem: a formula, an array of the mesh file, or a table.
#pragma once

#include <acute/base/setting.h>
#include <acute/problem/shape.h>
#include <acute/problem/sites.h>

namespace acute::problem {

/// How much a coefficient changes in space, in ascending order.
enum class Variation { none, per_cell, pointwise };

class Coefficient {
public:
  Coefficient() = default;

  /// An empty setting gives a coefficient that is not given().
  Coefficient(const Setting &setting, Shape shape, int dimension);

  bool given() const { return !setting_.empty(); }
  const Setting &setting() const { return setting_; }
  unsigned int n_components() const { return own_components(shape_, dimension_); }
  bool is_zero() const { return is_zero_; }
  bool depends_on_time() const { return formula_.depends_on_time(); }
  Variation variation(const Mesh &mesh) const;

  /// For field: and file:, adds the data to the whole mesh, as read, as an internal array. From there
  /// they follow its cells and vertices through partitioning, refinement and adaptation.
  void attach_data(Mesh &mesh) const;

  /// Whether the mesh holds this coefficient's data.
  bool has_data(const Mesh &mesh) const { return find_data(mesh).first != nullptr; }

  /// Component c at site k goes to values[c * sites.size() + k]. InputError for a value that is not finite.
  void evaluate(const Sites &sites, std::vector<double> &values) const;
  void evaluate_unchecked(const Sites &sites, std::vector<double> &values) const;

private:
  /// The array, and whether it is one of cells.
  std::pair<const Array *, bool> find_data(const Mesh &mesh) const;
  std::string array_name(Shape shape) const;

  Setting setting_;
  Shape shape_ = Shape::scalar;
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

/// Starts the name of an array that Acute made for its own use.
constexpr char internal_array_mark = '\x01';

} // namespace acute::problem
