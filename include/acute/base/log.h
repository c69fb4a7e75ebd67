// The lines that a run shows. They are also kept, for log.txt and the report.
#pragma once

#include <chrono>
#include <iosfwd>
#include <set>
#include <string>
#include <vector>

namespace acute {

class Log {
public:
  /// Without a terminal, as on every rank but the first, the lines are only kept.
  explicit Log(std::ostream *terminal = nullptr) : terminal_(terminal) {}

  void line(const std::string &text);
  /// Shown once however often it is given, and listed in the report.
  void warning(const std::string &text);
  const std::string &transcript() const { return transcript_; }
  const std::vector<std::string> &warnings() const { return warnings_; }

  /// The progress of one loop: a line a second on a terminal, and fewer and fewer in a batch job. Each loop
  /// keeps its own time, so a short inner one stays silent and never crowds out the outer one.
  class Progress {
  public:
    explicit Progress(Log &log) : log_(log) {}
    void show(const std::string &text);

  private:
    Log &log_;
    std::chrono::steady_clock::time_point last_ = std::chrono::steady_clock::now();
  };

private:
  std::ostream *terminal_;
  std::string transcript_;
  std::vector<std::string> warnings_;
  std::set<std::string> known_warnings_;
  std::chrono::steady_clock::time_point start_ = std::chrono::steady_clock::now();
};

} // namespace acute
