// What every scheme offers. This base is Galerkin's method: a linear scheme overrides terms() and
// perhaps add_to_load(); a nonlinear one also solve() and claim(). All calls are collective.
#pragma once

#include <acute/algebra/defect_correction.h>
#include <acute/discretization/step_operator.h>
#include <acute/schemes/settings.h>

namespace acute::schemes {

using algebra::CellSource;
using algebra::CellSourceVisitor;
using algebra::SparseMatrix;
using algebra::Vector;
using discretization::Range;
using discretization::SharedTerms;
using discretization::StepOperator;
using problem::When;

/// The data of one step, or of a steady problem.
struct StepData {
  const Vector &load;   ///< the scheme's own, weighted by theta
  const Vector &before; ///< the earlier state; not read in a steady problem
  Range bounds;         ///< those of the data so far, or the user's
};

/// What lay beyond the bounds and was moved: all of it, and the part that did not go from one neighbour to
/// the next. See redistribution.h.
struct Redistributed {
  double amount = 0, globally = 0;

  void add(double factor, const Redistributed &other) {
    amount += factor * other.amount;
    globally += factor * other.globally;
  }
};

struct Outcome {
  std::int64_t linear_iterations = 0, nonlinear_iterations = 0;
  double residual = 0; ///< relative
  /// The scheme's left side less its right in each owned row: at a Dirichlet vertex, the inflow.
  Vector residuals;
  std::optional<double> error = std::nullopt; ///< the largest in u, if the solver has estimated it
  Redistributed redistributed = {};           ///< per time
  std::int64_t scheme_iterations = 0;         ///< of bounded or limited, within Newton's on the coefficients
};

/// What a converged nonlinear scheme proves by its construction.
struct Claim {
  bool holds;
  bool only_global_bounds; ///< else the maximum principle itself
  std::string remark;      ///< for the advice: why it does not hold
};

class Scheme {
public:
  Scheme(const DiscretizationBase &space, bool mass_lumping, const algebra::SolverSettings &solver_settings)
      : space_(space), mass_lumping_(mass_lumping), solver_settings_(solver_settings) {}
  virtual ~Scheme() = default;

  virtual std::string name() const { return "galerkin"; }

  /// Before terms(), for a run whose steps have about this length.
  virtual void expect_steps_of(double /*size*/) {}

  /// The scheme's linear terms, from Galerkin's consistent ones.
  virtual SharedTerms terms(const SharedTerms &galerkin) const;

  /// Turns Galerkin's load at this time into the scheme's.
  virtual void add_to_load(const When & /*when*/, Vector & /*load*/) const {}
  /// Visits, on one rank each, the cell sources to which a linear scheme gives a negative load in a free row.
  virtual void for_each_negative_load(const When & /*when*/, const CellSourceVisitor & /*visit*/) const {}
  /// What a linear scheme's load adds to the range that Galerkin's allows.
  virtual Range wider_load_range(const When & /*when*/) const { return {}; }

  /// An operator made of terms(). It serves every solve() until the next call.
  virtual void set_operator(std::shared_ptr<const StepOperator> step_operator);

  /// On entry u holds the Dirichlet values and a first guess, ghosts too. ConvergenceError on failure.
  virtual Outcome solve(const StepData &data, Vector &u);

  void set_tolerance(double tolerance) { solver_settings_.tolerance = tolerance; }
  /// An estimate of the largest error that the last solve() left in u.
  virtual double error_estimate(const Outcome &outcome);

  /// Nothing for a linear scheme, whose matrix is judged instead.
  virtual std::optional<Claim> claim(const Range & /*of_data*/, const Range & /*enforced*/) const {
    return std::nullopt;
  }

  /// For the operator's left matrix. It is set up on first use.
  algebra::LinearSolver &linear_solver();

protected:
  /// Corrects u until the residual vanishes, and warns if rounding leaves it inaccurate. ConvergenceError on
  /// failure.
  Outcome solve_linear(algebra::LinearSolver &solver, const algebra::Residual &residual, Vector &u) const;
  void warn_if_inaccurate(double error, const Vector &u) const;

  const DiscretizationBase &space_;
  bool mass_lumping_;
  algebra::SolverSettings solver_settings_;
  std::shared_ptr<const StepOperator> operator_;

private:
  std::unique_ptr<algebra::LinearSolver> linear_solver_;
};

/// Method::automatic, before its choice is made, stands for Galerkin's method.
std::unique_ptr<Scheme> make_scheme(Method method, const DiscretizationBase &space, bool mass_lumping,
                                    const algebra::SolverSettings &solver_settings);

} // namespace acute::schemes
