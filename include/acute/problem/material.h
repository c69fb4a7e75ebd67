// The coefficients of s du/dt - div(D grad u) + b . grad u + c u = f in one part of the mesh.
#pragma once

#include <acute/base/parameters.h>
#include <acute/problem/coefficient.h>

namespace acute::problem {

class Material {
public:
  static std::vector<Key> keys();

  /// `own` is a Material section, whose given keys override those of Equation, or Equation itself.
  Material(const Section &own, const Section &equation, int dimension);

  /// D as d * d components per point, by the model in use:
  ///   tensor      Diffusion
  ///   fibre       Diffusion I + (Fibre diffusion - Diffusion) e e^T + (Sheet diffusion - Diffusion) s s^T
  ///   dispersion  Diffusion + a_T |b| I + (a_L - a_T) b b^T / |b|
  /// InputError unless it is symmetric and positive definite at every point.
  void diffusion(const QuadraturePoints &points, std::vector<double> &values) const;

  /// The same test at vertices, where D may be singular or undefined, as on an axis.
  void check_diffusion_at_vertices(const QuadraturePoints &points) const;

  Variation diffusion_variation(const Mesh &mesh) const;

  /// Those that enter the matrices.
  std::vector<const Coefficient *> matrix_coefficients() const;

  std::string name, place;
  Coefficient velocity, reaction, source, capacity, exact_solution;

private:
  enum class Model { tensor, fibre, dispersion };

  std::vector<const Coefficient *> diffusion_inputs() const;
  void compose_diffusion(const QuadraturePoints &points, bool at_vertices, std::vector<double> &values) const;
  void check_diffusion(const QuadraturePoints &points, bool at_vertices,
                       const std::vector<double> &values) const;

  int dimension_;
  Model model_;
  Coefficient diffusion_, fibre_direction_, fibre_diffusion_, sheet_direction_, sheet_diffusion_,
      longitudinal_, transverse_;
  mutable std::array<std::vector<double>, 3> scratch_;
};

} // namespace acute::problem
