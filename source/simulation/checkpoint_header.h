// The line of JSON in a checkpoint.
#pragma once

#include <acute/simulation/checkpoint.h>

namespace acute::simulation {

constexpr int checkpoint_format = 3;

struct CheckpointHeader {
  std::uint64_t cells = 0, vertices = 0;
  Fingerprints fingerprints;
  std::string points;
  RunState state; ///< without its vectors
  output::Series::Mark series;
};

/// In the latest format.
std::string to_line(CheckpointHeader header);

/// Nothing if the line is not such a header.
std::optional<CheckpointHeader> header_from(const std::string &line, int format);

} // namespace acute::simulation
