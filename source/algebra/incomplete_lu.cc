// The incomplete factorisation drops what is small beside its column, and adds that to the diagonal.
// Trilinos's neither orders the unknowns downwind nor keeps the column sums, and both save most iterations.
#include "inverse.h"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <queue>
#include <utility>

namespace acute::algebra {
namespace {

/// Of a column's largest magnitude. It leaves about 15 entries per row in 2D. An order that does not follow
/// the flow fills in more.
constexpr double downwind_drop_tolerance = 3e-3, front_drop_tolerance = 1e-2;

/// The rows and columns of a matrix that this rank owns.
class Block {
public:
  explicit Block(const ConstrainedMatrix &matrix) : matrix_(matrix), n_(matrix.graph.n_owned()) {}
  int size() const { return n_; }
  /// The fixed DoFs take no part in the factorisation.
  const Mask &fixed() const { return matrix_.fixed; }

  template <typename Visitor>
  void for_each_in_row(int i, const Visitor &visit) const {
    matrix_.for_each_entry(i, [&](int j, double value) {
      if (j < n_)
        visit(j, value);
    });
  }

  /// Whether i depends on j much more than j on i, given the entry (i, j).
  bool is_upwind(int i, int j, double value) const {
    return j != i && value < 0 && matrix_.el(j, i) > 0.25 * value;
  }

private:
  const ConstrainedMatrix &matrix_;
  int n_;
};

/// Breadth first from `root`, then from whatever that did not reach.
std::vector<int> front_order(const Block &block, int root) {
  std::vector<int> order;
  order.reserve(block.size());
  Mask seen = block.fixed();
  const auto reach = [&](int j, double /*value*/) {
    if (std::exchange(seen[j], 1) == 0)
      order.push_back(j);
  };
  std::size_t next = 0;
  for (int offset = 0; offset < block.size(); ++offset)
    for (reach((root + offset) % block.size(), 0); next < order.size(); ++next)
      block.for_each_in_row(order[next], reach);
  return order;
}

/// In fronts, from a far end of the mesh.
std::vector<int> cuthill_mckee_order(const Block &block) {
  const std::vector<int> order = front_order(block, 0);
  return order.empty() ? order : front_order(block, order.back());
}

/// Every unknown after those upwind of it, as far as closed streamlines allow; otherwise in fronts.
std::vector<int> downwind_order(const Block &block) {
  std::vector<int> roots = cuthill_mckee_order(block), order, stack;
  std::reverse(roots.begin(), roots.end());
  enum : char { unseen, open, placed };
  Mask state(block.size(), unseen);
  for (const int root : roots)
    for (stack.push_back(root); !stack.empty();) {
      const int i = stack.back();
      if (state[i] == unseen) {
        state[i] = open;
        block.for_each_in_row(i, [&](int j, double value) {
          if (state[j] == unseen && block.is_upwind(i, j, value))
            stack.push_back(j);
        });
        continue;
      }
      stack.pop_back();
      if (std::exchange(state[i], placed) == open)
        order.push_back(i);
    }
  return order;
}

/// Compressed columns.
template <typename Number>
struct Columns {
  struct Entry {
    int row;
    Number value;
  };
  std::vector<std::size_t> starts = {0};
  std::vector<Entry> entries;

  const Entry *begin(int j) const { return entries.data() + starts[j]; }
  const Entry *end(int j) const { return entries.data() + starts[j + 1]; }
};

Columns<double> reordered_columns(const Block &block, const std::vector<int> &order) {
  std::vector<int> places(block.size());
  for (std::size_t k = 0; k < order.size(); ++k)
    places[order[k]] = static_cast<int>(k);
  Columns<double> result;
  result.starts.assign(order.size() + 1, 0);
  for (const int i : order)
    block.for_each_in_row(i, [&](int j, double /*value*/) { ++result.starts[places[j] + 1]; });
  std::partial_sum(result.starts.begin(), result.starts.end(), result.starts.begin());
  result.entries.resize(result.starts.back());
  std::vector<std::size_t> next = result.starts;
  for (const int i : order)
    block.for_each_in_row(i, [&](int j, double value) {
      result.entries[next[places[j]]++] = {places[i], value};
    });
  return result;
}

/// One column while it is eliminated.
struct Workspace {
  explicit Workspace(int n) : values(n, 0.0), holder(n, -1) {}

  void add(int column, int row, double value) {
    if (std::exchange(holder[row], column) != column) {
      values[row] = 0;
      if (row < column)
        above.push(row);
      else if (row > column)
        below.push_back(row);
    }
    values[row] += value;
  }

  std::vector<double> values;
  std::vector<int> holder; ///< the column that each value belongs to
  std::priority_queue<int, std::vector<int>, std::greater<>> above;
  std::vector<int> below;
};

/// A = L U D, with unit diagonals in L and U. Single precision is enough for their ratios.
class IncompleteLu : public Inverse {
public:
  IncompleteLu(const Block &block, std::vector<int> order, double drop_tolerance)
      : drop_tolerance_(drop_tolerance), order_(std::move(order)), work_(order_.size()) {
    const Columns<double> matrix = reordered_columns(block, order_);
    Workspace column(block.size());
    for (int j = 0; j < static_cast<int>(order_.size()); ++j)
      eliminate(matrix, j, column);
  }

  void vmult(Vector &dst, const Vector &src) const override {
    const int n = static_cast<int>(order_.size());
    for (int j = 0; j < n; ++j)
      work_[j] = src[order_[j]];
    for (int j = 0; j < n; ++j)
      subtract_column(lower_, j);
    for (int j = n - 1; j >= 0; --j) {
      subtract_column(upper_, j);
      dst[order_[j]] = work_[j] * inverse_pivots_[j];
    }
  }

private:
  void subtract_column(const Columns<float> &factor, int j) const {
    const double value = work_[j];
    if (std::abs(value) > 1e-200)
      for (const auto *entry = factor.begin(j); entry != factor.end(j); ++entry)
        work_[entry->row] -= entry->value * value;
  }

  void eliminate(const Columns<double> &matrix, int j, Workspace &column) {
    double size = 0, dropped = 0;
    column.add(j, j, 0);
    for (const auto *entry = matrix.begin(j); entry != matrix.end(j); ++entry) {
      column.add(j, entry->row, entry->value);
      size = std::max(size, std::abs(entry->value));
    }
    // The fill is limited, should the elimination be unstable.
    constexpr std::size_t most_entries = 60;
    const auto keep = [&](int row, std::vector<int> &kept) {
      const bool is_kept =
          std::abs(column.values[row]) > drop_tolerance_ * size && kept.size() < most_entries;
      if (is_kept)
        kept.push_back(row);
      else
        dropped += column.values[row];
      return is_kept;
    };
    kept_above_.clear();
    kept_below_.clear();
    while (!column.above.empty()) {
      const int k = column.above.top();
      column.above.pop();
      if (keep(k, kept_above_))
        for (const auto *entry = lower_.begin(k); entry != lower_.end(k); ++entry)
          column.add(j, entry->row, -entry->value * column.values[k]);
    }
    for (const int row : column.below)
      keep(row, kept_below_);
    column.below.clear();

    // Keeping the column's sum speeds up diffusion, but a pivot that loses much is unstable.
    double pivot = column.values[j];
    if (std::abs(dropped) < 0.05 * pivot)
      pivot += 0.95 * dropped;
    if (!(std::abs(pivot) > drop_tolerance_ * size))
      pivot = size > 0 ? size : 1;
    inverse_pivots_.push_back(1 / pivot);
    for (const auto &[factor, rows] : {std::pair(&upper_, &kept_above_), std::pair(&lower_, &kept_below_)}) {
      for (const int row : *rows)
        factor->entries.push_back({row, static_cast<float>(column.values[row] / pivot)});
      factor->starts.push_back(factor->entries.size());
    }
  }

  double drop_tolerance_;
  std::vector<int> order_;
  mutable std::vector<double> work_;
  Columns<float> lower_, upper_;
  std::vector<double> inverse_pivots_;
  std::vector<int> kept_above_, kept_below_;
};

} // namespace

std::unique_ptr<Inverse> make_incomplete_lu(const ConstrainedMatrix &matrix, bool downwind) {
  const Block block(matrix);
  if (downwind)
    return std::make_unique<IncompleteLu>(block, downwind_order(block), downwind_drop_tolerance);
  return std::make_unique<IncompleteLu>(block, cuthill_mckee_order(block), front_drop_tolerance);
}

Convection convection_in(const ConstrainedMatrix &matrix) {
  // A sample of the rows is enough.
  constexpr int stride = 7;
  const Block block(matrix);
  double one_way = 0, sampled = 0;
  bool is_central = false;
  for (int i = 0; i < block.size(); i += stride) {
    if (matrix.fixed[i])
      continue;
    ++sampled;
    double upwind = 0, positive = 0;
    block.for_each_in_row(i, [&](int j, double value) {
      upwind -= block.is_upwind(i, j, value) ? value : 0;
      positive += j != i && value > 0 ? value : 0;
    });
    if (upwind > 0.5 * matrix.el(i, i)) {
      ++one_way;
      is_central = is_central || positive > 0.1 * matrix.el(i, i);
    }
  }
  const Communicator &comm = matrix.graph.comm;
  if (comm.sum(one_way) <= 0.1 * comm.sum(sampled))
    return Convection::weak;
  return comm.any(is_central) ? Convection::central : Convection::upwinded;
}

} // namespace acute::algebra
