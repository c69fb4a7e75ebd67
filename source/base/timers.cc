#include <acute/base/timers.h>

#include <deal.II/base/timer.h>

#include <iostream>
#include <utility>

namespace acute {
namespace {

const char *section_name(Phase phase) {
  return std::array{"mesh", "assembly", "certificate", "solve", "adaptation", "output", "other"}.at(
      static_cast<int>(phase));
}

} // namespace

/// It has no communicator: a barrier at each change of phase would hang a run that fails on one rank.
struct Timers::Sections {
  dealii::TimerOutput timer{std::cout, dealii::TimerOutput::never, dealii::TimerOutput::wall_times};
};

Timers::Timers() : sections_(std::make_unique<Sections>()) {
  sections_->timer.enter_subsection(section_name(running_));
}

Timers::~Timers() = default;

Phase Timers::change_to(Phase phase) {
  if (phase != running_) {
    sections_->timer.leave_subsection();
    sections_->timer.enter_subsection(section_name(phase));
  }
  return std::exchange(running_, phase);
}

Timers::Seconds Timers::elapsed() {
  // A section's time counts only once it has been left.
  sections_->timer.leave_subsection();
  sections_->timer.enter_subsection(section_name(running_));
  auto times = sections_->timer.get_summary_data(dealii::TimerOutput::total_wall_time);
  const auto of = [&](Phase phase) { return times[section_name(phase)]; };
  Seconds seconds{of(Phase::mesh),  of(Phase::assembly),   of(Phase::certificate),
                  of(Phase::solve), of(Phase::adaptation), of(Phase::output)};
  for (const auto &section : times)
    seconds.total += section.second;
  return seconds;
}

} // namespace acute
