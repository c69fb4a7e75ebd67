// Anderson's acceleration of a fixed-point iteration x = G(x): the next iterate is the combination of the
// last few G(x) whose G(x) - x is least. deal.II has it only within KINSOL, which wants to run the whole
// iteration.
#pragma once

#include <acute/base/communicator.h>

#include <deque>

namespace acute::algebra {

class Anderson {
public:
  explicit Anderson(const Communicator &comm) : comm_(comm) {}

  /// Collective. From this rank's entries of x and G(x).
  std::vector<double> next(const std::vector<double> &x, std::vector<double> image);

  void forget() {
    images_.clear();
    defects_.clear();
  }

private:
  const Communicator &comm_;
  std::deque<std::vector<double>> images_, defects_;
};

} // namespace acute::algebra
