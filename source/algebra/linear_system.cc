#include <acute/algebra/linear_system.h>

namespace acute::algebra {

Vector LinearSystem::residuals(const Vector &load, const Vector &before, const Vector &u) const {
  const bool steady = is_steady();
  Assert(steady || !before.empty(), dealii::ExcMessage("A step in time needs the earlier state."));
  Vector rows = graph.zero_vector();
  add_product_of_differences(left(), 1, u, rows);
  add_product_of_differences(right_, -1, before, rows);
  for (int i = 0, n = graph.n_owned(); i < n; ++i)
    rows[i] += row_sums_[i] * u[i] - load[i] + (steady ? 0 : right_row_sums_[i] * (u[i] - before[i]));
  return rows;
}

} // namespace acute::algebra
