// The time and memory that a run takes.
#pragma once

#include <cstdint>

namespace acute {

struct Seconds {
  double mesh = 0, assembly = 0, certificate = 0, solve = 0, adaptation = 0, output = 0, total = 0;
};

/// Charges the wall time of its life to one phase, less that of any timer made meanwhile.
class PhaseTimer {
public:
  explicit PhaseTimer(double Seconds::*phase);
  PhaseTimer(const PhaseTimer &) = delete;
  PhaseTimer &operator=(const PhaseTimer &) = delete;
  ~PhaseTimer();

private:
  double Seconds::*interrupted_;
};

/// The phases since the program began, or since restart_clock().
Seconds elapsed();
void restart_clock();

/// This process's largest resident size so far.
double peak_memory_mb();

/// std::bad_alloc unless this much can be allocated: for a library that would abort.
void require_memory(std::size_t bytes);

/// The memory of this node, in bytes.
std::uint64_t installed_memory();

} // namespace acute
