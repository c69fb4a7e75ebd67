// The state of a run in time, in one file that any number of ranks can read. Format 4:
//   the line "Acute checkpoint, format 4";
//   one line of JSON: the RunState, and the fingerprints of the mesh and the data;
//   for each species, per DoF in the canonical order, u and the state before it, as little-endian Float64;
//     then the same for its guide of adaptive steps, and for its amounts, if it has them;
//   the CRC-32 of all that, in 4 little-endian bytes.
// Format 3 has one species, without amounts. Format 2 also lacks the budget and the state of adaptive steps.
// Format 1 also lacks the verdict so far, and of the data it has one fingerprint, of the formulas.
#pragma once

#include <acute/output/series.h>
#include <acute/simulation/fingerprints.h>
#include <acute/simulation/run_state.h>

namespace acute::simulation {

/// Every call is collective.
class Checkpoint {
public:
  static constexpr const char *file_name = "checkpoint.acute";

  Checkpoint(output::OutputDirectory &directory, const Parameters &parameters,
             const DiscretizationBase &space);

  /// The earlier checkpoint stays until this one is whole and on the disk. All calls are for one series.
  void write(const RunState &state, const output::Series::Mark &series);

  /// Nothing if there is no checkpoint. InputError for a damaged one, or one of another mesh.
  std::optional<std::pair<RunState, output::Series::Mark>> read();

private:
  void identify_run();
  void compare_data(const Fingerprints &stored, int stored_format, RunState &state) const;
  std::uint64_t first_of_range(int rank) const;
  std::string read_header(int &stored_format) const;
  /// This rank's range of a pair of states.
  std::string range_in_bytes(const algebra::Vector &now, const algebra::Vector &before) const;
  /// The next pair of states. Only rank 0 has the file.
  void read_values(std::istream &file, algebra::Vector &now, algebra::Vector &before) const;
  [[noreturn]] void refuse(const std::string &cause) const;

  output::OutputDirectory &directory_;
  const DiscretizationBase &space_;
  const Parameters &parameters_;
  Path path_;
  Fingerprints fingerprints_;
  std::vector<std::uint64_t> numbers_;
  /// Each checkpoint lists all states so far. Keeping their text spares formatting them again and again.
  std::string states_text_;
  std::size_t n_states_in_text_ = 0;
};

} // namespace acute::simulation
