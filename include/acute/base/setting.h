// One value of the parameter file, which knows where it was set and can read itself.
#pragma once

#include <acute/base/files.h>
#include <acute/base/formula.h>

#include <memory>
#include <optional>

namespace acute {

/// A value such as "field:K", "cell-file:k.csv" or "series:rain.csv".
struct DataSource {
  enum class Kind { field, file, cell_file, vertex_file, series };
  Kind kind;
  std::string prefix; ///< with its colon
  std::string name;   ///< of the array, or the absolute path of the table
};

/// Each reader throws an InputError that names the place.
struct Setting {
  std::string text;
  std::string place; ///< such as "case.prm:12: Mesh/File"
  Path directory;    ///< what a relative path starts from
  bool given = false;
  std::shared_ptr<const Constants> constants;

  bool empty() const { return text.empty(); }

  /// The text is this word, in any letter case.
  bool is(std::string_view word) const;

  /// A finite constant formula.
  double number() const;
  std::int64_t integer(std::int64_t least, std::int64_t most) const;

  /// The parts between "," or ";", as settings of their own.
  std::vector<Setting> list() const;

  /// One number per axis; with `one_serves_all`, a single number is repeated.
  std::vector<Setting> per_axis(int dimension, bool one_serves_all) const;

  bool boolean() const;

  /// The position of the text among the words, as an enumerator in the same order.
  template <typename Enum>
  Enum choice(const std::vector<std::string> &words) const {
    return static_cast<Enum>(position_among(words));
  }

  Path path() const;
  Formula formula(const DataNames &data = {}) const;
  std::optional<DataSource> data_source() const;

  [[noreturn]] void fail(const std::string &cause, const std::string &remedy) const;

private:
  std::size_t position_among(const std::vector<std::string> &words) const;
};

} // namespace acute
