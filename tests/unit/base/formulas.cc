#include <acute/base/error.h>
#include <acute/base/formula.h>
#include <acute/base/formula_bounds.h>

#include <gtest/gtest.h>
#include <muParser.h>

#include <cmath>
#include <random>

using namespace acute;

namespace {

/// Without parentheses where it can, so that precedence is tested.
std::string random_formula(std::mt19937 &random, int depth) {
  const auto pick = [&](const std::vector<std::string> &words) { return words[random() % words.size()]; };
  if (depth == 0)
    return pick({"x", "y", "t", "-x", "2", "0.5", "3e-1", "_pi"});
  const std::string a = random_formula(random, depth - 1), b = random_formula(random, depth - 1);
  switch (random() % 8) {
  case 0:
    return pick({"sin", "cos", "tanh", "abs", "atan", "sign", "rint", "-", ""}) + "(" + a + ")";
  case 1:
    return pick({"min", "max", "sum", "avg"}) + "(" + a + ", " + b + ", y)";
  case 2:
    return a + " ? " + b + " : " + random_formula(random, depth - 1);
  case 3:
    return "abs(" + a + ")^" + pick({"2", "3", "0.5", "2^0.5"});
  default:
    return a + pick({"+", " - ", "*", "/7*", "<", ">=", " && ", " || ", "!="}) + b;
  }
}

std::string repeated(const std::string &text, int n) {
  std::string all;
  for (int k = 0; k < n; ++k)
    all += text;
  return all;
}

double value_of(const std::string &text, const Constants &constants = {}) {
  return Formula(text, constants, "here").value(7);
}

std::string message_for(const std::string &text) {
  try {
    value_of(text, {{"beta", 1}});
  } catch (const InputError &error) {
    return error.what();
  }
  return "accepted";
}

} // namespace

TEST(Formula, AgreesWithMuparsersOwnEvaluation) {
  std::mt19937 random(1);
  std::vector<double> xs(150), ys(150), values(150);
  for (std::size_t k = 0; k < xs.size(); ++k) {
    xs[k] = std::sin(1.0 + static_cast<double>(k)) * 2;
    ys[k] = std::cos(3.0 * static_cast<double>(k) + 0.5);
  }
  double x = 0, y = 0, t = 0.37;
  mu::Parser parser;
  parser.EnableOptimizer(false);
  parser.DefineConst("_pi", M_PI);
  parser.DefineVar("x", &x);
  parser.DefineVar("y", &y);
  parser.DefineVar("t", &t);
  for (int trial = 0; trial < 1500; ++trial) {
    const std::string text = random_formula(random, 1 + trial % 3);
    Formula(text, {}, "here").evaluate({xs.data(), ys.data(), nullptr}, t, xs.size(), values.data());
    parser.SetExpr(text);
    for (std::size_t k = 0; k < xs.size(); k += 7) {
      x = xs[k];
      y = ys[k];
      ASSERT_NEAR(values[k], parser.Eval(), 1e-12 * (1 + std::abs(values[k])))
          << text << " at " << x << ", " << y;
    }
  }
}

TEST(Formula, ReadsWhatPeopleWrite) {
  EXPECT_EQ(value_of("-2^2"), -4);
  EXPECT_EQ(value_of("1.0D-3"), 1e-3);
  EXPECT_EQ(value_of("COS (PI)"), -1);
  EXPECT_EQ(value_of("if(t > 1 & t < 9, 2, 3)"), 2);
  EXPECT_EQ(value_of("t > 0 ? 1 : sqrt(-t)"), 1);
  EXPECT_EQ(value_of("pi + exp + t + exp(0)", {{"pi", 3}, {"exp", 10}, {"t", 100}}), 114);
  EXPECT_EQ(value_of("a - A", {{"a", 3}, {"A", 1}}), 2);
  EXPECT_TRUE(std::isnan(value_of("max(0, sqrt(-t))")));
}

TEST(Formula, ComputesExactlyWhatIsWritten) {
  EXPECT_EQ(value_of("(t + 1e17) - 1e17"), 0);
  EXPECT_EQ(value_of("(t - 7) * 1e300 * 1e300"), 0);
  EXPECT_EQ(value_of("(0.5 && 0.25) + (0.5 | 0) + (t / 10 & 0.1)"), 3);
  EXPECT_EQ(value_of("2^-t"), 1.0 / 128);
  EXPECT_EQ(value_of("int(-2.5) + 10 * rint(-2.5)"), -23);
  EXPECT_LT(value_of("atan2(sin(0), -1) * atan2(sin(-0), -1)"), 0);
  const Formula difference("t^2 - t * t; t^3 - t * (t * t)", {}, "here");
  for (int k = 1; k < 10000; ++k) {
    std::array<double, 2> values{};
    difference.evaluate({}, std::sqrt(k), 1, values.data());
    ASSERT_EQ(values, (std::array<double, 2>{}));
  }
}

TEST(Formula, KeepsItsComponentsApartAndOutlivesItsOriginal) {
  Formula copy;
  {
    const Formula original("sin(x); 2 * t; 3; sin(x); sin(y) + z; 3", {}, "here");
    copy = original;
  }
  const std::array<double, 2> xs{1, 2}, ys{2, 3};
  std::vector<double> values(12);
  copy.evaluate({xs.data(), ys.data(), nullptr}, 5, 2, values.data());
  const double a = std::sin(1), b = std::sin(2), c = std::sin(3);
  EXPECT_EQ(values, (std::vector<double>{a, b, 10, 10, 3, 3, a, b, b, c, 3, 3}));
}

TEST(Formula, KnowsWhatItDependsOn) {
  EXPECT_TRUE(Formula("1; 0 * Z", {}, "here").depends_on_space());
  EXPECT_FALSE(Formula("1; 0 * Z", {}, "here").depends_on_time());
  EXPECT_TRUE(Formula("x + t", {{"x", 1}}, "here").depends_on_time());
  EXPECT_FALSE(Formula("x + t", {{"x", 1}}, "here").depends_on_space());
}

TEST(Formula, MayBeFarLongerThanMuparserAllows) {
  EXPECT_EQ(value_of("0" + repeated("+t", 50000)), 350000);
  EXPECT_EQ(value_of("1e5" + repeated(" - 2e-0 * c", 10000), {{"c", 3}}), 40000);
  EXPECT_EQ(value_of("t" + repeated("*-2^-1/0.5", 10001)), -7);
  EXPECT_EQ(value_of(repeated("(1+", 25000) + "t" + repeated(")", 25000)), 25007);
  EXPECT_EQ(value_of(repeated("t<0 ? 1 : ", 5000) + "t>0 ? 2 : " + repeated("t>0 ? 3 : ", 5000) + "4"), 2);
  EXPECT_EQ(value_of(repeated("t>0 ? ", 10000) + "5" + repeated(" : 6", 10000)), 5);
  EXPECT_EQ(value_of(repeated("if(t<=0, 1, ", 8000) + "t" + repeated(")", 8000)), 7);
  EXPECT_EQ(value_of(repeated("t>=8 && t!=1 || ", 6000) + "t==7"), 1);
  EXPECT_EQ(value_of("sum(" + repeated("t, ", 30000) + "1) + max(9" + repeated(", t", 30000) + ")"), 210010);
  EXPECT_NE(message_for("avg(" + repeated("t, ", 30000) + "1)").find("limit of 20,000 characters"),
            std::string::npos);
  for (const char *fault : {"+ 1 2", "+ * 2", ")", "+ (", "? 1", ": 1"})
    EXPECT_NE(message_for("0" + repeated("+t", 9000) + fault + repeated("+t", 9000)).find("is not a formula"),
              std::string::npos)
        << fault;
}

TEST(Formula, KeepsItsValueWhenItIsCutIntoParts) {
  std::mt19937 random(2);
  const double x = 0.3, y = -1.7;
  for (int trial = 0; trial < 200; ++trial) {
    // Blanks make it long at random places, and change nothing else.
    const std::string text = random_formula(random, 4);
    std::string padded;
    for (const char c : text)
      padded.append(c == ' ' && random() % 4 == 0 ? 600 : 0, ' ') += c;
    double whole = 0, in_parts = 0;
    Formula(text, {}, "here").evaluate({&x, &y, nullptr}, 2, 1, &whole);
    Formula("(" + padded + ")" + repeated("+0.000000000000000000", 1000), {}, "here")
        .evaluate({&x, &y, nullptr}, 2, 1, &in_parts);
    ASSERT_TRUE(whole == in_parts || (std::isnan(whole) && std::isnan(in_parts))) << text;
  }
}

TEST(FormulaBounds, HoldEveryValueInTheBox) {
  std::mt19937 random(3);
  std::uniform_real_distribution<double> uniform(0, 1);
  std::vector<std::string> texts{"-x^2",
                                 "2^-x*3",
                                 "x/-y*3",
                                 "x^3",
                                 "x^-2",
                                 "x^y",
                                 "x^0.5 < 1",
                                 "atan2(y, x)",
                                 "log(x) <= 0",
                                 "floor(x) == ceil(y)",
                                 "if(x > y, 1/x, exp(y))",
                                 "acos(x) > asin(y)",
                                 "x ? sqrt(y) : int(y)",
                                 "x < y < 0.5",
                                 "x > 0 || y > 0 && x < -1"};
  for (int k = 0; k < 1500; ++k)
    texts.push_back(random_formula(random, 1 + k % 3));
  for (const std::string &text : texts) {
    const Formula formula(text, {}, "here");
    const FormulaBounds bounds(text, {});
    for (int trial = 0; trial < 60; ++trial) {
      const double left = 4 * uniform(random) - 2, low = 4 * uniform(random) - 2,
                   size = trial % 3 * uniform(random);
      const FormulaBounds::Interval range = bounds({{{left, left + size}, {low, low + size}, {0, 0}}});
      for (const double share : {0.0, uniform(random), 1.0}) {
        const double x = left + share * size, y = low + (trial % 2 == 0 ? share : 1 - share) * size;
        double value = 0;
        formula.evaluate({&x, &y, nullptr}, 0.37, 1, &value);
        ASSERT_TRUE(std::isinf(range.lower) || (range.lower <= value && value <= range.upper))
            << text << " at " << x << ", " << y;
      }
    }
  }
}

TEST(FormulaBounds, SettleTheConditionsThatPeopleWrite) {
  const FormulaBounds::Box far{{{5, 6}, {0, 1}, {0, 0}}}, near{{{2.99, 3.01}, {0, 0}, {0, 0}}};
  for (const std::string text : {"y < .1 && abs(x - c) < 1e-1", "x > 2 & x <= 4", "(x - 3)^2 + y^2 < 0.01",
                                 "(x > 2) * (x < 4)", "int(x) == 3", "sqrt((X - 3)^2 + z^2) < 1 || y > 2"}) {
    const FormulaBounds bounds(text, {{"c", 3}});
    EXPECT_TRUE(bounds(far).is_zero()) << text;
    EXPECT_TRUE(bounds(near).excludes_zero()) << text;
  }
  EXPECT_TRUE(FormulaBounds("k > 0 && x < 4", {}, {{"k", nullptr}})(far).is_zero());
  EXPECT_FALSE(FormulaBounds("k > 0 && x < 4", {}, {{"k", nullptr}})(near).excludes_zero());
}

TEST(Formula, NamesItsFaults) {
  for (const auto &[text, words] :
       std::vector<std::pair<std::string, std::string>>{{"0,5", "comma"},
                                                        {"1, 0", "comma"},
                                                        {"2 * bta", "Did you mean \"beta\""},
                                                        {"sine(x)", "Did you mean \"sin"},
                                                        {"T", "unknown"},
                                                        {"1;", "empty"},
                                                        {"(x", "not a formula"},
                                                        {"2 x", "not a formula"},
                                                        {"x ? 1", "\"?\""},
                                                        {"x : 1", "\":\""},
                                                        {"x = 1", "not a formula"},
                                                        {"x ^^ 2", "not a formula"},
                                                        {"x &&& y", "not a formula"},
                                                        {"inf", "unknown"},
                                                        {"(1, 2)", "not a formula"},
                                                        {"sin()", "not a formula"},
                                                        {"min()", "not a formula"},
                                                        {"\"a\"", "here"},
                                                        {"1.2.3", "not a formula"}})
    EXPECT_NE(message_for(text).find(words), std::string::npos) << text << ": " << message_for(text);
}
