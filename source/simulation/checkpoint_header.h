// The line of JSON in a checkpoint.
#pragma once

#include <acute/simulation/checkpoint.h>

namespace acute::simulation {

constexpr int checkpoint_format = 4;

struct CheckpointHeader {
  std::uint64_t cells = 0, vertices = 0;
  Fingerprints fingerprints;
  std::string points;
  RunState state; ///< without its vectors
  output::Series::Mark series;
  std::vector<std::string> species{""}; ///< the names; one that is empty without a Species section
  std::vector<bool> has_amounts{false};
};

/// A state of the series, as it is stored.
std::string state_text(const std::pair<double, std::int64_t> &state);

/// In the latest format. `states` stands in for those of the header's series: their texts, joined by commas.
std::string to_line(CheckpointHeader header, const std::string &states);

/// Nothing if the line is not such a header.
std::optional<CheckpointHeader> header_from(const std::string &line, int format);

} // namespace acute::simulation
