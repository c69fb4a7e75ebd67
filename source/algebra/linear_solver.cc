#include <acute/algebra/linear_solver.h>

#include "inverse.h"

#include <acute/algebra/gmres.h>
#include <acute/base/resources.h>
#include <acute/base/text.h>

namespace acute::algebra {
namespace {

constexpr int restart_length = 50, refinement_steps = 6;

bool is_repeated(const SolverSettings &settings) {
  return settings.expected_solves >= 20;
}

/// Whether a factorisation beats GMRES for this many unknowns. The limits were timed on boxes.
bool prefers_direct(std::uint64_t n, int dimension, const SolverSettings &settings) {
  if (settings.is_jacobian && dimension > 1)
    return n <= 300;
  const bool repeated = is_repeated(settings);
  if (dimension == 3)
    return n <= (repeated ? 10000 : 2000);
  return n <= (dimension == 1 ? 5000000 : repeated ? 300000 : 12000);
}

/// What a cycle of GMRES must gain to be preferred to a factorisation, which a large matrix can hardly
/// afford.
double least_gain(std::uint64_t n, int dimension) {
  return n <= (dimension == 3 ? 50000 : 2000000) ? 100 : 3;
}

/// Under strong convection the incomplete factorisation is the fastest, but it ends at a rank's border. That
/// costs hundreds of iterations on closed streamlines, unless a reaction or a short step damps what crosses.
std::unique_ptr<Inverse> make_preconditioner(const ConstrainedMatrix &matrix, double condition_bound) {
  const Convection convection = convection_in(matrix);
  const bool can_smooth = matrix.least_diagonal() > 1e-12, is_weak = convection == Convection::weak,
             crosses_ranks = matrix.graph.comm.size() > 1 && condition_bound > 300;
  if (can_smooth && (is_weak || (convection == Convection::upwinded && crosses_ranks)))
    if (std::unique_ptr<Inverse> amg = make_boomer_amg(matrix))
      return amg;
  if (!is_weak)
    return make_incomplete_lu(matrix);
  return can_smooth ? make_trilinos_amg(matrix) : nullptr;
}

/// A residual over what is allowed of it, in the plain and in the row-weighted norm: converged at one.
struct Excess {
  double plain, weighted, relative_residual;
  double worst() const { return std::max(plain, weighted); }
};

Excess measure(const ConstrainedMatrix &system, const Vector &b, const Vector &corrected, const Vector &x,
               Vector &residual, double tolerance) {
  // What rounds away when x is added to `corrected`, as a share of the rounding level.
  constexpr double last_digit = 0.1;
  Vector magnitudes = system.graph.zero_vector();
  const bool has_state = !corrected.empty();
  system.residual(b, x, residual, magnitudes);
  std::vector<double> squares(7, 0.0);
  for (int i = 0, n = system.graph.n_owned(); i < n; ++i) {
    const double weight = system.row_weights()[i],
                 state = has_state && !system.fixed[i] ? std::abs(corrected[i]) : 0;
    const std::array<double, 3> parts{residual[i], b[i], magnitudes[i] + last_digit * state / weight};
    for (int k = 0; k < 3; ++k) {
      squares[k] += parts[k] * parts[k];
      squares[3 + k] += (weight * parts[k]) * (weight * parts[k]);
    }
    const double whole_load = std::abs(b[i]) + std::abs(system.row_sums()[i]) * state;
    squares[6] += whole_load * whole_load;
  }
  system.graph.comm.sum(squares);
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

bool SolverSettings::factorize_if_cheap(const DofGraph &graph) {
  const bool changes =
      method == Method::automatic && graph.n_global() <= (graph.dimension() == 3 ? 30000 : 300000);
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

SolverSettings SolverSettings::read(const Parameters &parameters) {
  const Section &section = parameters.section("Solver");
  const SolverSettings settings{section["Method"].choice<Method>({"auto", "direct", "amg"}),
                                section["Tolerance"].number(),
                                static_cast<int>(section["Maximum iterations"].integer(1, 1000000000))};
  if (settings.tolerance < 0 || settings.tolerance >= 1)
    section["Tolerance"].fail("the tolerance is " + rounded_text(settings.tolerance),
                              "Give a number from 0 to below 1, such as 1e-12");
  return settings;
}

LinearSolver::LinearSolver(const DofGraph &graph, const SparseMatrix &matrix, const Mask &fixed,
                           const SolverSettings &settings, const Vector &row_sums)
    : graph_(graph), settings_(settings),
      matrix_(std::make_unique<ConstrainedMatrix>(graph, matrix, fixed, row_sums)) {
  for (int i = 0; i < graph.n_owned(); ++i)
    if (!fixed[i]) {
      const double share = matrix_->row_sums()[i] * matrix_->row_weights()[i];
      condition_bound_ = std::max(condition_bound_, share > 0 ? 1 / share : HUGE_VAL);
    }
  condition_bound_ = graph.comm.max(condition_bound_);
  // Gauss-Seidel divides by the diagonal.
  direct_ = settings.method == SolverSettings::Method::direct ||
            (may_fall_back() && (prefers_direct(n_free(), graph.dimension(), settings) ||
                                 (!settings.is_jacobian && matrix_->least_diagonal() < 0.05)));
}

LinearSolver::~LinearSolver() = default;

std::uint64_t LinearSolver::n_free() const {
  return matrix_->n_free();
}

bool LinearSolver::may_fall_back() const {
  return settings_.method == SolverSettings::Method::automatic && !direct_;
}

bool LinearSolver::prepare() {
  if (!std::exchange(prepared_, true) && n_free() > 0) {
    inverse_.reset();
    inverse_ = direct_                 ? make_factorization(*matrix_, is_repeated(settings_))
               : settings_.is_jacobian ? make_incomplete_lu(*matrix_, settings_.orders_downwind)
                                       : make_preconditioner(*matrix_, condition_bound_);
  }
  return inverse_ != nullptr;
}

bool LinearSolver::factorize() {
  if (!std::exchange(direct_, true))
    prepared_ = false;
  return prepare() || n_free() == 0;
}

Vector LinearSolver::right_hand_side(const Vector &load, double factor) const {
  Vector b = graph_.zero_vector();
  for (int i = 0, n = graph_.n_owned(); i < n; ++i)
    b[i] = matrix_->fixed[i] ? 0 : factor * load[i];
  return b;
}

void LinearSolver::precondition(Vector &dst, const Vector &src) const {
  inverse_->vmult(dst, src);
  for (int i = 0, n = graph_.n_owned(); i < n; ++i)
    dst[i] = matrix_->fixed[i] ? 0 : dst[i];
}

SolveResult LinearSolver::iterate(const Vector &b, const Vector &corrected, Vector &x, double tolerance) {
  Vector residual = graph_.zero_vector();
  x = graph_.zero_vector();
  Excess excess = measure(*matrix_, b, corrected, x, residual, tolerance);
  SolveResult result;
  Log::Progress progress(graph_.log);
  const bool substitutes = direct_ && !is_accelerated_;
  const int most = substitutes ? refinement_steps : settings_.most_iterations;
  while (excess.worst() > 1 && result.iterations < most && prepare()) {
    const double before = excess.worst();
    if (substitutes) {
      Vector correction = graph_.zero_vector();
      precondition(correction, residual);
      x = combination({{1, &x}, {1, &correction}});
      ++result.iterations;
    } else {
      result.iterations += gmres_cycle([&](Vector &dst, const Vector &src) { matrix_->vmult(dst, src); },
                                       [&](Vector &dst, const Vector &src) { precondition(dst, src); },
                                       matrix_->row_weights(), residual, std::max(0.5 / before, 1e-14),
                                       std::min(restart_length, most - result.iterations), x);
    }
    excess = measure(*matrix_, b, corrected, x, residual, tolerance);
    const double gain = before / excess.worst();
    const bool may_do_better = may_fall_back() && before > 1e3;
    if (!(gain > (excess.plain <= 1 ? 2
                  : substitutes     ? 0
                  : may_do_better   ? least_gain(n_free(), graph_.dimension())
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

SolveResult LinearSolver::try_solve(const Vector &load, Vector &x, double tolerance,
                                    const Vector &corrected) {
  Vector b = right_hand_side(load, matrix_->scale());
  const double size = b.largest_magnitude();
  if (size == 0) {
    x = std::move(b);
    return {true, 0, 0};
  }
  // The norms square their entries, so data far from one are scaled first.
  const double scale = std::isfinite(size) ? std::ldexp(1.0, -std::max(std::ilogb(size), -1000)) : 1;
  b = scaled(std::move(b), scale);
  const Vector state = scaled(corrected, scale);
  SolveResult result = iterate(b, state, x, tolerance);
  if (!result.converged && may_fall_back()) {
    graph_.log.line("  GMRES does not converge on this matrix: changing to the direct solver.");
    const int spent = result.iterations;
    factorize();
    result = iterate(b, state, x, tolerance);
    result.iterations += spent;
  }
  x = scaled(std::move(x), 1 / scale);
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
  Vector x = graph_.zero_vector();
  if (prepare())
    precondition(x, right_hand_side(residual, matrix_->scale()));
  x.update_ghost_values();
  return x;
}

} // namespace acute::algebra
