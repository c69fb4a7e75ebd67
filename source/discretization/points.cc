#include <acute/discretization/points.h>

#include "screens.h"

#include <acute/base/dimension.h>
#include <acute/base/text.h>
#include <acute/discretization/function_values.h>

#include <deal.II/numerics/rtree.h>

namespace acute::discretization {
namespace {

template <int dim>
std::array<double, dim + 1> weights_in(const Mesh &mesh, Index cell, const problem::Point &point) {
  simplex::Vector<dim> x{};
  std::copy_n(point.location.begin(), dim, x.begin());
  return simplex::barycentric<dim>(mesh.corners<dim>(mesh.cell(cell)), x);
}

template <int dim, typename Corners>
dealii::BoundingBox<dim> box_around(const Corners &corners) {
  std::pair<dealii::Point<dim>, dealii::Point<dim>> ends;
  for (int k = 0; k < dim; ++k) {
    const auto [least, most] = std::minmax_element(corners.begin(), corners.end(),
                                                   [&](const auto &a, const auto &b) { return a[k] < b[k]; });
    const double margin = (dim + 1) * placement_slack * ((*most)[k] - (*least)[k]);
    ends.first[k] = (*least)[k] - margin;
    ends.second[k] = (*most)[k] + margin;
  }
  return dealii::BoundingBox<dim>(ends);
}

/// Among this rank's cells.
struct CellsOfPoint {
  Index holder = no_index;    ///< of those that hold its location, the one with the least id
  std::vector<Index> crossed; ///< by its screen
};

template <int dim>
std::vector<CellsOfPoint> find_cells(const DiscretizationBase &space,
                                     const std::vector<problem::Point> &points) {
  using Entry = std::pair<dealii::BoundingBox<dim>, std::size_t>;
  std::vector<Entry> entries;
  entries.reserve(points.size());
  for (const problem::Point &point : points)
    entries.emplace_back(
        box_around<dim>(std::array{point.location, point.screen_end.value_or(point.location)}),
        entries.size());
  const auto tree = dealii::pack_rtree(entries);

  const Mesh &mesh = space.mesh;
  const std::vector<std::uint32_t> &ids = space.subdomain.cell_ids;
  std::vector<CellsOfPoint> found(points.size());
  for (Index c = 0; c < mesh.n_cells() && !points.empty(); ++c) {
    entries.clear();
    tree.query(boost::geometry::index::intersects(box_around<dim>(mesh.corners<dim>(mesh.cell(c)))),
               std::back_inserter(entries));
    for (const Entry &entry : entries) {
      const problem::Point &point = points[entry.second];
      auto &[holder, crossed] = found[entry.second];
      const auto weights = weights_in<dim>(mesh, c, point);
      if (*std::min_element(weights.begin(), weights.end()) >= -placement_slack &&
          (holder == no_index || ids[c] < ids[holder]))
        holder = c;
      if (point.screen_end && screen_crosses(mesh, point, c))
        crossed.push_back(c);
    }
  }
  return found;
}

template <int dim>
std::vector<PlacedPoint> place(const DiscretizationBase &space, const std::vector<problem::Point> &points) {
  const std::vector<CellsOfPoint> cells = find_cells<dim>(space, points);
  std::vector<const problem::Material *> aquifer;
  std::vector<PlacedPoint> placed(points.size());
  for (std::size_t p = 0; p < points.size(); ++p) {
    placed[p].point = &points[p];
    const Index cell = cells[p].holder;
    const std::uint64_t own_id = cell == no_index ? UINT64_MAX : space.subdomain.cell_ids[cell],
                        id = space.comm.min(own_id);
    if (id == UINT64_MAX)
      points[p].location_setting.fail("the point " + point_text(points[p].location.data(), dim) +
                                          " is outside the mesh",
                                      "Move it inside; \"acute --validate\" shows the mesh's extent");
    if (points[p].screen_end) {
      if (aquifer.empty() && space.problem->aquifer())
        aquifer = space.problem->aquifer()->materials_by_label(space.mesh);
      placed[p].sites = place_screen(space, points[p], cells[p].crossed, aquifer);
    } else if (own_id == id) {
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
