// What every part of a run is handed in place of global state.
#pragma once

#include <acute/base/communicator.h>
#include <acute/base/log.h>
#include <acute/base/timers.h>

namespace acute {

/// The ranks, the log and the timers of one run. A study makes one for each of its runs.
struct Context {
  /// Rank 0 shows the log on the terminal, if there is one.
  explicit Context(const Communicator &ranks, std::ostream *terminal = nullptr)
      : comm(ranks), log(ranks.is_root() ? terminal : nullptr) {}

  const Communicator comm;
  Log log;
  Timers timers;
};

} // namespace acute
