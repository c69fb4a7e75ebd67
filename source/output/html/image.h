// A picture of palette entries, which all ranks paint together.
#pragma once

#include "scale.h"

#include <acute/base/communicator.h>

namespace acute::output::html {

/// Entry 0 is transparent. The greater entry always wins a pixel, so neither the order of the cells nor
/// their ranks show.
struct Image {
  int width, height;
  std::vector<Colour> palette;
  std::string pixels = std::string(static_cast<std::size_t>(width) * height, '\0'); ///< rows from the top

  std::uint8_t *row(int y) { return reinterpret_cast<std::uint8_t *>(pixels.data()) + y * width; }
};

/// Collective. Leaves the whole picture on rank 0.
void merge_on_root(Image &image, const Communicator &comm);

/// The image as a PNG file within a data: address.
std::string png_address(const Image &image);

} // namespace acute::output::html
