// The second pass over a parameter file: deal.II's ParameterHandler parses what the first pass has declared.
#pragma once

#include <acute/base/error.h>
#include <acute/base/parameters.h>

namespace acute {

enum class Syntax { prm, json, xml };

/// The entries of each section as one text, without a subsection around them.
using SectionTexts = std::map<const Section *, std::string>;

/// Only the entries that a file sets are declared, since it may have thousands of sections. Their names
/// in ParameterHandler are letters and digits, because its versions treat other characters differently.
class ParameterEntries {
public:
  /// Returns the name of the entry. Relative input paths in its value will start from the folder of `file`.
  std::string declare(const Section &section, Setting &setting, const Path &file);

  /// The first pass goes on after a fault, so that the Output directory is known even then.
  void note_fault(const Error &fault) { first_fault_ = first_fault_.value_or(fault); }

  /// Gives each declared setting its value from `texts`, and then throws the first fault, if there was one.
  void parse(Syntax syntax, const SectionTexts &texts) const;

private:
  std::map<const Section *, std::map<std::string, Setting *>> entries_; ///< by their names
  std::optional<Error> first_fault_;
};

/// ParameterHandler's escape for names, such as "_23" for "#". A .prm has none for values, so they borrow it.
std::string mangled(const std::string &value);
std::string demangled(const std::string &text);

} // namespace acute
