// The verdict on a species in time: that of its worst step. Every call but the getters is collective.
#pragma once

#include <acute/simulation/run_state.h>
#include <acute/simulation/stepper.h>

#include <deque>

namespace acute::simulation {

class RunVerdict {
public:
  /// It keeps the state's part of the verdict up to date. A state that has been resumed with the same data
  /// has its worst step certified again, unless that depends on the solution. The state must outlive this.
  RunVerdict(const Settings &settings, const DiscretizationBase &space, RunState &run, std::size_t species);

  /// Takes in the step that has been prepared, unless its certificate is that of the one before.
  void judge(Stepper &stepper);

  certificate::Verdict verdict() const { return state_.past.verdict; }
  /// For the end of a message. Empty if the steps are stable.
  std::string on_instability() const;
  /// After the last step.
  certificate::Certificate take_certificate() { return std::move(worst_.value()); }

private:
  double theta_;
  SpeciesRecord &state_;
  std::optional<certificate::Certificate> worst_;
};

/// That of the first species whose steps are unstable.
std::string on_instability(const std::deque<RunVerdict> &verdicts);

} // namespace acute::simulation
