#include <acute/output/adaptation_facts.h>

#include <acute/base/text.h>

namespace acute::output {
namespace {

using CycleRow = std::array<std::string, 10>;

void log_row(Log &log, const CycleRow &row) {
  constexpr std::array<std::size_t, 10> widths = {7, 11, 11, 11, 13, 13, 12, 12, 12, 10};
  std::string line;
  for (std::size_t k = 0; k < row.size(); ++k)
    line += std::string(std::max(widths[k], row[k].size() + 1) - row[k].size(), ' ') + row[k];
  log.line(line.substr(0, line.find_last_not_of(' ') + 1));
}

std::string change(std::uint64_t before, std::uint64_t after) {
  return "from " + count_text(before) + " to " + count_text(after);
}

} // namespace

std::uint64_t AdaptationFacts::flips() const {
  std::uint64_t sum = 0;
  for (const CycleFacts &cycle : history)
    sum += cycle.flips;
  return sum;
}

void log_cycle(Log &log, const AdaptationFacts &facts) {
  if (facts.cycles() == 0) {
    log.line("Adaptation: " + facts.method +
             (facts.metric.empty() ? "" : " with the metric " + facts.metric));
    log_row(log, {"cycle", "cells", "flips", "largest h", "positive: D", "all terms", "min u", "max u",
                  "verdict", facts.method == "auto" || facts.target_error > 0 ? "estimate" : ""});
  }
  const CycleFacts &cycle = facts.history.back();
  const auto &solution = cycle.solution;
  log_row(log, {facts.cycles() == 0 ? "before" : std::to_string(facts.cycles()), count_text(cycle.cells),
                count_text(cycle.flips), rounded_text(cycle.largest_cell_size, 3),
                count_text(cycle.positive_diffusion_entries), count_text(cycle.positive_off_diagonals),
                solution ? rounded_text(solution->range.lower, 4) : "-",
                solution ? rounded_text(solution->range.upper, 4) : "-",
                solution ? name_of(solution->verdict) : "-",
                cycle.relative_l2 ? percent_text(*cycle.relative_l2) : ""});
}

std::string adaptation_sentence(const AdaptationFacts &facts) {
  if (facts.kept == 0)
    return facts.method == "none" ? "The mesh is unchanged."
                                  : "The mesh is unchanged: " + facts.method + " gave no better one.";
  const CycleFacts &before = facts.history.front(), &after = facts.history[facts.kept];
  if (after.relative_l2)
    return (facts.metric.empty() ? counted(after.flips, "flip")
                                 : "Remeshing, to " + counted(after.cells, "cell") + ",") +
           " took the estimated error " +
           (before.relative_l2 ? "from " + percent_text(*before.relative_l2) + " " : "") + "to " +
           percent_text(*after.relative_l2) + ". The new mesh is mesh.msh.";
  std::string text = facts.metric.empty() ? counted(after.flips, "flip")
                                          : "Remeshing (cycle " + std::to_string(facts.kept) + " of " +
                                                std::to_string(facts.cycles()) + " was kept, with " +
                                                counted(after.cells, "cell") + ")";
  text += " took the diffusion entries of the wrong sign " +
          change(before.positive_diffusion_entries, after.positive_diffusion_entries);
  if (before.solution && after.solution && before.solution->violation.worst() > before.solution->rounding)
    text += ", and the violation of the bounds from " + rounded_text(before.solution->violation.worst(), 3) +
            " to " + rounded_text(after.solution->violation.worst(), 3);
  return text + ". The new mesh is mesh.msh.";
}

} // namespace acute::output
