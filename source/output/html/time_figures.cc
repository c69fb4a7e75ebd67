#include "figures.h"

#include "chart.h"
#include "markup.h"
#include "style.h"

#include <acute/base/text.h>

#include <numeric>

namespace acute::output::html {
namespace {

constexpr std::array<const char *, 4> colours{colour::blue, colour::vermilion, colour::amber, colour::grey};
constexpr std::size_t most_curves = 2 * colours.size();

/// Adaptive steps may span decades, of which a linear axis would show the last alone.
bool spans_decades(const TimeFacts &time) {
  const std::vector<Moment> &history = time.history;
  return time.is_adaptive && history.size() > 2 && history[history.size() / 2].time < 0.01 * time.end;
}

Chart over_time(const TimeFacts &time, const std::string &quantity) {
  return {"t", quantity, spans_decades(time)};
}

double magnitude(const std::vector<double> &column) {
  return std::accumulate(column.begin(), column.end(), 0.0,
                         [](double largest, double value) { return std::max(largest, std::abs(value)); });
}

/// Of the columns that have a name, those that grow largest, in their order. Returns a note on the others.
std::string add_curves(const Curves &table, const std::vector<std::string> &names, Chart &chart) {
  std::vector<std::pair<double, std::size_t>> shown;
  for (std::size_t k = 0; k < std::min(names.size(), table.columns.size()); ++k)
    if (!names[k].empty())
      shown.emplace_back(-magnitude(table.columns[k]), k);
  const std::size_t count = shown.size();
  std::sort(shown.begin(), shown.end());
  shown.resize(std::min(count, most_curves));
  std::sort(shown.begin(), shown.end(), [](const auto &a, const auto &b) { return a.second < b.second; });
  for (const auto &[size, k] : shown) {
    const std::size_t n = chart.curves.size();
    Curve curve{names[k],
                colours[n % colours.size()],
                n < colours.size() ? Curve::Style::line : Curve::Style::dashed,
                {}};
    for (std::size_t row = 0; row < table.times.size(); ++row)
      curve.points.push_back({table.times[row], table.columns[k][row]});
    chart.curves.push_back(std::move(curve));
  }
  return count > most_curves
             ? "These are the " + count_text(most_curves) + " largest of " + count_text(count) + ". "
             : "";
}

std::string breakthrough_figure(const Report &report) {
  std::vector<std::string> names;
  names.reserve(report.solution.at_points.size());
  for (const auto &point : report.solution.at_points)
    names.push_back(point.first);
  Chart chart = over_time(*report.time, report.name);
  const std::string note = add_curves(report.time->at_points, names, chart);
  return chart.curves.empty()
             ? ""
             : figure("Breakthrough curves", draw(chart), note + "points.csv has every step.");
}

std::string budget_figure(const Report &report) {
  const Curves &table = report.time->budget;
  const discretization::Budget::Terms terms = budget_terms(report.budget);
  const double negligible = report.budget.negligible();
  std::vector<std::string> names;
  for (std::size_t k = 0; k < std::min(terms.size(), table.columns.size()); ++k) {
    const std::string &name = terms[k].first;
    const bool is_shown = name == "stored" || (name != "relative_defect" && name != "initial" &&
                                               magnitude(table.columns[k]) > negligible);
    names.push_back(is_shown ? name : "");
  }
  Chart chart = over_time(*report.time, "amount");
  chart.wide = report.solution.at_points.empty();
  const std::string note = add_curves(table, names, chart);
  return figure("The budget in time", draw(chart),
                note + "What is stored, and what each term has added so far. budget.csv has every step.",
                chart.wide);
}

} // namespace

std::string time_figures(const Report &report) {
  if (!report.time)
    return "";
  Chart range = over_time(*report.time, report.name),
        integral = over_time(*report.time, "integral of " + report.name);
  range.curves = {{"greatest value", colour::blue, Curve::Style::line, {}},
                  {"least value", colour::vermilion, Curve::Style::line, {}}};
  range.lower_bound = report.solution.bounds.lower;
  range.upper_bound = report.solution.bounds.upper;
  integral.curves = {{"", colour::blue, Curve::Style::line, {}}};
  for (const Moment &moment : report.time->history) {
    range.curves[0].points.push_back({moment.time, moment.max});
    range.curves[1].points.push_back({moment.time, moment.min});
    integral.curves[0].points.push_back({moment.time, moment.integral});
  }
  return breakthrough_figure(report) + budget_figure(report) +
         figure("The range in time", draw(range), "Values on a tinted ground are out of bounds.") +
         figure("The integral in time", draw(integral),
                "Weighted by the capacity. history.csv has every step.");
}

} // namespace acute::output::html
