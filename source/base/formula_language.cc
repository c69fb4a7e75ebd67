#include "formula_language.h"

#include <cmath>
#include <numeric>

namespace acute {
namespace {

/// f, which remembers its last two results. The components of a rotated tensor take sine and cosine of
/// the same angle again and again, and muparser does not look for common subexpressions.
template <double (*f)(double)>
double remembered(double a) {
  // Arguments and results, the newest first. Zero is left out, since 0 and -0 compare as equal.
  thread_local std::pair<double, double> last[2];
  for (const auto &[argument, result] : last)
    if (argument == a && a != 0)
      return result;
  last[1] = last[0];
  last[0] = {a, f(a)};
  return last[0].second;
}

double power(double a, double b) {
  return b == 2 ? a * a : b == 3 ? a * (a * a) : b == 4 ? a * (a * (a * a)) : std::pow(a, b);
}

/// Passes on a NaN, which would otherwise hide a faulty argument.
template <typename Compare>
double extreme_of(const double *values, int n) {
  return std::accumulate(values + 1, values + n, values[0],
                         [](double a, double b) { return Compare()(a, b) || std::isnan(a) ? a : b; });
}

mu::Parser make_language() {
  mu::Parser parser;
  parser.ClearConst();
  // These add to muparser's functions, or replace those that lose digits or hide a NaN.
  for (const auto &[name, function] : std::initializer_list<std::pair<const char *, double (*)(double)>>{
           {"sin", remembered<std::sin>},
           {"cos", remembered<std::cos>},
           {"cot", [](double a) { return 1 / std::tan(a); }},
           {"sec", [](double a) { return 1 / std::cos(a); }},
           {"csc", [](double a) { return 1 / std::sin(a); }},
           {"asinh", std::asinh},
           {"acosh", std::acosh},
           {"atanh", std::atanh},
           {"exp", remembered<std::exp>},
           {"log2", std::log2},
           {"abs", std::fabs},
           {"sign", [](double a) { return std::isnan(a) ? a : (a > 0) - (a < 0); }},
           {"int", std::round},
           {"floor", std::floor},
           {"ceil", std::ceil},
           {"erf", std::erf},
           {"erfc", std::erfc}})
    parser.DefineFun(name, function);
  const auto choice = [](double condition, double a, double b) { return condition != 0 ? a : b; };
  parser.DefineFun("pow", power);
  parser.DefineFun("if", +choice);
  parser.DefineFun("min", extreme_of<std::less<>>);
  parser.DefineFun("max", extreme_of<std::greater<>>);
  parser.DefineOprt(power_operator, power, mu::prPOW, mu::oaRIGHT);
  return parser;
}

} // namespace

const mu::Parser &formula_language() {
  static const mu::Parser language = make_language();
  return language;
}

} // namespace acute
