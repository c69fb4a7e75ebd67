#include <acute/base/formula.h>

#include "formula_language.h"
#include "formula_parts.h"
#include "formula_spelling.h"

#include <acute/base/error.h>
#include <acute/base/text.h>

#include <charconv>
#include <cmath>
#include <deque>
#include <regex>

namespace acute {
namespace {

/// Most values are plain numbers, which need no parser.
bool read_plain_number(const std::string &text, double &value) {
  const auto [end, error] = std::from_chars(text.data(), text.data() + text.size(), value);
  return error == std::errc() && end == text.data() + text.size() && std::isfinite(value);
}

/// muparser finds faults of syntax only at the first evaluation, whose value is returned.
double parse_and_evaluate(const std::string &text, const Constants &constants, mu::Parser &parser) {
  // The optimiser reorders sums and products, and truncates the operands of && and || to integers.
  parser.EnableOptimizer(false);
  parser.ClearConst();
  for (const auto &[name, value] : constants)
    parser.DefineConst(name, value);
  parser.SetExpr(text);
  return parser.Eval();
}

/// muparser's message, without the position and the spelling of the text that it was given.
std::string cause_of(const mu::ParserError &error) {
  if (error.GetCode() == mu::ecMISSING_ELSE_CLAUSE)
    return R"(a "?" has no ":" after it)";
  if (error.GetCode() == mu::ecMISPLACED_COLON)
    return R"(a ":" has no "?" before it)";
  std::string cause = error.GetMsg();
  for (const char *tail : {" found at position", " at position", " at expression position", " (position"})
    cause = cause.substr(0, cause.find(tail));
  return to_utf8(std::regex_replace(cause, std::regex(R"(_\b|(\^)_)"), "$1"));
}

} // namespace

struct Formula::Expression {
  mu::Parser parser = formula_language();
  std::array<double, 4> xyzt{}; ///< where the parser reads its variables
  bool varies_in_space = false;

  /// A series, or else a position among the fields.
  struct Datum {
    const TimeSeries *series;
    std::size_t field;
    double value;
  };
  std::deque<Datum> data;

  /// Of a text that is too long for one parser, all parts but the last.
  struct Part {
    mu::Parser parser;
    double value;
  };
  std::deque<Part> parts;

  /// Once the variables and the data are defined.
  void parse(const std::vector<FormulaPart> &texts, const Constants &constants) {
    for (std::size_t k = 0; k + 1 < texts.size(); ++k)
      parts.push_back({parser, 0});
    for (std::size_t k = 0; k < texts.size(); ++k) {
      mu::Parser &own = k < parts.size() ? parts[k].parser : parser;
      for (const std::size_t earlier : texts[k].operands)
        own.DefineVar(part_name(earlier), &parts[earlier].value);
      parse_and_evaluate(texts[k].text, constants, own);
    }
  }

  double evaluate() {
    for (Part &part : parts)
      part.value = part.parser.Eval();
    return parser.Eval();
  }
};

void Formula::define_data(const std::map<std::string, std::string> &names, const DataNames &data,
                          Expression &expression) {
  for (const auto &[own_name, name] : names) {
    const std::shared_ptr<const TimeSeries> &series = data.at(name);
    const std::size_t field = std::find(fields_.begin(), fields_.end(), name) - fields_.begin();
    if (series)
      series_[name] = series;
    else if (field == fields_.size())
      fields_.push_back(name);
    (series ? depends_on_time_ : expression.varies_in_space) = true;
    expression.data.push_back({series.get(), field, 0});
    expression.parser.DefineVar(own_name, &expression.data.back().value);
  }
}

Formula::Formula(const std::string &text, const Constants &constants, const std::string &place,
                 const DataNames &data) {
  std::map<std::string, std::size_t> first_with_text;
  for (const std::string &part : split(text, ";")) {
    if (part.empty())
      throw InputError(place, "a formula is empty", "Give a formula, and no \";\" after the last component");
    const auto [first, is_new] = first_with_text.emplace(part, components_.size());
    Component &component = components_.emplace_back(Component{nullptr, 0, first->second});
    if (!is_new || read_plain_number(part, component.constant))
      continue;
    try {
      const SpeltFormula spelt = spell_formula(part, constants, data, place);
      const std::vector<FormulaPart> texts = cut_into_parts(spelt.text);
      if (spelt.variables.empty() && spelt.data.empty() && texts.size() == 1) {
        // Making a parser takes far longer than a short formula does, so all constants share one.
        thread_local mu::Parser shared_parser = formula_language();
        component.constant = parse_and_evaluate(spelt.text, spelt.constants, shared_parser);
        continue;
      }
      Expression &expression = *(component.expression = std::make_shared<Expression>());
      for (const auto &[name, position] : spelt.variables) {
        expression.parser.DefineVar(name, &expression.xyzt[position]);
        if (position < 3)
          depends_on_space_ = expression.varies_in_space = true;
        else
          depends_on_time_ = true;
      }
      define_data(spelt.data, data, expression);
      expression.parse(texts, spelt.constants);
    } catch (const mu::ParserError &error) {
      if (error.GetCode() == mu::ecEXPRESSION_TOO_LONG)
        throw InputError(place,
                         quote(part) + " has a list of arguments or a chain of powers past the limit of " +
                             count_text(mu::MaxLenExpression) +
                             " characters, in which each name and \"^\" counts one more",
                         "Only min, max and sum take longer lists: write avg as a sum");
      throw InputError(place, quote(part) + " is not a formula: " + cause_of(error),
                       "Check the operators and parentheses; a product needs \"*\", a power \"^\"");
    }
  }
}

void Formula::evaluate(const std::array<const double *, 3> &axes, double time, std::size_t n, double *values,
                       const double *field_values) const {
  // The components take turns at each point, so that they share the results which sin, cos and exp remember.
  for (std::size_t k = 0; k < n; ++k) {
    const auto coordinate = [&](int axis) { return axes[axis] != nullptr ? axes[axis][k] : 0.0; };
    const std::array<double, 4> xyzt{coordinate(0), coordinate(1), coordinate(2), time};
    for (std::size_t c = 0; c < components_.size(); ++c) {
      const auto &[expression, constant, first_equal] = components_[c];
      double &value = values[c * n + k];
      if (first_equal != c) {
        value = values[first_equal * n + k];
      } else if (!expression) {
        value = constant;
      } else if (k > 0 && !expression->varies_in_space) {
        value = values[c * n];
      } else {
        expression->xyzt = xyzt;
        for (Expression::Datum &datum : expression->data)
          if (!datum.series || k == 0)
            datum.value = datum.series ? (*datum.series)(time) : field_values[datum.field * n + k];
        value = expression->evaluate();
      }
    }
  }
}

double Formula::value(double time) const {
  std::vector<double> values(components_.size());
  evaluate({}, time, 1, values.data());
  return values.at(0);
}

} // namespace acute
