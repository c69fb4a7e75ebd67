#include <acute/discretization/points.h>

#include "screens.h"

#include <acute/base/dimension.h>
#include <acute/base/text.h>
#include <acute/discretization/function_values.h>

namespace acute::discretization {
namespace {

template <int dim>
std::array<double, dim + 1> weights_in(const Mesh &mesh, Index cell, const problem::Point &point) {
  simplex::Vector<dim> x{};
  std::copy_n(point.location.begin(), dim, x.begin());
  return simplex::barycentric<dim>(mesh.corners<dim>(mesh.cell(cell)), x);
}

/// Per point, the least id of this rank's cells that hold it.
template <int dim>
std::vector<std::uint64_t> holding_cells(const DiscretizationBase &space,
                                         const std::vector<problem::Point> &points) {
  std::vector<std::pair<double, std::size_t>> by_x;
  for (std::size_t p = 0; p < points.size(); ++p)
    by_x.emplace_back(points[p].location[0], p);
  std::sort(by_x.begin(), by_x.end());
  std::vector<std::uint64_t> ids(points.size(), UINT64_MAX);
  for (Index c = 0; c < space.mesh.n_cells() && !points.empty(); ++c) {
    const simplex::Corners<dim> corners = space.mesh.corners<dim>(space.mesh.cell(c));
    const auto [left, right] = std::minmax_element(corners.begin(), corners.end());
    const double margin = (dim + 1) * placement_slack * ((*right)[0] - (*left)[0]);
    for (auto at = std::lower_bound(by_x.begin(), by_x.end(), std::pair((*left)[0] - margin, std::size_t{0}));
         at != by_x.end() && at->first <= (*right)[0] + margin; ++at) {
      const auto weights = weights_in<dim>(space.mesh, c, points[at->second]);
      if (*std::min_element(weights.begin(), weights.end()) >= -placement_slack)
        ids[at->second] = std::min<std::uint64_t>(ids[at->second], space.subdomain.cell_ids[c]);
    }
  }
  return ids;
}

template <int dim>
std::vector<PlacedPoint> place(const DiscretizationBase &space, const std::vector<problem::Point> &points) {
  const std::vector<std::uint64_t> ids = holding_cells<dim>(space, points);
  std::vector<PlacedPoint> placed(points.size());
  for (std::size_t p = 0; p < points.size(); ++p) {
    placed[p].point = &points[p];
    const std::uint64_t id = space.comm.min(ids[p]);
    if (id == UINT64_MAX)
      points[p].location_setting.fail("the point " + point_text(points[p].location.data(), dim) +
                                          " is outside the mesh",
                                      "Move it inside; \"acute --validate\" shows the mesh's extent");
    if (points[p].screen_end) {
      placed[p].sites = place_screen(space, points[p]);
    } else if (ids[p] == id) {
      const std::vector<std::uint32_t> &cell_ids = space.subdomain.cell_ids;
      const auto cell =
          static_cast<Index>(std::find(cell_ids.begin(), cell_ids.end(), id) - cell_ids.begin());
      Barycentric lambda{};
      std::copy_n(weights_in<dim>(space.mesh, cell, points[p]).begin(), dim + 1, lambda.begin());
      placed[p].sites = {site_in(cell, lambda, 1)};
    }
  }
  return placed;
}

} // namespace

std::vector<PlacedPoint> place_points(const DiscretizationBase &space) {
  const problem::Problem &problem = *space.problem;
  return with_dimension(space.mesh.dimension, [&](auto dim) { return place<dim>(space, problem.points); });
}

std::vector<double> values_at_points(const DiscretizationBase &space, const Vector &u) {
  std::vector<double> values(space.points.size(), 0.0);
  for (std::size_t p = 0; p < values.size(); ++p)
    for (const PlacedPoint::Site &site : space.points[p].sites)
      if (space.owns_cell(site.cell))
        values[p] += site.share * value_in_cell(space, u, site.cell, site.position.points[0]);
  if (!values.empty())
    space.comm.sum(values);
  return values;
}

} // namespace acute::discretization
