#include <acute/mesh_data/table.h>

#include "scanner.h"
#include "table_columns.h"

#include <acute/base/error.h>
#include <acute/base/text.h>

#include <cmath>
#include <set>

namespace acute {
namespace {

bool contains(std::string_view text, char c) {
  return text.find(c) != std::string_view::npos;
}

TableReading failure(TableFault fault) {
  TableReading reading;
  reading.fault = std::move(fault);
  return reading;
}

/// 1,234 may be a thousand and more, or one and a bit.
bool may_group_thousands(std::string_view field) {
  field.remove_prefix(starts_with(field, "-") ? 1 : 0);
  const std::size_t comma = field.find(',');
  return comma >= 1 && comma <= 3 && field.size() == comma + 4 && field[0] != '0' &&
         to_integer(field.substr(comma + 1));
}

class TableReader {
public:
  TableReader(const Path &path, const std::vector<unsigned int> &allowed_columns, bool is_series)
      : path_(path), allowed_(allowed_columns), is_series_(is_series),
        text_(plain_text(clean_text(read_file(path)))) {}

  TableFile read() {
    if (contains(text_, '\0'))
      throw InputError(path_.string(), "the table is not text", "Save it as CSV, or as columns of text");
    TableReading reading = read_numbers();
    // If some rows hold numbers only, a word in another is more likely the fault than they are.
    if (const bool has_numeric_rows = !rows_.empty(); reading.fault)
      if (const auto other = read_beside_words(); other && (!other->fault || !has_numeric_rows))
        reading = *other;
    if (reading.fault)
      fail(*reading.fault);
    if (!is_allowed(reading))
      fail({rows_[0].number,
            "the table has " + counted(reading.array.components, "column") + ", but " + allowed_text() +
                " would fit here",
            "Keep only the columns of the values, with a row for each " + row_noun()});
    if (reading.may_mark_thousands)
      fail({rows_[0].number, "each comma, as in 1,234, may be a decimal one or mark thousands",
            "Write the numbers with decimal points, and no mark between thousands"});
    reading.array.name = to_utf8(path_.filename().string());
    for (std::string &warning : reading.warnings)
      warning.insert(0, "In " + path_.string() + ", ");
    std::vector<std::size_t> lines;
    for (std::size_t k = 0; k < rows_.size() && is_series_; ++k)
      lines.push_back(rows_[k].number);
    return {std::move(reading.array), std::move(reading.warnings), std::move(lines)};
  }

private:
  std::string row_noun() const { return is_series_ ? "time" : "cell or vertex"; }

  [[noreturn]] void fail(const TableFault &fault) const {
    throw InputError(path_.string() + ", line " + std::to_string(fault.line), fault.cause, fault.remedy);
  }

  bool is_allowed(unsigned int columns) const {
    return allowed_.empty() || std::count(allowed_.begin(), allowed_.end(), columns) > 0;
  }
  bool is_allowed(const TableReading &reading) const {
    return !reading.fault && is_allowed(reading.array.components);
  }

  std::string allowed_text() const {
    std::vector<std::string> widths;
    for (const unsigned int width : std::set(allowed_.begin(), allowed_.end()))
      widths.push_back(std::to_string(width));
    return join(widths, " or ");
  }

  /// The lines from `first` on are the rows, unless they repeat the header.
  void split_lines(std::vector<TableLine> lines, std::size_t first) {
    headers_.assign(lines.begin(), lines.begin() + first);
    rows_ = std::move(lines);
    rows_.erase(rows_.begin(), rows_.begin() + first);
    if (!headers_.empty())
      rows_.erase(std::remove_if(rows_.begin(), rows_.end(),
                                 [&](const TableLine &row) { return row.text == headers_.back().text; }),
                  rows_.end());
  }

  /// A table whose rows hold numbers only.
  TableReading read_numbers() {
    std::vector<TableLine> lines = content_lines(text_);
    if (lines.empty())
      throw InputError(path_.string(), "the table is empty", "Give a row of numbers for each " + row_noun());
    auto first =
        std::find_if(lines.begin(), lines.end(), [](const TableLine &line) { return is_numeric(line.text); });
    if (first == lines.end())
      return failure({lines.back().number,
                      "no row of the table has plain numbers; this one is " + quote(lines.back().text),
                      is_series_
                          ? "Remove units, and give a date as a number, such as the days since the start"
                          : "Remove units, and start each field of text with a letter"});
    // pandas heads its row numbers with an empty field, and unnamed columns with 0, 1, ...
    if (first + 1 != lines.end() && starts_with(first->text, ",0") && starts_with(first[1].text, "0,"))
      ++first;
    const std::size_t n_headers = first - lines.begin();
    split_lines(std::move(lines), n_headers);
    drop_count_line();
    return choose_reading();
  }

  /// False if no line has both words and numbers between these separators.
  bool find_rows_with_words(char separator) {
    std::vector<TableLine> lines = content_lines(text_);
    const std::optional<TextColumns> found = find_text_columns(lines, separator);
    if (found) {
      words_ = found->holds_words;
      split_lines(std::move(lines), found->first_row);
    }
    return found.has_value();
  }

  /// A table with columns of words, or nothing if it is none.
  std::optional<TableReading> read_beside_words() {
    const auto read = [&](char separator) {
      return find_rows_with_words(separator) ? std::optional(read_with(separator)) : std::nullopt;
    };
    for (const char separator : {';', '|'})
      if (std::optional<TableReading> reading = read(separator))
        return reading;
    const auto succeeds = [](const std::optional<TableReading> &reading) {
      return reading && !reading->fault;
    };
    std::optional<TableReading> by_tabs = read('\t');
    if (succeeds(by_tabs))
      return by_tabs;
    std::optional<TableReading> by_blanks = read(blanks), by_commas = read(',');
    if (!succeeds(by_blanks))
      return by_commas ? by_commas : by_tabs ? by_tabs : by_blanks;
    if (!succeeds(by_commas))
      return by_blanks;
    const auto is_headed = [](const TableReading &reading) {
      return !reading.columns.front().headings.empty();
    };
    if (by_commas->array.values == by_blanks->array.values || is_headed(*by_commas) != is_headed(*by_blanks))
      return is_headed(*by_blanks) ? by_blanks : by_commas;
    return failure({rows_[0].number,
                    "in " + quote(rows_[0].text) + " the comma may be a decimal one, or separate columns",
                    "Write the numbers with decimal points, or put the text in quotes"});
  }

  /// Chaste's files start with their number of rows. Elsewhere that is certain only above wider rows.
  void drop_count_line() {
    const std::string extension = lower_case(path_.extension().string());
    const std::optional<std::int64_t> count = to_integer(rows_[0].text);
    if (!count || rows_.size() < 2)
      return;
    const bool matches = static_cast<std::size_t>(*count) == rows_.size() - 1;
    if ((extension == ".axi" || extension == ".ortho") && !matches)
      fail({rows_[0].number,
            "the file announces " + std::to_string(*count) + " rows, but has " + count_text(rows_.size() - 1),
            "It is truncated, or the count is wrong: write it again"});
    const auto is_wide = [](const TableLine &row) {
      return row.text.find_first_of(" \t;") < row.text.find_last_of("0123456789") ||
             (contains(row.text, ',') && contains(row.text, '.'));
    };
    if (matches && (extension == ".axi" || extension == ".ortho" || is_wide(rows_[1]))) {
      rows_.erase(rows_.begin());
      headers_.clear();
    }
  }

  bool any_row_has(char c) const {
    return std::any_of(rows_.begin(), rows_.end(),
                       [&](const TableLine &row) { return contains(row.text, c); });
  }

  /// Only a comma has two meanings.
  TableReading choose_reading() const {
    for (const char separator : {';', '|'})
      if (any_row_has(separator))
        return read_with(separator);
    if (!any_row_has(','))
      return read_with(blanks);
    // With bare commas, 1,5 and 2,5 are more likely decimals than numbered rows.
    TableReading by_blanks = read_with(blanks),
                 by_commas = read_with(',', by_blanks.fault || header_names_columns());
    if (by_commas.fault && by_blanks.fault)
      return !any_row_has('.') && by_blanks.fault->line > by_commas.fault->line ? by_blanks : by_commas;
    if (by_commas.fault || by_blanks.fault)
      return by_commas.fault && (!is_series_ || is_allowed(by_blanks)) ? by_blanks : by_commas;
    if (by_commas.array.values == by_blanks.array.values || !is_allowed(by_blanks) || header_names_columns())
      return by_commas;
    if (by_commas.may_have_ids && !has_leading_zeros())
      by_blanks.warnings.push_back(
          "the comma of " + quote(rows_[0].text) +
          " is read as a decimal one. If it separates ids from values, add a header such as id,k.");
    if (!is_allowed(by_commas) || has_leading_zeros())
      return by_blanks;
    fail({rows_[0].number,
          "in " + quote(rows_[0].text) + " the comma may be a decimal one, or separate " +
              counted(by_commas.array.components, "column"),
          "Write the numbers with decimal points, as in 1.5 or in 1.0,5.0"});
  }

  /// Such as "kx,ky" above "1,5", but not a title like "Conductivity, m/s".
  bool header_names_columns() const {
    const auto commas = [](std::string_view text) { return std::count(text.begin(), text.end(), ','); };
    return !headers_.empty() && commas(headers_.back().text) == commas(rows_[0].text) &&
           headers_.back().text.find(", ") == std::string_view::npos;
  }

  /// The 05 of 1,05 is no number of its own.
  bool has_leading_zeros() const {
    return std::any_of(rows_.begin(), rows_.end(), [](const TableLine &row) {
      const std::size_t at = row.text.find(",0");
      return at != std::string_view::npos && to_integer(row.text.substr(at + 2, 1));
    });
  }

  /// What the decimal marks of a table have been so far.
  struct Marks {
    bool point = false, comma = false, certain_comma = false;
  };

  std::optional<TableFault> append_value(std::string_view field, std::size_t line, Marks &marks,
                                         std::vector<double> &values) const {
    const bool has_comma = contains(field, ',');
    const std::optional<double> value = number_in(field);
    if (!value)
      return TableFault{
          line, field.empty() ? "a value is missing" : quote(field) + " is not a number",
          "Give a plain number, without units or marks between thousands; start a line of text with #"};
    if (!std::isfinite(*value))
      return TableFault{line, quote(field) + " is not finite", "Give a finite value for every " + row_noun()};
    marks.point |= contains(field, '.');
    marks.comma |= has_comma;
    marks.certain_comma |= has_comma && !may_group_thousands(field);
    if (marks.point && marks.comma)
      return TableFault{line, "the table has both decimal points and commas, here " + quote(field),
                        "Use one decimal mark, and none between thousands"};
    values.push_back(*value);
    return std::nullopt;
  }

  bool holds_words(std::size_t position) const { return position < words_.size() && words_[position]; }

  /// Beside words, a row is filled up with the empty fields at its end.
  void split_row(const TableLine &row, char separator, std::vector<std::string_view> &fields) const {
    split_fields(row.text, separator, fields);
    fields.resize(std::max(fields.size(), words_.size()));
  }

  /// Gives the reading its columns of numbers, and a warning for those of words.
  void find_columns(char separator, std::size_t margin, std::size_t width, TableReading &reading) const {
    std::vector<TableColumn> all;
    for (std::size_t position = margin; position < width; ++position)
      all.push_back({position, {}});
    std::vector<std::string_view> header;
    for (const TableLine &line : headers_)
      if (split_fields(line.text, separator, header); header.size() == width)
        for (TableColumn &column : all)
          column.headings.push_back(header[column.position]);
    std::vector<std::string> of_words;
    for (const TableColumn &column : all)
      if (holds_words(column.position))
        of_words.push_back(column.title());
      else
        reading.columns.push_back(column);
    reading.array.components = reading.columns.size();
    if (!of_words.empty())
      reading.warnings.push_back("the text in " + join(of_words, " and ") + " is left out.");
  }

  std::optional<TableFault> append_row(const std::vector<std::string_view> &fields, std::size_t line,
                                       std::size_t margin, Marks &marks, TableReading &reading) const {
    auto column = reading.columns.begin();
    for (std::size_t k = 0; k < fields.size(); ++k) {
      if (holds_words(k) && number_in(fields[k]))
        return TableFault{
            line, "column " + std::to_string(k + 1) + " has both text and numbers, here " + quote(fields[k]),
            "Correct the values that are no numbers, or remove the column"};
      if (holds_words(k) || (k < margin && fields[k].empty()))
        continue;
      if (k < margin)
        return append_value("", rows_[0].number, marks, reading.array.values);
      if (std::optional<TableFault> fault = append_value(fields[k], line, marks, reading.array.values))
        return fault;
      if (column != reading.columns.end()) {
        column->has_digits_only = column->has_digits_only && to_integer(fields[k]);
        ++column;
      }
    }
    return std::nullopt;
  }

  /// The first row ends with a separator that the header has between two names.
  bool has_empty_last_column() const {
    const char last = rows_[0].text.back();
    const std::string_view header = headers_.empty() ? "" : headers_.back().text;
    return (last == ',' || last == ';') && header.find(last) < header.find_last_not_of(last);
  }

  TableReading read_with(char separator, bool may_guess_ids = true) const {
    TableReading reading;
    Marks marks;
    std::vector<std::string_view> fields;
    split_row(rows_[0], separator, fields);
    const std::size_t width = fields.size();
    // A sheet may leave its first columns empty.
    std::size_t margin = 0;
    while (margin < width && fields[margin].empty() && !holds_words(margin))
      ++margin;
    find_columns(separator, margin, width, reading);
    for (const TableLine &row : rows_) {
      split_row(row, separator, fields);
      if (std::optional<TableFault> fault = append_row(fields, row.number, margin, marks, reading))
        return failure(*fault);
      if (fields.size() != width)
        return failure({row.number,
                        "the row has " + counted(fields.size(), "column") + ", but the first has " +
                            std::to_string(width),
                        "Give every row the same number of values"});
    }
    if (std::optional<TableFault> fault = check_header(separator, width))
      return failure(*fault);
    if (!words_.empty() && holds_only_ids(reading))
      return failure({rows_[0].number, "the table has ids and text, but no column of values",
                      "Give plain numbers without units, under a header that names them"});
    if (has_empty_last_column() && holds_only_ids(reading))
      return failure({rows_[0].number,
                      "a value is missing: the table has ids, and an empty column beside them",
                      "Fill in the values, or export the sheet again"});
    reading.may_mark_thousands = marks.comma && !marks.certain_comma && separator != ';';
    if (is_series_) {
      put_times_first(reading, rows_);
      return reading;
    }
    leave_out_ids(
        reading, rows_, [&](unsigned int columns) { return is_allowed(columns); }, may_guess_ids);
    if (!reading.fault)
      order_by_header(reading, separator, width);
    return reading;
  }

  /// A header of another width than the rows ends with the names of their values.
  void order_by_header(TableReading &reading, char separator, std::size_t width) const {
    Array &array = reading.array;
    const std::size_t n = array.components;
    std::vector<std::string_view> header;
    for (const TableLine &line : headers_) {
      split_fields(line.text, separator, header);
      if (header.size() == width)
        for (const TableColumn &column : reading.columns)
          header.push_back(header[column.position]);
      header.erase(header.begin(), header.end() - std::min(header.size(), n));
      const std::vector<std::size_t> columns = component_columns(header);
      if (columns.size() != n)
        continue;
      std::vector<double> old;
      for (auto row = array.values.begin(); row != array.values.end(); row += n) {
        old.assign(row, row + n);
        std::transform(columns.begin(), columns.end(), row, [&](std::size_t k) { return old[k]; });
      }
      return;
    }
  }

  /// A first row with a faulty value must not pass for a header.
  std::optional<TableFault> check_header(char separator, std::size_t width) const {
    std::vector<std::string_view> fields;
    for (const TableLine &line : headers_) {
      split_fields(line.text, separator, fields);
      const std::size_t n_numbers = std::count_if(
          fields.begin(), fields.end(), [](std::string_view f) { return !f.empty() && is_numeric(f); });
      if (is_missing_value(line.text))
        return TableFault{line.number, quote(line.text) + " is not a number",
                          "Give a value for every " + row_noun()};
      const bool is_last = &line == &headers_.back();
      if (fields.size() == width && n_numbers > 0 && !is_numeric(line.text) &&
          (is_last || 2 * n_numbers > width))
        return TableFault{line.number, quote(line.text) + " mixes numbers and text",
                          "Correct the value that is no number, or start the line with # if it is a title"};
    }
    return std::nullopt;
  }

  const Path &path_;
  const std::vector<unsigned int> &allowed_;
  bool is_series_;
  std::string text_;
  std::vector<TableLine> headers_, rows_;
  std::vector<bool> words_; ///< by position in a row: whether the column holds words
};

} // namespace

TableFile read_table(const Path &path, const std::vector<unsigned int> &allowed_columns) {
  return TableReader(path, allowed_columns, false).read();
}

TableFile read_series_table(const Path &path, const std::vector<unsigned int> &allowed_columns) {
  return TableReader(path, allowed_columns, true).read();
}

} // namespace acute
