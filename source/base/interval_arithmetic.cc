#include "interval_arithmetic.h"

#include "formula_language.h"

#include <algorithm>
#include <limits>

namespace acute::intervals {
namespace {

using Operands = const Interval *;

Interval hull(std::initializer_list<double> values) {
  if (!std::all_of(values.begin(), values.end(), [](double value) { return std::isfinite(value); }))
    return {};
  return {std::min(values), std::max(values)};
}

bool are_known(Operands a) {
  return std::isfinite(a[0].lower) && std::isfinite(a[1].lower);
}

/// Rounding keeps the order of sums, products and quotients, but a library function may miss by a few ulps.
Interval widened(const Interval &a) {
  const auto margin = [](double end) { return 1e-14 * std::abs(end) + std::numeric_limits<double>::min(); };
  const double lower = a.lower - margin(a.lower);
  // It never misses the sign, and a square must stay fit for a root.
  return hull({a.lower >= 0 ? std::max(lower, 0.0) : lower, a.upper + margin(a.upper)});
}

/// For an f that is monotone in each operand.
template <typename F>
Interval at_corners(Operands a, const F &f) {
  return are_known(a) ? hull({f(a[0].lower, a[1].lower), f(a[0].lower, a[1].upper), f(a[0].upper, a[1].lower),
                              f(a[0].upper, a[1].upper)})
                      : Interval();
}

template <double (*f)(double)>
Interval steps(Operands a) {
  return std::isfinite(a->lower) ? hull({f(a->lower), f(a->upper)}) : Interval();
}

template <double (*f)(double)>
Interval monotone(Operands a) {
  return widened(steps<f>(a));
}

/// For sine and cosine, whose slope is at most one.
template <double (*f)(double)>
Interval wave(Operands a) {
  const double reach = (a->upper - a->lower) + 1e-14;
  return hull({f(a->lower) - reach, f(a->lower) + reach});
}

Interval truth(bool always, bool never) {
  return {always ? 1.0 : 0.0, never ? 0.0 : 1.0};
}

Interval negation(const Interval &a) {
  return {1 - a.upper, 1 - a.lower};
}

Interval less(const Interval &a, const Interval &b) {
  return truth(a.upper < b.lower, a.lower >= b.upper);
}

Interval equal(Operands a) {
  return truth(a[0].lower == a[1].upper && a[0].upper == a[1].lower,
               a[0].upper < a[1].lower || a[1].upper < a[0].lower);
}

Interval choice(Operands a) {
  return a[0].excludes_zero() ? a[1]
         : a[0].is_zero()     ? a[2]
                              : hull({a[1].lower, a[1].upper, a[2].lower, a[2].upper});
}

Interval magnitude(Operands a) {
  return hull({std::max({a->lower, -a->upper, 0.0}), std::max(-a->lower, a->upper)});
}

Interval raised(Operands a) {
  const Interval ends = at_corners(a, [](double base, double exponent) { return std::pow(base, exponent); });
  if (a[0].lower > 0)
    return widened(ends);
  if (a[1].lower != a[1].upper || a[1].lower <= 0)
    return {};
  return widened(a[0].upper < 0 ? ends : hull({ends.lower, ends.upper, 0}));
}

Interval angle(Operands a) {
  const bool meets_cut = !a[0].excludes_zero() && a[1].lower <= 0;
  if (meets_cut && are_known(a))
    return widened({-M_PI, M_PI});
  return widened(at_corners(a, [](double y, double x) { return std::atan2(y, x); }));
}

} // namespace

Function named(const std::string &name) {
  static const std::map<std::string, Function> functions{
      {"+", [](Operands a) { return at_corners(a, std::plus<>()); }},
      {"-", [](Operands a) { return at_corners(a, std::minus<>()); }},
      {"*", [](Operands a) { return at_corners(a, std::multiplies<>()); }},
      {"/", [](Operands a) { return a[1].excludes_zero() ? at_corners(a, std::divides<>()) : Interval(); }},
      {"<", [](Operands a) { return less(a[0], a[1]); }},
      {">", [](Operands a) { return less(a[1], a[0]); }},
      {"<=", [](Operands a) { return negation(less(a[1], a[0])); }},
      {">=", [](Operands a) { return negation(less(a[0], a[1])); }},
      {"==", equal},
      {"!=", [](Operands a) { return negation(equal(a)); }},
      {"&&",
       [](Operands a) {
         return truth(a[0].excludes_zero() && a[1].excludes_zero(), a[0].is_zero() || a[1].is_zero());
       }},
      {"||",
       [](Operands a) {
         return truth(a[0].excludes_zero() || a[1].excludes_zero(), a[0].is_zero() && a[1].is_zero());
       }},
      {"min", [](Operands a) { return at_corners(a, [](double u, double v) { return std::min(u, v); }); }},
      {"max", [](Operands a) { return at_corners(a, [](double u, double v) { return std::max(u, v); }); }},
      {power_operator, raised},
      {"pow", raised},
      {"if", choice},
      {"abs", magnitude},
      {"atan2", angle},
      {"sin", wave<std::sin>},
      {"cos", wave<std::cos>},
      {"floor", steps<std::floor>},
      {"ceil", steps<std::ceil>},
      {"int", steps<std::round>},
      {"sqrt", monotone<std::sqrt>},
      {"exp", monotone<std::exp>},
      {"log", monotone<std::log>},
      {"ln", monotone<std::log>},
      {"log2", monotone<std::log2>},
      {"log10", monotone<std::log10>},
      {"asin", monotone<std::asin>},
      {"acos", monotone<std::acos>},
      {"atan", monotone<std::atan>},
      {"tanh", monotone<std::tanh>}};
  const auto found = functions.find(name);
  return found != functions.end() ? found->second : [](Operands) { return Interval(); };
}

} // namespace acute::intervals
