// One step from data to certified solution. A steady problem is a single step of size zero.
#pragma once

#include <acute/certificate/stability.h>
#include <acute/simulation/case.h>
#include <acute/simulation/offset.h>
#include <acute/simulation/scheme_choice.h>

namespace acute::simulation {

using algebra::Vector;
using discretization::Range;

/// Bounds on u that the maximum principle derives from the data up to now.
struct DataRanges {
  Range given;          ///< of the Dirichlet and initial values
  Range all;            ///< with those of the loads
  double violation = 0; ///< the most by which a solution has passed `all`, as it stood then
};

/// Assembles, factorises and certifies again only what has changed. Every call is collective.
class Stepper {
public:
  /// Both must outlive it. It assembles at `start`.
  Stepper(const Settings &settings, const discretization::Space &space, double start = 0);

  /// Moves the data on to a step that ends at `time`, and puts its Dirichlet values into u.
  void prepare(double time, discretization::TimeStep step, Vector &u);

  /// Solves the prepared step. `before` is the solution of the step before, and empty for a steady problem.
  void solve(const Vector &before, Vector &u);

  /// For a step that is guaranteed: if the solver's error takes u out of the data's range, solves it and all
  /// later steps more accurately.
  void remove_solver_error(const Vector &before, Vector &u);

  /// Whether the prepared step may have another certificate than the one before it.
  bool needs_certificate() const { return certificate_is_stale_; }

  /// All three are of the prepared step.
  certificate::Certificate certify();
  certificate::MatrixProperties matrix_properties() const;
  certificate::SafeSteps safe_steps() const;

  /// Fills in what follows from the last solve alone: the scheme, solution, errors and balance. The report
  /// has its certificate, which loses its guarantee if the solution contradicts it.
  void describe(const Vector &before, const Vector &u, output::Report &report);

  /// After the solve of a steady problem: certifies it, removes the solver's error if need be, and describes
  /// it.
  output::Report judge_steady_solution(Vector &u);

  /// The integral of s u, with the capacity at the present time.
  double integral(const Vector &u) const;

  /// The bounds that hold: the user's, or else the data's.
  Range bounds() const { return settings_.scheme.bounds(ranges.all, ranges.given); }

  const schemes::Outcome &outcome() const { return outcome_; }
  const discretization::SharedTerms &galerkin_terms() const { return now_.galerkin; }

  DataRanges ranges;
  std::int64_t expected_solves = 1; ///< of one matrix
  std::int64_t n_steps = 1;         ///< of the whole run

private:
  /// The terms and the load at one time: Galerkin's, and the scheme's.
  struct Level {
    double time = 0;
    discretization::SharedTerms galerkin, terms;
    std::shared_ptr<const Vector> galerkin_load, load;
    Range wider_load_range; ///< of the scheme's load
  };

  void move_to(double time);
  void update_scheme();
  void apply_scheme(Level &level) const;
  double level_of_data() const;
  void attempt_solve(const Vector &before, Vector &u);

  const Settings &settings_;
  const discretization::Space &space_;
  double tolerance_; ///< the solver's, which remove_solver_error() lowers
  discretization::TimeStep step_;
  Level now_, before_;
  std::optional<SchemeChoice> choice_;
  std::unique_ptr<schemes::Scheme> scheme_;
  std::shared_ptr<const discretization::StepOperator> operator_, judged_operator_;
  schemes::Outcome outcome_;
  Offset offset_;
  certificate::StabilityCheck stability_;
  double violation_before_ = 0; ///< of the steps before the prepared one
  bool claim_held_ = false, has_warned_of_instability_ = false;
  bool had_both_bounds_ = false, terms_changed_ = true, certificate_is_stale_ = true;
  bool bounded_has_failed_ = false;
};

} // namespace acute::simulation
