#include "image.h"

#include <deal.II/base/utilities.h>

#include <zlib.h>

#include <new>

namespace acute::output::html {
namespace {

const Bytef *bytes_of(const std::string &text) {
  return reinterpret_cast<const Bytef *>(text.data());
}

std::string big_endian(std::uint64_t value) {
  return {static_cast<char>(value >> 24), static_cast<char>(value >> 16), static_cast<char>(value >> 8),
          static_cast<char>(value)};
}

std::string chunk(const char *type, const std::string &data) {
  const std::string body = type + data;
  return big_endian(data.size()) + body + big_endian(crc32(0, bytes_of(body), body.size()));
}

std::string deflated(const std::string &data) {
  uLongf size = compressBound(data.size());
  std::string packed(size, '\0');
  if (compress2(reinterpret_cast<Bytef *>(packed.data()), &size, bytes_of(data), data.size(), Z_BEST_SPEED) !=
      Z_OK)
    throw std::bad_alloc();
  packed.resize(size);
  return packed;
}

std::string png(const Image &image) {
  std::string palette, rows;
  for (const Colour &colour : image.palette)
    palette.append(colour.begin(), colour.end());
  // Each row starts with its filter: none.
  rows.reserve(image.pixels.size() + image.height);
  for (int y = 0; y < image.height; ++y)
    rows.append(1, '\0').append(image.pixels, static_cast<std::size_t>(y) * image.width, image.width);
  const std::string eight_bit_palette{8, 3, 0, 0, 0};
  return "\x89PNG\r\n\x1a\n" +
         chunk("IHDR", big_endian(image.width) + big_endian(image.height) + eight_bit_palette) +
         chunk("PLTE", palette) + chunk("tRNS", std::string(1, '\0')) + chunk("IDAT", deflated(rows)) +
         chunk("IEND", "");
}

} // namespace

void merge_on_root(Image &image, const Communicator &comm) {
  // A binary tree: in each round, half of the remaining ranks hand their picture over.
  for (int distance = 1; distance < comm.size(); distance *= 2) {
    if (comm.rank() % (2 * distance) != 0)
      return comm.send(image.pixels, comm.rank() - distance);
    if (comm.rank() + distance < comm.size()) {
      const std::string other = comm.receive(comm.rank() + distance);
      std::transform(bytes_of(other), bytes_of(other) + other.size(), image.row(0), image.row(0),
                     [](std::uint8_t a, std::uint8_t b) { return std::max(a, b); });
    }
  }
}

std::string png_address(const Image &image) {
  const std::string file = png(image);
  return "data:image/png;base64," + dealii::Utilities::encode_base64({file.begin(), file.end()});
}

} // namespace acute::output::html
