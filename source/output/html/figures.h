// The pictures of one run. Every function is collective, gives nothing where it does not apply, and
// its result is whole on rank 0.
#pragma once

#include "subject.h"

namespace acute::output::html {

/// The solution with its contours and where it leaves its bounds.
std::string solution_figure(const Subject &subject);

/// The mesh by its angles in the metric D^-1.
std::string angle_figure(const Subject &subject);

/// Where the estimated error lies.
std::string estimate_figure(const Subject &subject);

/// The witness, close-ups where the cells are small, and the histogram of the angles.
std::string evidence_figures(const Subject &subject);

/// The mesh and the solution before and after.
std::string adaptation_figures(const Subject &subject);

/// The solution on a logarithmic scale, in 3D through its peak.
std::string plume_figure(const Subject &subject);

/// The head with flow lines.
std::string flow_figure(const Subject &subject);

/// Over time: the values at the points, the budget, the range and the integral.
std::string time_figures(const Report &report);

} // namespace acute::output::html
