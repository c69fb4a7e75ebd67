#include <acute/output/study.h>

#include <acute/base/text.h>
#include <acute/output/csv.h>
#include <acute/output/report_json.h>

#include <nlohmann/json.hpp>

#include <map>
#include <set>

namespace acute::output {
namespace {

using Json = nlohmann::ordered_json;
using Cells = std::vector<std::pair<std::string, std::string>>;

/// The scalars of a tree by their dotted keys. Lists are left out, and null is an empty cell.
void flatten(const Json &tree, const std::string &key, Cells &cells) {
  if (tree.is_object())
    for (const auto &item : tree.items())
      flatten(item.value(), (key.empty() ? "" : key + ".") + item.key(), cells);
  else if (tree.is_string())
    cells.emplace_back(key, csv_text(tree.get<std::string>()));
  else if (!tree.is_array())
    cells.emplace_back(key, tree.is_null() || tree.dump() == "null" ? "" : tree.dump());
}

/// A report in which no part is null.
Report full_report() {
  Report report;
  report.certificate.witness = certificate::Witness();
  report.errors = discretization::Errors();
  report.estimate = Estimate();
  report.time = TimeFacts();
  report.adaptation = AdaptationFacts();
  report.adaptation->history.resize(1);
  return report;
}

/// A negative number starts like a formula, but must stay a number.
std::string value_cell(const std::string &value) {
  char *end = nullptr;
  std::strtod(value.c_str(), &end);
  return *end == '\0' && value.find_first_not_of("+-.0123456789eE") == std::string::npos ? value
                                                                                         : csv_text(value);
}

Cells cells_of(const Study &study, std::size_t k) {
  const StudyRun &run = study.runs[k];
  const auto order = [&](auto norm) {
    const std::optional<double> slope = study.order(k, norm);
    return slope ? exact_text(*slope) : "";
  };
  Cells cells{{"value", value_cell(run.value)},
              {"exit_code", std::to_string(static_cast<int>(run.code))},
              {"h", run.report ? exact_text(run.report->mesh.largest_cell_size) : ""},
              {"errors.l2_order", order(&discretization::Errors::l2)},
              {"errors.h1_order", order(&discretization::Errors::h1)},
              {"folder", run.folder},
              {"message", csv_text(run.message)}};
  if (run.report)
    flatten(report_tree(*run.report), "", cells);
  return cells;
}

} // namespace

std::string study_csv(const Study &study) {
  std::vector<std::string> keys;
  std::set<std::string> known;
  const auto add_columns = [&](const Cells &cells) {
    for (const auto &[key, cell] : cells)
      if (!cell.empty() && known.insert(key).second)
        keys.push_back(key);
  };
  Cells fixed = cells_of({"", {{"", {}, "", false, ExitCode::finished, full_report(), ""}}}, 0);
  for (auto &column : fixed)
    column.second = "any";
  add_columns(fixed);
  std::vector<std::map<std::string, std::string>> rows;
  for (std::size_t k = 0; k < study.runs.size(); ++k) {
    const Cells cells = cells_of(study, k);
    add_columns(cells);
    rows.emplace_back(cells.begin(), cells.end());
  }

  std::vector<std::string> line(keys.size());
  std::transform(keys.begin(), keys.end(), line.begin(), csv_text);
  std::string text = join(line, ",") + "\n";
  for (auto &row : rows) {
    std::transform(keys.begin(), keys.end(), line.begin(), [&](const std::string &key) { return row[key]; });
    text.append(join(line, ",")).append("\n");
  }
  return text;
}

} // namespace acute::output
