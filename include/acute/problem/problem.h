// The whole problem, apart from the mesh: materials, boundary conditions, points and the initial value.
#pragma once

#include <acute/problem/material.h>

namespace acute::problem {

/// u = value, or D grad u . n + transfer u = value.
struct BoundaryCondition {
  enum class Type { dirichlet, flux };
  std::string name; ///< empty for the default section
  std::string place;
  Type type;
  Coefficient value, transfer, where;
};

/// A well, or a place where u is observed.
struct Point {
  std::string name;
  Setting location_setting;
  std::array<double, 3> location;
  Coefficient source, reaction;
};

class Problem {
public:
  /// Equation, Material, Boundary and Point. The Time section declares "Initial value".
  static void declare(Parameters &parameters);

  Problem(const Parameters &parameters, int dimension, Log &log);

  /// On the rank that read the mesh file: see Coefficient::attach_data().
  void attach_data(Mesh &mesh, Log &log) const;

  /// The material of each label of the mesh. InputError for a section that names no group of cells.
  std::vector<const Material *> materials_by_label(const Mesh &mesh) const;

  bool matrices_depend_on_time() const;
  bool load_depends_on_time() const;

  std::string place; ///< the parameter file, for a fault that no one line has
  /// Equation first, then the Material sections; a later one wins in a cell that two name.
  std::vector<Material> materials;
  /// In ascending precedence: the default section, if there is one, then the named ones.
  std::vector<BoundaryCondition> boundary_conditions;
  std::vector<Point> points;
  Coefficient initial_value;

private:
  std::vector<const Coefficient *> matrix_coefficients() const;
  std::vector<const Coefficient *> load_coefficients() const;
};

} // namespace acute::problem
