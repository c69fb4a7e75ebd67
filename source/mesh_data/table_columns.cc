#include "table_columns.h"

#include "numbers.h"

#include <acute/base/text.h>

#include <algorithm>
#include <cctype>
#include <regex>
#include <set>

namespace acute {
namespace {

/// In fewer rows, whole numbers follow one another by chance.
constexpr std::size_t least_rows_to_guess = 3;

/// How the values of a column run.
struct Sequence {
  bool whole = true;
  bool ascending = true;
  bool consecutive = false; ///< each whole number from `least` on is there once, in any order
  double least = HUGE_VAL;

  bool counts_rows() const { return consecutive && ascending && (least == 0 || least == 1); }
};

Sequence sequence_of(const Array &array, std::size_t column) {
  const std::size_t n = array.components, n_rows = array.values.size() / n;
  Sequence sequence;
  for (std::size_t row = 0; row < n_rows; ++row) {
    const double value = array.values[row * n + column];
    if (!whole(value) || value < 0)
      return {false, false};
    sequence.ascending &= row == 0 || value > array.values[(row - 1) * n + column];
    sequence.least = std::min(sequence.least, value);
  }
  std::vector<bool> seen(n_rows, false);
  for (std::size_t row = 0; row < n_rows; ++row)
    if (const auto place = static_cast<std::size_t>(array.values[row * n + column] - sequence.least);
        place < n_rows)
      seen[place] = true;
  sequence.consecutive = std::count(seen.begin(), seen.end(), false) == 0;
  return sequence;
}

/// pandas and R leave the heading of their row labels empty. These follow the rows when a table is sorted, so
/// they cannot tell whether it was sorted into the mesh's order or out of it.
bool heads_row_labels(const TableColumn &column) {
  return !column.headings.empty() &&
         (column.headings.back().empty() || column.headings.back() == "Unnamed: 0");
}

bool heads_ids(const TableColumn &column) {
  static const std::string entity = "(cell|element|elem|node|vertex|point|row|object)",
                           number = "(ids?|index|idx|no|nr|num|number|label|tag)";
  static const std::regex names("(global)?(" + entity + "|(" + entity + "[ _.-]?)?" + number +
                                "\\.?)|i|[cefnv]id");
  constexpr std::size_t longest = 30;
  return !column.headings.empty() && column.headings.back().size() <= longest &&
         std::regex_match(folded(column.headings.back()), names);
}

bool heads_components(const std::vector<TableColumn> &columns) {
  std::vector<std::string_view> header(columns.size());
  for (std::size_t line = 0; line < columns.front().headings.size(); ++line) {
    std::transform(columns.begin(), columns.end(), header.begin(),
                   [&](const TableColumn &column) { return column.headings[line]; });
    if (!component_columns(header).empty())
      return true;
  }
  return false;
}

/// Removes a consecutive column, and puts each row where its id says.
void take_as_ids(TableReading &reading, std::size_t column, const Sequence &ids, bool is_certain) {
  if (!is_certain || !ids.counts_rows())
    reading.warnings.push_back(
        reading.columns[column].title() + " counts the rows from " + exact_text(ids.least) +
        " and is taken as ids, not as values. The rows are taken " +
        (ids.ascending ? "as they stand" : "sorted by id") + ", for the order of the mesh file.");
  Array &array = reading.array;
  const std::size_t n = array.components--;
  std::vector<double> values(array.values.size() / n * (n - 1));
  for (const double *row = array.values.data(); row != array.values.data() + array.values.size(); row += n) {
    double *place = &values[static_cast<std::size_t>(row[column] - ids.least) * (n - 1)];
    std::copy(row + column + 1, row + n, std::copy(row, row + column, place));
  }
  array.values = std::move(values);
  reading.columns.erase(reading.columns.begin() + column);
}

/// True if a column was headed as ids. Once that is found, a heading such as "number" may be one of values.
bool leave_out_headed_ids(TableReading &reading, const std::vector<TableLine> &rows) {
  bool found = false;
  const std::size_t first = reading.columns.front().position;
  for (std::size_t k = 0; k < reading.columns.size() && reading.columns.size() > 1;) {
    const TableColumn &column = reading.columns[k];
    const bool named = heads_ids(column), is_first = column.position == first;
    const bool headed = named || (is_first && heads_row_labels(column));
    const Sequence ids = headed ? sequence_of(reading.array, k) : Sequence{false, false};
    if (ids.consecutive && (ids.ascending || (named && !found))) {
      take_as_ids(reading, k, ids, true);
      found |= named;
    } else if (headed && (is_first || ids.consecutive || (ids.whole && !found))) {
      const double *values = &reading.array.values[k];
      std::size_t row = 1;
      while (row + 1 < rows.size() &&
             values[row * reading.array.components] == values[0] + static_cast<double>(row))
        ++row;
      reading.fault = {rows[std::min(row, rows.size() - 1)].number,
                       column.title() + " numbers the rows, but they do not count up one by one",
                       "Sort the rows into the order of the mesh file, and remove that column"};
      return true;
    } else {
      ++k;
    }
  }
  return found;
}

} // namespace

std::string TableColumn::title() const {
  return "column " + std::to_string(position + 1) +
         (headings.empty() || headings.back().empty() ? "" : " (" + quote(headings.back()) + ")");
}

std::vector<std::size_t> component_columns(const std::vector<std::string_view> &header) {
  static const std::vector<std::vector<std::string>> orders{
      {"x", "y"},
      {"x", "y", "z"},
      {"xx", "yy"},
      {"xx", "yy", "zz"},
      {"xx", "xy", "yx", "yy"},
      {"xx", "yy", "zz", "xy", "yz", "xz"},
      {"xx", "yy", "zz", "xy", "yz", "zx"},
      {"xx", "xy", "xz", "yx", "yy", "yz", "zx", "zy", "zz"}};
  if (header.empty() || header.size() > 9)
    return {};
  std::vector<std::string> names(header.size());
  std::transform(header.begin(), header.end(), names.begin(),
                 [](std::string_view name) { return folded(name.substr(0, name.find_first_of("(["))); });
  for (const std::vector<std::string> &order : orders) {
    const std::string stem = names[0].substr(0, names[0].size() - order[0].size());
    std::vector<std::size_t> columns;
    for (const std::string &suffix : order)
      if (const auto found = std::find(names.begin(), names.end(), stem + suffix); found != names.end())
        columns.push_back(found - names.begin());
    if (columns.size() == order.size() && columns.size() == names.size())
      return columns;
  }
  return {};
}

void leave_out_ids(TableReading &reading, const std::vector<TableLine> &rows,
                   const std::function<bool(unsigned int)> &fits, bool may_guess) {
  if (leave_out_headed_ids(reading, rows))
    return;
  const unsigned int n = reading.array.components;
  if (n < 2 || rows.size() < least_rows_to_guess || !fits(n - 1) ||
      (fits(n) && heads_components(reading.columns)))
    return;
  // The column that is most like ids; of equals, the first.
  const auto likeness = [](const Sequence &s) {
    return s.counts_rows() ? 3 : s.consecutive ? 2 : s.ascending ? 1 : 0;
  };
  std::size_t column = 0;
  Sequence ids = sequence_of(reading.array, 0);
  for (std::size_t k = 1; k < n; ++k)
    if (const Sequence other = sequence_of(reading.array, k); likeness(other) > likeness(ids)) {
      column = k;
      ids = other;
    }
  reading.may_have_ids = ids.consecutive && !may_guess;
  if (ids.consecutive && may_guess && (!fits(n) || reading.columns[column].has_digits_only))
    take_as_ids(reading, column, ids, !fits(n) && column == 0);
  else if (likeness(ids) > 0)
    reading.warnings.push_back(
        reading.columns[column].title() +
        " runs like ids, but is read as values. If it holds ids, remove it; if not, name "
        "the components in a header, such as kx and ky.");
}

void put_times_first(TableReading &reading, const std::vector<TableLine> &rows) {
  if (reading.columns.size() > 2)
    leave_out_headed_ids(reading, rows);
  const auto heads_times = [](const TableColumn &column) {
    const std::string_view heading = column.headings.empty() ? "" : column.headings.back();
    const std::string name = folded(heading.substr(0, heading.find_first_of("([/_")));
    static const std::set<std::string> names{"time", "year",  "years",   "day",    "days",
                                             "hour", "hours", "minutes", "seconds"};
    // "T" is more likely a temperature.
    return names.count(name) > 0 || (name == "t" && heading[0] == 't');
  };
  const std::size_t n = reading.columns.size(),
                    k = std::find_if(reading.columns.begin(), reading.columns.end(), heads_times) -
                        reading.columns.begin();
  std::vector<double> &values = reading.array.values;
  for (auto row = values.begin(); row != values.end() && k < n; row += n)
    std::rotate(row, row + k, row + k + 1);
}

bool holds_only_ids(const TableReading &reading) {
  if (reading.columns.size() != 1)
    return false;
  const TableColumn &column = reading.columns.front();
  const Sequence ids = sequence_of(reading.array, 0);
  if (column.headings.empty())
    return ids.consecutive && column.has_digits_only && reading.array.values.size() >= least_rows_to_guess;
  return ids.whole && (heads_ids(column) || heads_row_labels(column));
}

} // namespace acute
