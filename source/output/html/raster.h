// Paints a field on a mesh, pixel by pixel. Each rank paints its own cells, and only pixels are sent.
#pragma once

#include "facets.h"
#include "image.h"

namespace acute::output::html {

struct Layer {
  enum class Lines { contours, edges }; ///< edges fade where the cells are too small to be seen
  const Communicator &comm;
  MeshPart part;
  const Scale &scale;
  const std::vector<double> *vertex_values = nullptr, *cell_values = nullptr; ///< at most one
  Lines lines = Lines::edges;
};

/// Collective. The picture is whole on rank 0.
Image paint(const Layer &layer, const View &view);

} // namespace acute::output::html
