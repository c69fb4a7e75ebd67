#include <acute/algebra/linear_solver.h>

#include "coarsening.h"
#include "free_system.h"
#include "incomplete_lu.h"

#include <acute/base/error.h>
#include <acute/base/log.h>
#include <acute/base/mpi.h>
#include <acute/base/text.h>

#include <algorithm>
#include <cmath>
#include <utility>

namespace acute::algebra {
namespace {

constexpr int restart_length = 50, refinement_steps = 6;

bool is_repeated(const SolverSettings &settings) {
  return settings.expected_solves >= 20;
}

/// Whether a factorisation beats GMRES for this many unknowns.
bool prefers_direct(std::uint64_t n, const SolverSettings &settings) {
  if (settings.is_jacobian && settings.dimension > 1)
    return n <= 300;
  const bool repeated = is_repeated(settings);
  if (settings.dimension == 3)
    return n <= (repeated ? 10000 : 2000);
  return n <= (settings.dimension == 1 ? 5000000 : repeated ? 300000 : 12000);
}

/// What a cycle of GMRES must gain to be preferred to a factorisation, which a large matrix can hardly
/// afford.
double least_gain(std::uint64_t n, const SolverSettings &settings) {
  return n <= (settings.dimension == 3 ? 50000 : 2000000) ? 100 : 3;
}

/// A residual over what is allowed of it, in the plain and in the row-weighted norm: converged at one.
struct Excess {
  double plain, weighted, relative_residual;
  double worst() const { return std::max(plain, weighted); }
};

Excess measure(const FreeSystem &system, const Vector &b, const Vector &corrected, Vector &x,
               Vector &residual, double tolerance) {
  // What rounds away when x is added to `corrected`, as a share of the rounding level.
  constexpr double last_digit = 0.1;
  Vector magnitudes(residual.size());
  system.residual(b, x, residual, magnitudes);
  std::vector<double> squares(7, 0.0);
  for (int i = 0; i < system.layout().n_owned(); ++i) {
    const double weight = system.row_weights()[i], state = corrected.empty() ? 0 : std::abs(corrected[i]);
    const std::array<double, 3> parts{residual[i], b[i], magnitudes[i] + last_digit * state / weight};
    for (int k = 0; k < 3; ++k) {
      squares[k] += parts[k] * parts[k];
      squares[3 + k] += (weight * parts[k]) * (weight * parts[k]);
    }
    const double whole_load = std::abs(b[i]) + std::abs(system.row_sums()[i]) * state;
    squares[6] += whole_load * whole_load;
  }
  mpi::sum(squares);
  // A residual as large as the load is never put down to rounding: that is a singular matrix, or a change
  // that has not been resolved.
  const auto excess = [&](const double *square) {
    const double load = std::sqrt(square[1]);
    return std::sqrt(square[0]) /
           std::max(tolerance * load, std::min(rounding_level * std::sqrt(square[2]), 0.01 * load));
  };
  return {excess(&squares[0]), excess(&squares[3]), std::sqrt(squares[0] / squares[6])};
}

} // namespace

bool SolverSettings::factorize_if_cheap(std::uint64_t n) {
  const bool changes = method == Method::automatic && n <= (dimension == 3 ? 30000 : 300000);
  method = changes ? Method::direct : method;
  return changes;
}

void SolverSettings::declare(Parameters &parameters) {
  parameters.declare(
      {"Solver",
       "The linear and nonlinear solvers.",
       {{"Method", "auto",
         "direct: a sparse factorisation. amg: GMRES with algebraic multigrid, or with an incomplete "
         "factorisation where convection dominates. auto: picks by size, and changes to direct when GMRES "
         "fails."},
        {"Tolerance", "1e-12",
         "On the residual, relative to that of the first guess: in time, to the change in a step. A residual "
         "at rounding level counts as converged too."},
        {"Maximum iterations", "1000", "Of one linear or nonlinear solve."}}});
}

SolverSettings SolverSettings::read(const Parameters &parameters, int dimension) {
  const Section &section = parameters.section("Solver");
  const SolverSettings settings{
      section["Method"].choice<Method>({"auto", "direct", "amg"}), section["Tolerance"].number(),
      static_cast<int>(section["Maximum iterations"].integer(1, 1000000000)), dimension};
  if (settings.tolerance < 0 || settings.tolerance >= 1)
    section["Tolerance"].fail("the tolerance is " + rounded_text(settings.tolerance),
                              "Give a number from 0 to below 1, such as 1e-12");
  return settings;
}

LinearSolver::LinearSolver(const Layout &layout, const Pattern &pattern, const Entries &matrix,
                           const Mask &fixed, const SolverSettings &settings, const Vector &row_sums)
    : layout_(layout), settings_(settings),
      system_(std::make_unique<FreeSystem>(layout, pattern, matrix, fixed, row_sums)),
      gmres_(std::make_unique<Gmres>(system_->layout(), system_->row_weights())) {
  for (int i = 0; i < system_->layout().n_owned(); ++i) {
    const double share = system_->row_sums()[i] * system_->row_weights()[i];
    condition_bound_ = std::max(condition_bound_, share > 0 ? 1 / share : HUGE_VAL);
  }
  condition_bound_ = mpi::max(condition_bound_);
  // Gauss-Seidel divides by the diagonal.
  direct_ = settings.method == SolverSettings::Method::direct ||
            (may_fall_back() && (prefers_direct(n_free(), settings) ||
                                 (!settings.is_jacobian && system_->least_diagonal() < 0.05)));
}

LinearSolver::~LinearSolver() = default;

std::uint64_t LinearSolver::n_free() const {
  return system_->layout().n_global();
}

bool LinearSolver::may_fall_back() const {
  return settings_.method == SolverSettings::Method::automatic && !direct_;
}

bool LinearSolver::prepare() {
  if (!std::exchange(prepared_, true) && n_free() > 0) {
    inverse_.reset();
    if (direct_)
      inverse_ = make_factorization(system_->matrix(), settings_.dimension, is_repeated(settings_));
    else if (const int n = system_->layout().n_owned();
             settings_.is_jacobian || is_convective(system_->matrix(), n))
      inverse_ = make_incomplete_lu(system_->matrix(), n);
    else if (system_->least_diagonal() > 1e-12)
      inverse_ =
          make_multigrid(system_->matrix(), choose_coarsening(system_->matrix(), n, settings_.dimension),
                         1 / system_->layout().largest_magnitude(system_->row_weights()));
  }
  return inverse_ != nullptr;
}

bool LinearSolver::factorize() {
  if (!std::exchange(direct_, true))
    prepared_ = false;
  return prepare() || n_free() == 0;
}

SolveResult LinearSolver::iterate(const Vector &b, const Vector &corrected, Vector &x, double tolerance) {
  Vector residual(x.size()), correction;
  Excess excess = measure(*system_, b, corrected, x, residual, tolerance);
  SolveResult result;
  log::Progress progress;
  const bool substitutes = direct_ && !is_accelerated_;
  const int most = substitutes ? refinement_steps : settings_.most_iterations;
  while (excess.worst() > 1 && result.iterations < most && prepare()) {
    const double before = excess.worst();
    if (substitutes) {
      correction.resize(x.size());
      inverse_->apply(residual.data(), correction.data(), 1);
      for (int i = 0; i < system_->layout().n_owned(); ++i)
        x[i] += correction[i];
      ++result.iterations;
    } else {
      result.iterations +=
          gmres_->cycle([&](Vector &in, Vector &out) { system_->multiply(in, out); },
                        [&](Vector &in, Vector &out) { inverse_->apply(in.data(), out.data(), 1); }, residual,
                        std::max(0.5 / before, 1e-14), std::min(restart_length, most - result.iterations), x);
    }
    excess = measure(*system_, b, corrected, x, residual, tolerance);
    const double gain = before / excess.worst();
    const bool may_do_better = may_fall_back() && before > 1e3;
    if (!(gain > (excess.plain <= 1 ? 2
                  : substitutes     ? 0
                  : may_do_better   ? least_gain(n_free(), settings_)
                                    : 1.001)))
      break;
    progress.show("  Linear solver: " + counted(result.iterations, "iteration") + ", relative residual " +
                  rounded_text(excess.relative_residual, 2));
  }
  // Scaled rows that are far from converged mean a wrong solution wherever D is small.
  result.converged = excess.plain <= 1 && excess.weighted <= 1e3;
  result.residual = excess.relative_residual;
  return result;
}

SolveResult LinearSolver::try_solve(const Vector &load, Vector &u, double tolerance,
                                    const Vector &corrected) {
  Vector b = system_->right_hand_side(load, u), x = system_->shortened(u),
         state = corrected.empty() ? Vector() : system_->shortened(corrected);
  const double size = system_->layout().largest_magnitude(b);
  SolveResult result{true, 0, 0};
  if (size == 0) {
    std::fill(x.begin(), x.end(), 0.0);
  } else {
    // The norms square their entries, so data far from one are scaled first.
    const double scale = std::isfinite(size) ? std::ldexp(1.0, -std::max(std::ilogb(size), -1000)) : 1;
    const auto rescale = [](Vector &vector, double factor) {
      for (double &value : vector)
        value *= factor;
    };
    rescale(b, scale);
    rescale(x, scale);
    rescale(state, scale);
    result = iterate(b, state, x, tolerance);
    if (!result.converged && may_fall_back()) {
      log::line("  GMRES does not converge on this matrix: changing to the direct solver.");
      const int spent = result.iterations;
      factorize();
      std::fill(x.begin(), x.end(), 0.0);
      result = iterate(b, state, x, tolerance);
      result.iterations += spent;
    }
    rescale(x, 1 / scale);
  }
  system_->copy_free_entries(x.data(), u);
  layout_.update_ghosts(u);
  return result;
}

ConvergenceError LinearSolver::failure(const SolveResult &result) const {
  if (direct_)
    return ConvergenceError("The direct solver did not converge: the matrix is singular, or too nearly so. "
                            "Look for a negative reaction, or for convection with next to no diffusion; "
                            "Scheme/Method = upwind or supg helps with the latter.");
  return ConvergenceError("GMRES did not converge: the relative residual is " +
                          rounded_text(result.residual, 2) + " after " +
                          counted(result.iterations, "iteration") +
                          ". Set Solver/Method = auto or direct, or raise Solver/Maximum iterations.");
}

Vector LinearSolver::approximate_correction(const Vector &residual) {
  Vector result(layout_.n_local(), 0.0);
  if (prepare()) {
    const Vector b = system_->right_hand_side(residual, result);
    Vector x(b.size());
    inverse_->apply(b.data(), x.data(), 1);
    system_->copy_free_entries(x.data(), result);
    layout_.update_ghosts(result);
  }
  return result;
}

void LinearSolver::correct_by_substitution(const std::vector<Vector> &residuals,
                                           std::vector<Vector> &states) {
  if (n_free() == 0 || residuals.empty())
    return;
  const std::size_t n = system_->layout().n_owned();
  Vector in(n * residuals.size()), out(in.size());
  for (std::size_t k = 0; k < residuals.size(); ++k)
    std::copy_n(system_->shortened(residuals[k]).data(), n, in.data() + k * n);
  inverse_->apply(in.data(), out.data(), static_cast<int>(residuals.size()));
  for (std::size_t k = 0; k < residuals.size(); ++k) {
    Vector x = system_->shortened(states[k]);
    for (std::size_t i = 0; i < n; ++i)
      x[i] -= system_->scale() * out[k * n + i];
    system_->copy_free_entries(x.data(), states[k]);
    layout_.update_ghosts(states[k]);
  }
}

} // namespace acute::algebra
