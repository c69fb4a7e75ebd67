// Evenly spaced lines along a velocity that is given per cell. Each rank puts its cells' velocities on a
// grid of pixels, and the lines are traced on that.
#pragma once

#include "chart.h"
#include "facets.h"

#include <acute/base/communicator.h>

namespace acute::output::html {

struct Stream {
  MeshPart part;
  const Array &velocity;
};

/// Collective. On rank 0, the lines in the view's pixels, each in the direction of the flow. In 3D they
/// follow the part of the velocity that lies in the plane.
std::vector<std::vector<Point>> flow_lines(const Communicator &comm, const Stream &stream, const View &view);

} // namespace acute::output::html
