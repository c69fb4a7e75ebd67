// All that a run in time carries from step to step, and so all that a checkpoint holds.
#pragma once

#include <acute/output/report.h>
#include <acute/simulation/data_ranges.h>
#include <acute/simulation/solution.h>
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

/// What a run carries for each species, beside its values.
struct SpeciesRecord {
  bool has_guide = false;
  algebra::Vector guide, guide_before; ///< see step_size.h
  DataRanges ranges;
  output::TimeFacts facts;                      ///< those of the steps themselves are the same in all
  std::optional<discretization::Budget> budget; ///< a checkpoint before format 3 has none
  /// The step with the worst certificate, which a run that resumes with the same data certifies again.
  double worst_step_end = 0, worst_step_size = 0;
  PastVerdict past;
};

struct RunState {
  explicit RunState(std::size_t n_species = 1) : now(n_species), before(n_species), species(n_species) {}

  double time() const { return grid.time(step); }
  bool has_reached(double end) const { return time() >= end * (1 - 1e-12); }

  TimeGrid grid; ///< the equal steps up to the next stop; an adaptive step has one of its own
  std::optional<double> requested_step;
  std::int64_t step = 0; ///< the last one taken
  discretization::TimeStep last_step;
  std::int64_t steps_since_jump = 0;
  double next_size = 0; ///< of an adaptive step; zero if there has been none
  Solution now, before;
  std::vector<SpeciesRecord> species;
  output::SolverFacts solver;
  bool data_have_changed = false; ///< since the checkpoint that this was read from
};

} // namespace acute::simulation
