#include <acute/algebra/block_solver.h>

#include <set>

namespace acute::algebra {

BlockSolver::Stacked::Stacked(const std::vector<const DofGraph *> &graphs, const std::vector<Pair> &pairs)
    : DofGraph(*graphs.front()), nodes(*graphs.front()), width(static_cast<int>(graphs.size())) {
  const dealii::IndexSet all = dealii::complete_index_set(width);
  partitioner = std::make_shared<dealii::Utilities::MPI::Partitioner>(
      nodes.partitioner->locally_owned_range().tensor_product(all),
      nodes.partitioner->ghost_indices().tensor_product(all), comm);
  std::vector<std::set<int>> coupled(width);
  for (const auto &[a, b] : pairs) {
    coupled[a].insert(b);
    coupled[b].insert(a);
  }
  std::vector<std::vector<unsigned int>> rows(std::size_t{1} * width * nodes.n_local());
  fixed.resize(rows.size());
  for (int i = 0; i < nodes.n_local(); ++i)
    for (int a = 0; a < width; ++a) {
      fixed[width * i + a] = graphs[a]->fixed[i];
      for (const auto [j, ij] : nodes.row(i))
        for (int b = 0; b < width; ++b)
          if (j == i || coupled[a].count(b) > 0)
            rows[width * i + a].push_back(width * j + b);
    }
  sparsity.copy_from(rows.size(), rows.size(), rows.begin(), rows.end());
}

BlockSolver::BlockSolver(std::vector<const DofGraph *> graphs, const std::vector<Pair> &pairs)
    : stacked_(graphs, pairs) {
  const DofGraph &nodes = stacked_.nodes;
  for (const Pair &pair : pairs) {
    std::vector<int> &positions = positions_[pair];
    positions.resize(nodes.n_entries());
    for (int i = 0; i < nodes.n_local(); ++i)
      for (const auto [j, ij] : nodes.row(i))
        positions[ij] = stacked_.entry(stacked_.width * i + pair.first, stacked_.width * j + pair.second);
  }
}

void BlockSolver::set_matrix(const std::map<Pair, SparseMatrix> &blocks, std::vector<double> rows,
                             std::vector<Vector> columns, SolverSettings settings) {
  rows_ = std::move(rows);
  columns_ = std::move(columns);
  SparseMatrix matrix(stacked_.sparsity);
  bool is_same = solver_ != nullptr;
  for (const auto &[pair, block] : blocks) {
    const std::vector<int> &positions = positions_.at(pair);
    const Vector &factors = columns_[pair.second];
    for (int i = 0, n = stacked_.nodes.n_local(); i < n; ++i)
      for (const auto [j, ij] : stacked_.nodes.row(i)) {
        const int position = positions[ij];
        matrix[position] = rows_[pair.first] * block[ij] * factors[j];
        is_same = is_same && matrix[position] == matrix_[position];
      }
  }
  if (stacked_.comm.all(is_same))
    return;
  solver_.reset();
  matrix_ = std::move(matrix);
  if (needs_direct_)
    settings.method = SolverSettings::Method::direct;
  solver_ = std::make_unique<LinearSolver>(stacked_, matrix_, stacked_.fixed, settings);
}

SolveResult BlockSolver::try_solve(const std::vector<const Vector *> &loads, std::vector<Vector> &x,
                                   double tolerance) {
  const DofGraph &nodes = stacked_.nodes;
  const int width = stacked_.width;
  Vector load = stacked_.zero_vector(), whole;
  for (int a = 0; a < width; ++a)
    for (int i = 0, n = nodes.n_owned(); i < n; ++i)
      load[width * i + a] = rows_[a] * (*loads[a])[i];
  const bool was_direct = solver_->is_direct();
  const SolveResult result = solver_->try_solve(load, whole, tolerance);
  needs_direct_ = needs_direct_ || (solver_->is_direct() && !was_direct);
  x.assign(width, nodes.zero_vector());
  for (int a = 0; a < width; ++a)
    for (int i = 0, n = nodes.n_local(); i < n; ++i)
      x[a][i] = columns_[a][i] * whole[width * i + a];
  return result;
}

} // namespace acute::algebra
