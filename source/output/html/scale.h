// Colour scales: classes of values, each with one colour, and their legends.
#pragma once

#include <acute/discretization/bounds.h>

#include <string>

namespace acute::output::html {

using Colour = std::array<std::uint8_t, 3>;

/// Such as "#1b6cb0".
std::string css(const Colour &colour);

/// The colour this share of the way from one to the other.
Colour mixed(const Colour &from, const Colour &to, double share);

struct Scale {
  struct Class {
    double upper; ///< it takes the values up to this one that no earlier class takes
    Colour colour;
    std::string label; ///< of the upper end; may be empty
    /// Where cells share a pixel, the higher alarm shows, so that no fault is too small to be seen.
    int alarm = 0;
  };
  std::string quantity, first_label;
  std::vector<Class> classes; ///< ascending, the last without an end; at most 30

  std::size_t class_of(double value) const;
};

/// Blues between round values. What passes a bound by more than `rounding` is orange below, yellow above.
Scale solution_scale(const discretization::Range &range, const discretization::Range &bounds,
                     double rounding);

/// Blues by decades, down to a millionth of the greatest value; orange where u is negative by more than that.
Scale logarithmic_scale(const discretization::Range &range, double rounding);

/// For angles over pi: blue up to the right angle, orange beyond.
Scale angle_scale();

/// For a witness with this least value: blue by decades, orange where it is negative.
Scale witness_scale(double least);

/// One colour, for a mesh alone.
Scale plain_scale();

/// As SVG; nothing for the plain scale.
std::string legend(const Scale &scale);

} // namespace acute::output::html
