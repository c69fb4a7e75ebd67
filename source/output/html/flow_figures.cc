#include "figures.h"

#include "map.h"
#include "markup.h"

#include <acute/discretization/flow.h>
#include <acute/discretization/function_values.h>

namespace acute::output::html {
namespace {

std::vector<Mark> point_marks(const DiscretizationBase &space) {
  constexpr std::size_t most = 150;
  std::vector<Mark> marks;
  for (std::size_t p = 0; p < std::min(space.points.size(), most); ++p)
    marks.push_back({Mark::Shape::cross, space.points[p].point->location});
  return marks;
}

std::string on_points(const Subject &subject) {
  return subject.space.points.empty() ? "" : " Crosses mark the points.";
}

} // namespace

std::string plume_figure(const Subject &subject) {
  const Report &report = subject.report;
  if (report.mesh.dimension == 1 || !subject.is_plume())
    return "";
  Window window = whole(report.mesh);
  window.focus = subject.peak();
  const Scale scale = logarithmic_scale(report.solution.range, report.solution.rounding);
  const bool sliced = window.dimension == 3;
  return figure(
      "The plume, on a logarithmic scale",
      draw_map({subject.space.comm, subject.node_mesh(), scale, &subject.u, nullptr, Layer::Lines::contours},
               window, point_marks(subject.space)),
      std::string("Each contour is a tenth of the next.") + (sliced ? " The slices meet at the peak." : "") +
          (scale.classes.front().alarm > 0 ? " Orange is negative." : "") + on_points(subject),
      sliced);
}

std::string flow_figure(const Subject &subject) {
  const Report &report = subject.report;
  if (!report.flow)
    return "";
  const std::vector<double> heads =
      discretization::nodal_values(subject.space, report.flow->field->head).local_values();
  const Range any{-HUGE_VAL, HUGE_VAL};
  if (report.mesh.dimension == 1)
    return figure("The head", draw_profile(subject, heads, "head", any), "The water flows down its slope.",
                  true);
  Window window = whole(report.mesh);
  const bool sliced = window.dimension == 3;
  if (sliced && subject.is_plume())
    window.focus = subject.peak();
  Scale scale = solution_scale(report.flow->head, any, 0);
  scale.quantity = "head";
  const Stream stream{own_part(subject.space), report.flow->field->velocity.front()};
  return figure(
      "The head, with flow lines",
      draw_map({subject.space.comm, subject.node_mesh(), scale, &heads, nullptr, Layer::Lines::contours},
               window, point_marks(subject.space), &stream),
      std::string("The lines with arrows follow the flow") + (sliced ? " within each slice" : "") +
          "; their spacing does not show its speed." + on_points(subject),
      sliced);
}

} // namespace acute::output::html
