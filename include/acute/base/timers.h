// The wall time of each phase of a run, on this rank.
#pragma once

#include <memory>

namespace acute {

enum class Phase { mesh, assembly, certificate, solve, adaptation, output, other };

/// deal.II's TimerOutput with exactly one section open at any time, so that the phases add up to the run.
class Timers {
public:
  Timers();
  ~Timers();

  /// Charges the time of its life to a phase, less that of any Scope made meanwhile.
  class Scope {
  public:
    Scope(Timers &timers, Phase phase) : timers_(timers), interrupted_(timers.change_to(phase)) {}
    Scope(const Scope &) = delete;
    Scope &operator=(const Scope &) = delete;
    ~Scope() { timers_.change_to(interrupted_); }

  private:
    Timers &timers_;
    Phase interrupted_;
  };

  struct Seconds {
    double mesh = 0, assembly = 0, certificate = 0, solve = 0, adaptation = 0, output = 0, total = 0;
  };
  Seconds elapsed();

private:
  /// Returns the phase that ends.
  Phase change_to(Phase phase);

  struct Sections;
  std::unique_ptr<Sections> sections_;
  Phase running_ = Phase::other;
};

} // namespace acute
