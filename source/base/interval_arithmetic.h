// The operators and functions of formulas, on intervals.
#pragma once

#include <acute/base/formula_bounds.h>

namespace acute::intervals {

using Interval = FormulaBounds::Interval;
using Function = Interval (*)(const Interval *operands);

/// For an operator or a function as muparser spells it; min and max take two operands. For a name that has no
/// rule here, the result is always unknown.
Function named(const std::string &name);

} // namespace acute::intervals
