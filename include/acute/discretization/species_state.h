// The values of the species, as the formulas get them. A formula may be undefined beyond the bounds of its
// species, as u^0.7 is below zero, so it is never evaluated there.
#pragma once

#include <acute/discretization/bounds.h>

namespace acute::discretization {

/// The step of a difference quotient at u, for a species of this size. It points into the range.
inline double difference_step(double u, const Range &range, double scale, double least_share = 1e-3) {
  const double step = 1e-7 * std::max(std::abs(u), least_share * scale);
  return (u + (u + step > range.upper && u - step >= range.lower ? -step : step)) - u;
}

/// Values that are given point by point.
struct PointValues : problem::State {
  void evaluate(std::size_t species, const problem::QuadraturePoints &points, double *values) const override {
    std::copy_n(of_species.at(species).begin(), points.size(), values);
  }

  std::map<std::size_t, std::vector<double>> of_species;
};

/// Finite element functions, each taken to the nearest value within its range.
class SpeciesState : public problem::State {
public:
  struct Species {
    Vector u; ///< owned and ghost
    Range range;
    double scale;
  };

  /// The space must outlive this.
  explicit SpeciesState(const DiscretizationBase &space) : space_(space) {}

  void evaluate(std::size_t species, const problem::QuadraturePoints &points, double *values) const override;
  void evaluate_unclamped(std::size_t species, const problem::QuadraturePoints &points, double *values) const;

  std::map<std::size_t, Species> of_species;

private:
  const DiscretizationBase &space_;
};

/// How the diffusion term changes with a species that D names.
struct DiffusionDerivative {
  /// The integrals of phi_j (dD/dv grad u) . grad phi_i, for that species v.
  SparseMatrix matrix;
  /// In the owned rows: D goes like v^n around the node, where v is about this level.
  Vector exponents, levels;

  /// For D = v^n the flux is linear in v^(n+1), Kirchhoff's transform. This is the change of v if Newton's
  /// step is taken in that variable.
  double in_kirchhoff_variable(int i, double change) const;
  /// The same for a solve with D held fixed, which overshoots where a source heats what was cold.
  double after_picard_step(int i, double value, double change) const;
};

/// Collective. u is the space's own species.
DiffusionDerivative diffusion_derivative(const DiscretizationBase &space, const When &when,
                                         const SpeciesState &state, std::size_t species, const Vector &u);

} // namespace acute::discretization
