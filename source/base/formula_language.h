// The language of formulas: muparser's, with the functions that deal.II's FunctionParser adds.
#pragma once

#include <muParser.h>

namespace acute {

/// What to write for "^". muparser's own operator calls pow(), for which x^2 need not equal x*x.
constexpr const char *power_operator = "^_";

/// A parser that knows the functions and operators, and no variable or constant.
const mu::Parser &formula_language();

} // namespace acute
