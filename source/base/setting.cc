#include <acute/base/setting.h>

#include <acute/base/error.h>
#include <acute/base/text.h>

#include <cmath>

namespace acute {
namespace {

/// People quote names and paths that hold spaces.
std::string unquoted(std::string_view text) {
  text = trim(text);
  if (text.size() >= 2 && text.front() == text.back() && (text.front() == '"' || text.front() == '\''))
    text = text.substr(1, text.size() - 2);
  return std::string(text);
}

Path absolute_path(const Path &directory, std::string_view text) {
  const Path path = std::filesystem::absolute(directory / unquoted(text));
  // Only the folder is resolved: a link's own name carries the extension, and finds companion files.
  std::error_code error;
  const Path folder = std::filesystem::weakly_canonical(path.parent_path(), error);
  return error ? path : (folder / path.filename()).lexically_normal();
}

} // namespace

bool Setting::is(std::string_view word) const {
  return folded(text) == word;
}

double Setting::number() const {
  const Formula value = formula();
  if (value.n_components() != 1 || value.depends_on_space() || value.depends_on_time())
    fail(quote(text) + " is not one number", "Give a number, or a formula without x, y, z and t");
  if (!std::isfinite(value.value()))
    fail(quote(text) + " is not finite", "Give a finite number");
  return value.value();
}

std::int64_t Setting::integer(std::int64_t least, std::int64_t most) const {
  const double value = number(), whole = std::round(value);
  const std::string remedy = "Give a whole number from " + count_text(least) + " to " + count_text(most);
  if (std::abs(value - whole) > 1e-9)
    fail(quote(text) + " is not a whole number", remedy);
  if (whole < static_cast<double>(least) || whole > static_cast<double>(most))
    fail(quote(text) + " is past the limit", remedy);
  return static_cast<std::int64_t>(whole);
}

std::vector<Setting> Setting::list() const {
  const bool semicolons = split(text, ";").size() > 1;
  if (semicolons && split(text, ",").size() > 1)
    fail(quote(text) + " has both \",\" and \";\"",
         "Use one of them between numbers, and a point for decimals");
  std::vector<Setting> parts;
  if (!empty())
    for (const std::string &part : split(text, semicolons ? ";" : ","))
      parts.push_back({part, place, directory, given, constants});
  return parts;
}

std::vector<Setting> Setting::per_axis(int dimension, bool one_serves_all) const {
  std::vector<Setting> parts = list();
  if (parts.size() == 1 && one_serves_all)
    parts.resize(dimension, *this);
  if (parts.size() != static_cast<std::size_t>(dimension))
    fail(quote(text) + " has " + counted(parts.size(), "number") + ", but the dimension is " +
             std::to_string(dimension),
         "Give one number per axis, with a point for decimals");
  return parts;
}

bool Setting::boolean() const {
  if (is("true") || is("yes") || is("on") || is("1"))
    return true;
  if (is("false") || is("no") || is("off") || is("0"))
    return false;
  fail(quote(text) + " is neither true nor false", "Write true or false");
}

std::size_t Setting::position_among(const std::vector<std::string> &words) const {
  for (std::size_t k = 0; k < words.size(); ++k)
    if (is(words[k]))
      return k;
  fail(quote(text) + " is not a choice here", suggest(text, words));
}

Path Setting::path() const {
  if (empty())
    fail("the path is empty", "Give a path");
  return absolute_path(directory, text);
}

Formula Setting::formula(const DataNames &data) const {
  return constants ? Formula(text, *constants, place, data) : Formula(text, {}, place, data);
}

std::optional<DataSource> Setting::data_source() const {
  const std::size_t colon = text.find(':');
  if (colon == std::string::npos)
    return std::nullopt;
  const std::vector<std::string> prefixes{"field", "file", "cell-file", "vertex-file", "series"};
  for (std::size_t k = 0; k < prefixes.size(); ++k)
    if (folded(text.substr(0, colon)) == prefixes[k]) {
      const auto kind = static_cast<DataSource::Kind>(k);
      const std::string rest = text.substr(colon + 1);
      return DataSource{kind, prefixes[k] + ":",
                        kind == DataSource::Kind::field ? unquoted(rest)
                                                        : absolute_path(directory, rest).string()};
    }
  return std::nullopt;
}

void Setting::fail(const std::string &cause, const std::string &remedy) const {
  throw InputError(place, cause, remedy);
}

} // namespace acute
