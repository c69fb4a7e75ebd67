#include <acute/simulation/schedule.h>

#include <acute/base/text.h>

#include <set>

namespace acute::simulation {
namespace {

/// Times that differ by less than this share are the same but for rounding, as 3 * 0.1 and 0.3 are.
constexpr double same_time = 1e-12;

/// Of each formula, over the whole run.
constexpr int event_samples = 4096;

/// An Output interval that is this much shorter than the step asks for every step, and not for shorter ones.
constexpr double most_outputs_per_step = 50;

/// A multiple of the interval that misses End time by this share of it was typed with too few digits.
constexpr double typing_error = 1e-4;

} // namespace

Schedule::Schedule(const TimeSettings &settings, const problem::Problem &problem, Log &log)
    : settings_(settings),
      stops_on_multiples_(settings.output_interval > 0 &&
                          (settings.is_adaptive ||
                           most_outputs_per_step * settings.output_interval >= settings.nominal_step())) {
  add({settings.end, settings.end, settings.end, true});
  for (const double time : settings.output_times)
    if (time > settings.end * (1 + same_time))
      log.warning("Time/Output times go past the End time, so the later ones are left out.");
    else
      add({time, time, time, true});
  std::set<std::tuple<const TimeProfile *, bool, bool>> seen;
  for (const auto &[coefficient, sets_water] : problem.data_in_time())
    if (seen.emplace(coefficient->time_profile(), coefficient->is_averaged(), sets_water).second)
      add_events(*coefficient, sets_water, log);
}

void Schedule::add_events(const problem::Coefficient &coefficient, bool sets_water, Log &log) {
  const bool is_sampled = !coefficient.is_averaged();
  std::vector<TimeEvent> jumps;
  double last_turn = -HUGE_VAL;
  for (const TimeEvent &event :
       coefficient.time_profile()->events(0, settings_.end * (1 + same_time), event_samples)) {
    if (event.is_jump) {
      jumps.push_back(event);
    } else if (is_sampled && event.is_turn && settings_.is_adaptive) {
      add({event.time()});
    } else if (is_sampled && event.is_turn && event.is_of_series) {
      if (const double gap = event.after - std::exchange(last_turn, event.after);
          gap > 0 && gap < settings_.nominal_step() / 2)
        log.warning(coefficient.setting().place +
                    " turns more often than the steps can follow. Set Time/Step = "
                    "adaptive, or take shorter steps.");
    }
  }
  const auto are_close = [&](std::size_t k) {
    return k > 0 && k < jumps.size() &&
           jumps[k].after - jumps[k - 1].after < settings_.nominal_step() * (1 - 1e-9) &&
           jumps[k].after > jumps[k - 1].after;
  };
  for (std::size_t k = 0; k < jumps.size(); ++k)
    if (settings_.is_adaptive || sets_water || jumps[k].is_of_series ||
        (is_sampled && (are_close(k) || are_close(k + 1))))
      add({jumps[k].time(), jumps[k].before, jumps[k].after, false, true});
}

/// It joins a stop at the same time, which keeps its own.
void Schedule::add(const Stop &stop) {
  const auto near = listed_.lower_bound(stop.time * (1 - same_time));
  if (near != listed_.end() && near->first <= stop.time * (1 + same_time)) {
    Stop &known = near->second;
    known = {known.time, std::min(known.before, stop.before), std::max(known.after, stop.after),
             known.is_output || stop.is_output, known.is_jump || stop.is_jump};
  } else if (stop.time <= settings_.end && stop.time > 1e-200) {
    listed_.emplace(stop.time, stop);
  }
}

void Schedule::keep_within(const certificate::SafeSteps &window, Log &log) {
  if (!stops_on_multiples_ || !window.exist() || settings_.is_adaptive)
    return;
  const auto is_safe = [&](double from, double to) {
    const double size = settings_.grid(from, to, 0, window).size();
    return size >= window.smallest * (1 - same_time) && size <= window.largest * (1 + same_time);
  };
  const double end = settings_.end, interval = std::min(settings_.output_interval, end);
  if (!is_safe(0, end) ||
      (is_safe(0, interval) && is_safe(interval * (std::ceil(end / interval - typing_error) - 1), end)))
    return;
  stops_on_multiples_ = false;
  log.warning(
      "Steps that end on the multiples of Time/Output interval would not be safe, so each state is that "
      "of the first step after its time. Set Scheme/Mass lumping = true or Scheme/Method = auto.");
}

Stop Schedule::next(double time) const {
  const auto listed = listed_.upper_bound(time * (1 + same_time));
  Stop stop = (listed == listed_.end() ? std::prev(listed) : listed)->second;
  if (!stops_on_multiples_)
    return stop;
  const double interval = settings_.output_interval,
               multiple = interval * (std::floor(time * (1 + 2 * same_time) / interval) + 1);
  const bool is_earlier =
      multiple < stop.time * (1 - same_time) && multiple < settings_.end - typing_error * interval;
  return is_earlier ? Stop{multiple} : stop;
}

Stop Schedule::at(double time) const {
  const auto near = listed_.lower_bound(time * (1 - same_time));
  return near != listed_.end() && near->first <= time * (1 + same_time) ? near->second : Stop{time};
}

bool Schedule::has_output(double from, double to) const {
  const double interval = settings_.output_interval;
  const auto outputs_until = [&](double time) { return std::floor(time * (1 + 2 * same_time) / interval); };
  return at(to).is_output || (interval > 0 && outputs_until(to) > outputs_until(from));
}

} // namespace acute::simulation
