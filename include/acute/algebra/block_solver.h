// Linear equations for several unknowns per DoF. They are numbered DoF by DoF, so that an incomplete
// factorisation eliminates the couplings within a DoF exactly, however strong they are.
#pragma once

#include <acute/algebra/linear_solver.h>

#include <map>

namespace acute::algebra {

/// Every call is collective.
class BlockSolver {
public:
  /// The unknown of a row, and that of a column.
  using Pair = std::pair<int, int>;

  /// The graphs, one for each unknown, differ in their fixed DoFs only. They must outlive this. `pairs` are
  /// the blocks that may be other than zero.
  BlockSolver(const std::vector<const DofGraph *> &graphs, const std::vector<Pair> &pairs);

  /// The solver sees diag(rows) blocks diag(columns). While that changes little, the factors or the multigrid
  /// of
  /// an earlier matrix precondition GMRES.
  void set_matrix(const std::map<Pair, SparseMatrix> &blocks, std::vector<double> rows,
                  std::vector<Vector> columns, SolverSettings settings);
  /// See LinearSolver::try_solve().
  SolveResult try_solve(const std::vector<const Vector *> &loads, std::vector<Vector> &x, double tolerance);

  const DofGraph &graph() const { return stacked_; }

private:
  struct Stacked : DofGraph {
    Stacked(const std::vector<const DofGraph *> &graphs, const std::vector<Pair> &pairs);
    int dimension() const override { return nodes.dimension(); }
    Position position(int i) const override { return nodes.position(i / width); }

    const DofGraph &nodes;
    int width;
  };

  void set_up();
  /// Nothing if the old setup does not serve.
  std::optional<SolveResult> try_old_setup(const Vector &load, Vector &x, double tolerance);

  Stacked stacked_;
  std::map<Pair, std::vector<int>> positions_; ///< of a block's entries in the matrix
  std::vector<double> rows_;
  std::vector<Vector> columns_;
  SolverSettings settings_;
  SparseMatrix matrix_, set_up_matrix_;
  bool is_set_up_ = false; ///< for the last matrix
  int spent_ = 0;          ///< iterations with other matrices since the setup
  std::unique_ptr<LinearSolver> solver_;
  bool needs_direct_ = false; ///< since GMRES has failed once
};

} // namespace acute::algebra
