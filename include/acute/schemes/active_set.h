// The equations of the scheme bounded. Each vertex has an unknown x_i and an interval, and h = x - clip(x) is
// what the intervals hold back:
//   free vertex        u_i = clip(x_i),   (A u + L h - F)_i = 0
//   Dirichlet vertex   u_i = g_i,         (A u + L h - F)_i + size_i clip(x_i) = 0
// So size_i clip(x_i) is a Dirichlet vertex's outflow. Its interval is what the maximum principle allows:
// where g_i is the lower bound nothing flows in, and where it is the upper one nothing flows out. Without
// these limits the boundary would fill the undershoots with mass that no source has given.
#pragma once

#include <acute/schemes/newton.h>

namespace acute::schemes {

/// The outflows that the maximum principle allows the owned Dirichlet vertex i. `u` has the Dirichlet values.
Range outflow_limits(const DiscretizationBase &space, const StepOperator &step_operator,
                     const SparseMatrix &laplacian, const StepData &data, const Vector &u, int i);

class ActiveSet : public NonlinearSystem {
public:
  /// Collective. All that is passed by reference must outlive this. `reference` has the Dirichlet values.
  ActiveSet(const DiscretizationBase &space, const algebra::SolverSettings &settings,
            const StepOperator &step_operator, const SparseMatrix &laplacian, const StepData &data,
            const Vector &reference, bool limit_fluxes);

  /// Collective. False if no u within the bounds has the mass that the sum of all rows asks for.
  bool may_have_solution() const;

  /// Collective. The x that has these values w at the free vertices, and balances the Dirichlet rows as far
  /// as their intervals allow.
  Vector unknowns(Vector w) const;
  Vector solution(const Vector &x) const;
  Vector held_back(const Vector &x) const;
  /// A u + L h - F in the owned rows.
  Vector inflows(const Vector &x) const;

  const algebra::Mask &fixed() const override { return none_fixed_; }
  const Vector &row_sizes() const override { return sizes_; }
  Vector residual(const Vector &x) override;
  Vector magnitudes(const Vector &x) const override;
  int solve_linearized(const Vector &x, const Vector &r, Vector &d) override;
  double trusted_ratio() const override { return is_cautious_ ? 0.7 : 10; }
  void try_harder() override;
  void solve_exactly() override;

private:
  double clipped(const Vector &x, int i) const {
    return std::clamp(x[i], intervals_[i].lower, intervals_[i].upper);
  }
  bool update_shares(const Vector &x);
  void set_up_jacobian();

  const DiscretizationBase &space_;
  algebra::SolverSettings settings_;
  const StepOperator &operator_;
  const SparseMatrix &laplacian_;
  const StepData &data_;
  const Vector &reference_;
  algebra::Mask none_fixed_;
  Vector sizes_;
  std::vector<Range> intervals_;
  SparseMatrix jacobian_;
  Vector shares_; ///< of L in each column of the Jacobian
  std::vector<int> switches_;
  double memory_ = 0.3;
  bool is_cautious_ = false, is_exact_ = false;
  std::unique_ptr<algebra::LinearSolver> solver_;
};

} // namespace acute::schemes
