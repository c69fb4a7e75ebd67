// The pictures of one run. Every function is collective, gives nothing where it does not apply, and
// its result is whole on rank 0.
#pragma once

#include "facets.h"

#include <acute/output/report.h>

namespace acute::output::html {

struct Subject {
  Subject(const Report &findings, const DiscretizationBase &fem, const algebra::Vector &solution);

  const Report &report;
  const DiscretizationBase &space;
  const std::vector<double> u; ///< at the nodes

  /// The linear cells on which values at the nodes are drawn: at degree 2, the children of each cell.
  MeshPart node_mesh() const;

private:
  Mesh children_;
};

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

/// The range and the integral over time.
std::string time_figures(const Report &report);

} // namespace acute::output::html
