// The equation of one coupled species in one step, in its owned rows:
//   R = the scheme's linear terms - W N + W (amount - old amount) / dt + g.
// N are the local terms, and W the weights of sites.h. With a Storage the linear terms have no mass. g is
// what bounded or limited adds, and zero otherwise. Every call is collective.
#pragma once

#include "kinetics.h"

#include <acute/simulation/stepper.h>

namespace acute::simulation {

class SpeciesEquation {
public:
  /// How far the free rows are from solved.
  struct Size {
    double norm = 0;      ///< the sum of |R|; infinite if that is not a number
    double flux = 0;      ///< all that enters, leaves, reacts and is stored
    double reference = 0; ///< the norm for an error as large as the species
    double rounding = 0;  ///< the norm that rounding may leave
    double goal = 0;      ///< for the norm
    double excess = 0;    ///< over the goal, or over that of the worst row: solved at one
  };

  /// Both must outlive this.
  SpeciesEquation(std::size_t species, Stepper &own, Kinetics &all)
      : number(species), stepper(own), space(own.levels.space), kinetics(all) {}

  /// Before each solve. The arguments must outlive it; both are empty in a steady problem.
  void begin(const Vector &u_before, const Vector &amounts_before);
  /// After each change of the scheme's terms.
  void follow_scheme();

  /// Makes g the value `at_u` at u. If it `smooths`, it changes with u as the diffusion of the low-order
  /// scheme does, so that Newton's steps make no wiggles.
  void set_correction(Vector at_u, const Vector &u, bool smooths);

  /// Sets `residuals`, from the kinetics as they stand.
  Size evaluate(const Vector &u, double tolerance);
  /// The amount over the step less the new part of N, and its slope by a species.
  Local local_part(const std::vector<int> &nodes) const;
  Local local_slope(std::size_t by, const std::vector<int> &nodes) const;
  /// Of R by a species, with the D of the linear terms held fixed. It keeps `stiffness` up to date.
  SparseMatrix derivative(std::size_t by);

  void add_weighted(Vector &rows, double factor, const Local &sums) const;
  void add_weighted(SparseMatrix &matrix, double factor, const Local &slopes) const;

  const discretization::TimeStep &step() const { return stepper.levels.step; }
  /// By how much u passes these bounds.
  double violation(const Vector &u, const Range &bounds) const {
    return discretization::Violation::of(discretization::range_of(space, u), bounds).worst();
  }
  bool has_in_diffusion(std::size_t species) const;
  /// Null in a steady problem too.
  Storage *storage() const;
  schemes::Method method() const { return stepper.equations.choice().method; }
  bool is_lumped() const {
    return stepper.equations.choice().mass_lumping && method() != schemes::Method::supg &&
           method() != schemes::Method::bounded;
  }
  bool has_linear_scheme() const {
    return method() != schemes::Method::bounded && method() != schemes::Method::limited;
  }

  const std::size_t number;
  Stepper &stepper;
  const DiscretizationBase &space;
  Kinetics &kinetics;
  const Vector *before = nullptr, *old_amounts = nullptr;
  /// g = correction + smoothing u. Either may be empty.
  Vector correction;
  SparseMatrix smoothing;
  Vector residuals;
  /// Of the linear terms; and that with the mean capacity, which is the size of the row.
  std::vector<double> diagonals, row_sizes;
  std::vector<double> stiffness; ///< the own local slope, from the last derivative

private:
  bool has_face_terms() const;
  Vector linear_residuals(const Vector &u) const;
  const SparseMatrix &linear_matrix() const;
  double linear_factor() const { return storage() ? step().theta : 1; }

  Vector load_;
  std::vector<double> sensitivities_; ///< |slope u| there, of whose rounding the local terms take a share
  std::shared_ptr<const discretization::StepOperator> operator_;
  std::shared_ptr<const Vector> capacities_;
  std::optional<discretization::Weights> weights_, face_weights_;
};

} // namespace acute::simulation
