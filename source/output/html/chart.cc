#include "chart.h"

#include "axis.h"
#include "markup.h"

#include <algorithm>
#include <cmath>

namespace acute::output::html {
namespace {

constexpr double height = 330, left = 72, bottom = height - 44, legend_row = 18;

bool is_drawn(const Chart &chart, const Point &point) {
  return std::isfinite(point[0]) && std::isfinite(point[1]) && (!chart.log_x || point[0] > 0);
}

std::vector<double> coordinates(const Chart &chart, int k) {
  std::vector<double> values;
  for (const Curve &curve : chart.curves)
    for (const Point &point : curve.points)
      if (is_drawn(chart, point))
        values.push_back(point[k]);
  for (const Bar &bar : chart.bars)
    values.insert(values.end(), {k == 0 ? bar.left : 0, k == 0 ? bar.right : bar.height});
  return values;
}

/// An axis around the values. What differs only by rounding is drawn as constant.
Axis fitted(const std::vector<double> &values, bool logarithmic, double start, double end, double margin) {
  double lower = HUGE_VAL, upper = -HUGE_VAL;
  for (const double value : values)
    if (!logarithmic || value > 0) {
      lower = std::min(lower, logarithmic ? std::log10(value) : value);
      upper = std::max(upper, logarithmic ? std::log10(value) : value);
    }
  if (lower > upper)
    lower = upper = 0;
  const double size = std::max(std::abs(lower), std::abs(upper));
  const double pad = upper - lower > 1e-9 * size ? margin * (upper - lower)
                     : logarithmic || size == 0  ? 1
                                                 : size / 10;
  if (logarithmic)
    return {std::pow(10, std::max(lower - pad, -307.0)), std::pow(10, std::min(upper + pad, 308.0)), start,
            end, true};
  return {lower - pad, upper + pad, start, end};
}

std::string marker(const Curve &curve, double x, double y) {
  if (curve.style == Curve::Style::circles)
    return fill(R"(<circle cx="{}" cy="{}" r="3.2" fill="{}"/>)", {x, y, curve.colour});
  if (curve.style == Curve::Style::squares)
    return fill(R"(<path d="M{} {}h9v9h-9z" fill="none" stroke="{}" stroke-width="1.5"/>)",
                {x - 4.5, y - 4.5, curve.colour});
  return "";
}

std::string stroke(const Curve &curve, const std::string &path) {
  return fill(R"(<path d="{}" fill="none" stroke="{}" stroke-linejoin="round" {}/>)",
              {path, curve.colour,
               curve.style == Curve::Style::dashed ? R"(stroke-dasharray="5 4")" : R"(stroke-width="1.8")"});
}

/// With the height of its last row.
std::pair<std::string, double> legend(const Chart &chart, double width) {
  std::string html;
  double x = left, y = 12;
  for (const Curve &curve : chart.curves)
    if (!curve.name.empty()) {
      const double length = 42 + 6.4 * static_cast<double>(curve.name.size());
      if (x > left && x + length > width + 15) {
        x = left;
        y += legend_row;
      }
      html += stroke(curve, fill("M{} {}h22", {x, y}));
      html += marker(curve, x + 11, y);
      html += svg_label(x + 27, y + 4, "start", curve.name);
      x += length;
    }
  return {html, y};
}

std::string tints(const Chart &chart, const Axis &x, const Axis &y) {
  const auto band = [&](double from, double to, const char *colour) {
    return fill(R"(<path d="M{} {}H{}V{}H{}z" fill="{}"/>)", {x.start, from, x.end, to, x.start, colour});
  };
  return (y.contains(chart.lower_bound) ? band(y.start, y.position(chart.lower_bound), "#fbdfcb") : "") +
         (y.contains(chart.upper_bound) ? band(y.position(chart.upper_bound), y.end, "#fdefbe") : "");
}

std::string marks(const Chart &chart, const Axis &x, const Axis &y) {
  const auto level = [&](double value) {
    return y.logarithmic && value <= 0 ? bottom - 8 : y.position(value);
  };
  std::string html;
  for (const Bar &bar : chart.bars)
    if (bar.height > 0)
      html += fill(R"(<path d="M{} {}V{}H{}V{}z" fill="{}" stroke="#46515e" stroke-width=".5"/>)",
                   {x.position(bar.left), level(0), std::min(level(bar.height), level(0) - 2),
                    x.position(bar.right), level(0), bar.colour});
  for (const Curve &curve : chart.curves) {
    std::string path, markers;
    for (const Point &point : curve.points)
      if (is_drawn(chart, point)) {
        path += fill(path.empty() ? "M{} {}" : "L{} {}", {x.position(point[0]), level(point[1])});
        markers += marker(curve, x.position(point[0]), level(point[1]));
      }
    html.append(stroke(curve, path)).append(markers);
  }
  return html;
}

} // namespace

std::string draw(const Chart &chart) {
  const double width = chart.wide ? 1040 : 500;
  const auto [names, last_row] = legend(chart, width);
  const double top = last_row + legend_row;
  Axis x =
      fitted(coordinates(chart, 0), chart.log_x, left, width - 20, chart.categories.empty() ? 0.03 : 0.1);
  const std::size_t stride = (chart.categories.size() + 5) / 6;
  for (std::size_t k = 0; k < chart.categories.size(); k += stride)
    if (x.contains(static_cast<double>(k)))
      x.ticks.emplace_back(k, chart.categories[k]);
  if (chart.categories.empty())
    x.with_ticks(70);

  const std::vector<double> heights = coordinates(chart, 1);
  const bool has_floor =
      chart.log_y && std::any_of(heights.begin(), heights.end(), [](double h) { return h <= 0; });
  Axis y = fitted(heights, chart.log_y, has_floor ? bottom - 30 : bottom, top, 0.06);
  if (!chart.bars.empty())
    y.lower = 0;
  y.with_ticks(42);

  // The frame reaches down past the floor.
  Axis frame{bottom, top, bottom, top};
  for (const auto &[value, label] : y.ticks)
    frame.ticks.emplace_back(y.position(value), label);
  if (has_floor)
    frame.ticks.emplace_back(bottom - 8, "0");
  return svg(width, height, chart.y_label + " against " + chart.x_label,
             tints(chart, x, y) + draw_axes(x, frame, true) + marks(chart, x, y) + names +
                 svg_label((x.start + x.end) / 2, height - 6, "middle", chart.x_label) +
                 fill(R"svg(<g transform="rotate(-90)">{}</g>)svg",
                      {svg_label(-(top + bottom) / 2, 12, "middle", chart.y_label)}));
}

} // namespace acute::output::html
