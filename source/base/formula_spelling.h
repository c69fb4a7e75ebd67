// From a formula as people write it to one that muparser reads.
#pragma once

#include <acute/base/formula.h>

namespace acute {

/// The names of values end in "_" here, so that a constant may be called like a function.
struct SpeltFormula {
  std::string text;
  Constants constants;                          ///< those that the text names
  std::map<std::string, std::size_t> variables; ///< likewise, each with its position in "xyzt"
  std::map<std::string, std::string> data;      ///< likewise, each with its name among the data
};

/// Mends letter case, Fortran's exponents, "&" and "|". InputError for an unknown name or a stray comma,
/// and mu::ParserError for "=", which muparser would take for an assignment.
SpeltFormula spell_formula(const std::string &text, const Constants &constants, const DataNames &data,
                           const std::string &place);

} // namespace acute
