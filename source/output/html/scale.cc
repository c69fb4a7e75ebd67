#include "scale.h"

#include "axis.h"
#include "markup.h"

#include <cstdio>

namespace acute::output::html {
namespace {

using discretization::Range;

constexpr Colour deep_orange{200, 72, 10}, pale_orange{250, 190, 145}, deep_yellow{240, 175, 0},
    pale_yellow{253, 232, 150};

/// A violation below this share of the worst is drawn pale.
constexpr double slight = 0.01;

/// From light to dark, so that it reads without colour too.
Colour blue(double share) {
  constexpr std::array<Colour, 5> stops{
      {{236, 244, 250}, {172, 212, 232}, {96, 165, 210}, {40, 110, 178}, {16, 56, 116}}};
  const double place = share * (stops.size() - 1);
  const std::size_t k = std::min(static_cast<std::size_t>(place), stops.size() - 2);
  return mixed(stops[k], stops[k + 1], place - static_cast<double>(k));
}

/// The contours' levels, strictly inside the range.
std::vector<double> levels(const Range &range) {
  const double width = range.upper - range.lower;
  std::vector<double> inner;
  if (width > 1e-9 * std::max(std::abs(range.lower), std::abs(range.upper)))
    for (const double level : round_values(range.lower, range.upper, 10))
      if (level > range.lower + width / 100 && level < range.upper - width / 100)
        inner.push_back(level);
  return inner;
}

} // namespace

std::string css(const Colour &colour) {
  std::array<char, 8> digits{};
  std::snprintf(digits.data(), digits.size(), "#%02x%02x%02x", colour[0], colour[1], colour[2]);
  return digits.data();
}

Colour mixed(const Colour &from, const Colour &to, double share) {
  Colour result{};
  for (int k = 0; k < 3; ++k)
    result[k] = static_cast<std::uint8_t>(std::lround(from[k] + share * (to[k] - from[k])));
  return result;
}

std::size_t Scale::class_of(double value) const {
  std::size_t k = 0;
  while (value > classes[k].upper)
    ++k;
  return k;
}

Scale solution_scale(const Range &range, const Range &bounds, double rounding) {
  const double undershoot = bounds.lower - range.lower, overshoot = range.upper - bounds.upper;
  const auto within = [&](double value) { return std::min(std::max(value, bounds.lower), bounds.upper); };
  const Range shown{within(range.lower), within(range.upper)};
  const double width = shown.upper - shown.lower;
  const auto end_label = [&](double value) { return number(std::abs(value) < 1e-9 * width ? 0 : value); };

  Scale scale{"u", end_label(shown.lower), {}};
  if (undershoot > rounding) {
    scale.classes = {{bounds.lower - std::max(rounding, slight * undershoot), deep_orange, "", 4},
                     {bounds.lower - rounding, pale_orange, scale.first_label, 2}};
    scale.first_label = number(range.lower, 3);
  }
  const std::vector<double> inner = levels(shown);
  const std::vector<std::string> labels = distinct_labels(inner);
  // A plateau often lies exactly at a round value, where rounding errors would speckle it.
  for (std::size_t k = 0; k < inner.size(); ++k)
    scale.classes.push_back({inner[k] + 1e-6 * width, blue(1.0 * k / inner.size()), labels[k]});
  scale.classes.push_back({HUGE_VAL, blue(inner.empty() ? 0.2 : 1), end_label(shown.upper)});
  if (overshoot > rounding) {
    scale.classes.back().upper = bounds.upper + rounding;
    scale.classes.push_back({bounds.upper + std::max(rounding, slight * overshoot), pale_yellow, "", 1});
    scale.classes.push_back({HUGE_VAL, deep_yellow, "+" + number(overshoot, 2), 3});
  }
  return scale;
}

Scale logarithmic_scale(const Range &range, double rounding) {
  constexpr int decades = 6;
  // A peak a hair above a power of ten opens no class of its own.
  const double first = std::pow(10.0, std::ceil(std::log10(range.upper) - 0.05) - decades);
  Scale scale{"u", "0", {}};
  if (const double faint = std::max(first, rounding); range.lower < -faint)
    scale = {"u", number(range.lower, 2), {{-faint, pale_orange, "0", 1}}};
  for (int k = 0; k < decades; ++k) {
    const double upper = first * std::pow(10.0, k);
    scale.classes.push_back({upper * (1 + 1e-6), blue(1.0 * k / decades), number(upper, 3)});
  }
  scale.classes.push_back({HUGE_VAL, blue(1), number(range.upper, 3)});
  return scale;
}

Scale angle_scale() {
  constexpr double rounding = 1e-9;
  return {"largest angle of the cell, as the diffusion sees it",
          "π/3",
          {{0.4 + rounding, blue(0.65), "0.4π"},
           {0.45 + rounding, blue(0.42), "0.45π"},
           {0.5 + rounding, blue(0.2), "π/2"},
           {0.6 + rounding, {253, 222, 180}, "0.6π", 1},
           {0.7 + rounding, {251, 184, 110}, "0.7π", 2},
           {0.8 + rounding, {240, 142, 56}, "0.8π", 3},
           {0.9 + rounding, {214, 100, 22}, "0.9π", 4},
           {HUGE_VAL, {172, 66, 10}, "π", 5}}};
}

Scale witness_scale(double least) {
  // Far from its cause a witness dies away to the solver's error, whose sign means nothing.
  const double faint = std::max(1e-4 * -least, std::min(1e-10, -least / 20));
  Scale scale{"witness", number(least, 3), {{least / 10, deep_orange, "", 2}, {-faint, pale_orange, "0", 1}}};
  constexpr int decades = 6;
  for (int k = 0; k < decades; ++k) {
    const double upper = std::pow(10.0, k - decades);
    scale.classes.push_back({upper, blue(1.0 * k / decades), number(upper, 1)});
  }
  scale.classes.push_back({HUGE_VAL, blue(1), "1"});
  return scale;
}

Scale plain_scale() {
  return {"the mesh", "", {{HUGE_VAL, blue(0), ""}}};
}

std::string legend(const Scale &scale) {
  if (scale.first_label.empty())
    return "";
  constexpr double left = 44, width = 412, letter = 6.6;
  const double step = width / static_cast<double>(scale.classes.size());
  const auto half = [&](const std::string &label) { return letter / 2 * static_cast<double>(label.size()); };
  std::string html = svg_label(left + width / 2, 54, "middle", scale.quantity);
  html += svg_label(left, 36, "middle", scale.first_label);
  double x = left, free_from = left + half(scale.first_label);
  const double free_until = left + width - half(scale.classes.back().label);
  for (const Scale::Class &entry : scale.classes) {
    html += fill(R"(<path d="M{} 6h{}v14H{}z" fill="{}" stroke="#46515e" stroke-width=".5"/>)",
                 {x, step, x, css(entry.colour)});
    x += step;
    const bool fits = x - half(entry.label) > free_from + 4 && x + half(entry.label) < free_until - 4;
    if (!entry.label.empty() && (fits || &entry == &scale.classes.back())) {
      html += fill(R"(<path d="M{} 20v4" stroke="#46515e" stroke-width=".5"/>{})",
                   {x, svg_label(x, 36, "middle", entry.label)});
      free_from = x + half(entry.label);
    }
  }
  return svg(2 * left + width, 60, "Colour scale of " + scale.quantity, html, "legend");
}

} // namespace acute::output::html
