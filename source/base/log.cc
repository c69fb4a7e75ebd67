#include <acute/base/log.h>

#include <acute/base/text.h>

#include <unistd.h>

#include <algorithm>
#include <ostream>

namespace acute {

void Log::line(const std::string &text) {
  const std::string shown = to_utf8(text) + '\n';
  transcript_ += shown;
  if (terminal_)
    *terminal_ << shown << std::flush;
}

void Log::warning(const std::string &text) {
  if (!known_warnings_.insert(text).second)
    return;
  warnings_.push_back(text);
  line("Warning: " + text);
}

void Log::Progress::show(const std::string &text) {
  using Seconds = std::chrono::duration<double>;
  const auto now = std::chrono::steady_clock::now();
  const double pause =
      ::isatty(STDOUT_FILENO) ? 1 : std::clamp(Seconds(now - log_.start_).count() / 10, 1.0, 300.0);
  if (Seconds(now - last_).count() < pause)
    return;
  last_ = now;
  log_.line(text);
}

} // namespace acute
