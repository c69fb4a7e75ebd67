#include "suspicion.h"

#include <acute/base/mpi.h>

#include <map>

namespace acute::certificate {
namespace {

using algebra::Entries;
using algebra::Vector;
using discretization::Space;

/// Calls add(j, a_ik a_kj / a_kk) for the detours from i through the own vertex k.
template <typename Add>
void for_each_detour(const Space &space, const Entries &matrix, double a_ik, int k, const Add &add) {
  if (space.fixed[k] || a_ik >= 0)
    return;
  const double diagonal = matrix[space.pattern.find(k, k)];
  for (int p = space.pattern.starts[k]; p < space.pattern.starts[k + 1] && diagonal > 0; ++p)
    if (matrix[p] < 0)
      add(space.pattern.columns[p], a_ik / diagonal * matrix[p]);
}

/// Only a vertex's owner has its whole row, so it sends the detours through it to the other ranks' rows.
/// They are filed by own row and global column.
std::map<std::pair<int, std::uint64_t>, double>
detours_through_ghosts(const Space &space, const Entries &matrix, const Vector &positive_rows) {
  struct Detour {
    std::uint64_t row, column;
    double weight;
  };
  const algebra::Layout &layout = space.layout;
  const std::vector<std::uint64_t> counts = mpi::all_gather(std::vector<std::uint64_t>(1, layout.n_owned()));
  std::vector<std::vector<Detour>> outgoing(mpi::size());
  std::uint64_t end = counts[0];
  for (int i = layout.n_owned(), owner = 0; i < layout.n_local(); ++i) {
    while (layout.global(i) >= end)
      end += counts[++owner];
    for (int p = space.pattern.starts[i]; p < space.pattern.starts[i + 1] && positive_rows[i] > 0; ++p)
      if (const int k = space.pattern.columns[p]; k < layout.n_owned())
        for_each_detour(space, matrix, matrix[p], k, [&](int j, double weight) {
          outgoing[owner].push_back({layout.global(i), layout.global(j), weight});
        });
  }
  std::map<std::pair<int, std::uint64_t>, double> sums;
  for (const std::vector<Detour> &part : mpi::exchange(outgoing))
    for (const Detour &detour : part)
      sums[{static_cast<int>(detour.row - layout.global(0)), detour.column}] += detour.weight;
  return sums;
}

} // namespace

Vector suspicion_of_columns(const Space &space, const Entries &matrix, const MatrixProperties &properties) {
  const algebra::Pattern &pattern = space.pattern;
  const auto from_ghosts = detours_through_ghosts(space, matrix, properties.largest_off_diagonals);
  const Vector magnitudes = algebra::row_magnitudes(pattern, matrix, space.n_owned());
  Vector suspicion = space.zero_vector(), detours = suspicion;
  for (int i = 0; i < space.n_owned(); ++i) {
    if (properties.largest_off_diagonals[i] == 0)
      continue;
    const int first = pattern.starts[i], last = pattern.starts[i + 1];
    for (int p = first; p < last; ++p)
      detours[pattern.columns[p]] = 0;
    for (int p = first; p < last; ++p)
      if (const int k = pattern.columns[p]; k != i && k < space.n_owned())
        for_each_detour(space, matrix, matrix[p], k, [&](int j, double weight) { detours[j] += weight; });
    for (int p = first; p < last; ++p) {
      const int j = pattern.columns[p];
      if (j == i || matrix[p] <= 0)
        continue;
      const auto more = from_ghosts.find({i, space.layout.global(j)});
      // The last term stands for longer detours, and ranks entries without a short one by their size.
      const double against =
          detours[j] + (more == from_ghosts.end() ? 0 : more->second) + 1e-5 * magnitudes[i];
      suspicion[j] = std::max(suspicion[j], matrix[p] / against);
    }
  }
  return suspicion;
}

} // namespace acute::certificate
