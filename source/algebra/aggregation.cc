#include "aggregation.h"

#include <algorithm>
#include <cmath>

namespace acute::algebra {
namespace {

/// Each row's strong couplings within the rank.
class StrongGraph {
public:
  StrongGraph(const LevelMatrix &matrix, double threshold) : crosses_(matrix.n_rows(), false) {
    starts_.reserve(matrix.n_rows() + 1);
    neighbours_.reserve(matrix.n_couplings());
    for (int i = 0; i < matrix.n_rows(); ++i) {
      matrix.for_each_coupling(i, [&](int j, double ratio) {
        if (ratio > 0 || ratio * ratio * std::abs(matrix.diagonal(i)) <
                             threshold * threshold * std::abs(matrix.diagonal(j)))
          return;
        if (j < matrix.n_rows())
          neighbours_.push_back(j);
        else
          crosses_[i] = true;
      });
      starts_.push_back(static_cast<int>(neighbours_.size()));
    }
  }

  const int *begin(int i) const { return neighbours_.data() + starts_[i]; }
  const int *end(int i) const { return begin(i + 1); }
  int degree(int i) const { return starts_[i + 1] - starts_[i]; }

  /// Whether the row has a strong coupling to another rank.
  bool crosses(int i) const { return crosses_[i]; }

private:
  std::vector<int> starts_{0}, neighbours_;
  Mask crosses_;
};

} // namespace

Aggregates aggregate(const LevelMatrix &matrix, double threshold) {
  const StrongGraph graph(matrix, threshold);
  const int n = matrix.n_rows();
  std::vector<int> of_row(n, Aggregates::none), sizes;
  const auto is_free = [&](int i) { return of_row[i] == Aggregates::none; };
  const auto found_at = [&](int root) {
    const int number = static_cast<int>(sizes.size());
    of_row[root] = number;
    sizes.push_back(1);
    for (const int *j = graph.begin(root); j != graph.end(root); ++j)
      if (is_free(*j)) {
        of_row[*j] = number;
        ++sizes.back();
      }
  };

  // Whole neighbourhoods; last those that the rank's border cuts short.
  for (const bool at_border : {false, true})
    for (int i = 0; i < n; ++i)
      if (is_free(i) && graph.crosses(i) == at_border && graph.degree(i) > 0 &&
          std::all_of(graph.begin(i), graph.end(i), is_free))
        found_at(i);

  // The large gaps between them.
  for (int i = 0; i < n; ++i)
    if (is_free(i))
      if (const auto free = std::count_if(graph.begin(i), graph.end(i), is_free);
          free >= 3 && 2 * free > graph.degree(i))
        found_at(i);

  // The rest joins the aggregate that holds most of its neighbours; of two such, the smaller.
  const std::vector<int> founded = of_row;
  for (int i = 0; i < n; ++i) {
    if (!is_free(i))
      continue;
    std::pair<std::ptrdiff_t, int> best{0, 0};
    for (const int *j = graph.begin(i); j != graph.end(i); ++j)
      if (const int number = founded[*j]; number != Aggregates::none) {
        const std::pair claim(
            std::count_if(graph.begin(i), graph.end(i), [&](int k) { return founded[k] == number; }),
            -sizes[number]);
        if (claim > best) {
          best = claim;
          of_row[i] = number;
        }
      }
    if (!is_free(i))
      ++sizes[of_row[i]];
    else if (graph.crosses(i))
      found_at(i);
  }
  return {std::move(of_row), static_cast<int>(sizes.size())};
}

} // namespace acute::algebra
