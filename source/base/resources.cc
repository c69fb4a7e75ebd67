#include <acute/base/resources.h>

#include <sys/resource.h>
#include <unistd.h>

#include <chrono>
#include <utility>

namespace acute {
namespace {

using Clock = std::chrono::steady_clock;

Seconds charged;
double Seconds::*running = nullptr;
Clock::time_point last_charge = Clock::now();

void charge() {
  const Clock::time_point now = Clock::now();
  const double passed = std::chrono::duration<double>(now - std::exchange(last_charge, now)).count();
  charged.total += passed;
  if (running)
    charged.*running += passed;
}

} // namespace

PhaseTimer::PhaseTimer(double Seconds::*phase) : interrupted_(running) {
  charge();
  running = phase;
}

PhaseTimer::~PhaseTimer() {
  charge();
  running = interrupted_;
}

Seconds elapsed() {
  charge();
  return charged;
}

void restart_clock() {
  charge();
  charged = {};
}

double peak_memory_mb() {
  rusage usage{};
  ::getrusage(RUSAGE_SELF, &usage);
  return static_cast<double>(usage.ru_maxrss) / 1024;
}

void require_memory(std::size_t bytes) {
  ::operator delete(::operator new(bytes));
}

std::uint64_t installed_memory() {
  return static_cast<std::uint64_t>(::sysconf(_SC_PHYS_PAGES)) * ::sysconf(_SC_PAGESIZE);
}

} // namespace acute
