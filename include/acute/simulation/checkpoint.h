// The state of a run in time, in one file that any number of ranks can read. Format 2:
//   the line "Acute checkpoint, format 2";
//   one line of JSON: the RunState, and the fingerprints of the mesh and the data;
//   per DoF, in the canonical order, u and the state before it, as little-endian Float64;
//   the CRC-32 of all that, in 4 little-endian bytes.
// Format 1 lacks the verdict so far, and of the data it has one fingerprint, of the formulas.
#pragma once

#include <acute/output/series.h>
#include <acute/simulation/data_ranges.h>
#include <acute/simulation/fingerprints.h>
#include <acute/simulation/time_settings.h>

namespace acute::simulation {

/// The verdict on the steps so far. A resumed run may have other data, with which it could not find it again.
struct PastVerdict {
  certificate::Verdict verdict = certificate::Verdict::guaranteed;
  bool only_global_bounds = false;
  std::string why_undecided;
  certificate::Witness witness; ///< of a refuted run, without its values

  static PastVerdict of(const certificate::Certificate &certificate);
  /// Where this verdict is the worse, the certificate takes it.
  void impose_on(certificate::Certificate &certificate) const;
};

/// All that a run in time carries from step to step.
struct RunState {
  TimeGrid grid;
  std::optional<double> requested_step;
  std::int64_t step = 0; ///< the last one taken
  algebra::Vector u, before;
  DataRanges ranges;
  output::TimeFacts facts;
  output::SolverFacts solver;
  /// The step with the worst certificate, which a run that resumes with the same data certifies again.
  double worst_step_end = 0, worst_step_size = 0;
  PastVerdict past;
  bool data_have_changed = false; ///< since the checkpoint that this was read from
};

/// Every call is collective.
class Checkpoint {
public:
  static constexpr const char *file_name = "checkpoint.acute";

  Checkpoint(output::OutputDirectory &directory, const Parameters &parameters,
             const DiscretizationBase &space);

  /// The earlier checkpoint stays until this one is whole and on the disk.
  void write(const RunState &state, const output::Series::Mark &series);

  /// Nothing if there is no checkpoint. InputError for a damaged one, or one of another mesh.
  std::optional<std::pair<RunState, output::Series::Mark>> read();

private:
  void identify_run();
  void compare_data(const Fingerprints &stored, int stored_format, RunState &state) const;
  std::uint64_t first_of_range(int rank) const;
  std::string read_header(int &stored_format) const;
  void read_values(RunState &state) const;
  [[noreturn]] void refuse(const std::string &cause) const;

  output::OutputDirectory &directory_;
  const DiscretizationBase &space_;
  const Parameters &parameters_;
  Path path_;
  Fingerprints fingerprints_;
  std::vector<std::uint64_t> numbers_;
};

} // namespace acute::simulation
