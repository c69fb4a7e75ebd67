#include <acute/base/error.h>
#include <acute/base/formula.h>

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

TEST(Formula, NamesTheLimitOfItsLength) {
  std::string text = "0";
  for (int k = 0; k < 4000; ++k)
    text += "+t";
  EXPECT_EQ(value_of(text), 28000);
  EXPECT_NE(message_for(text + "+" + text).find("limit of 20,000 characters"), std::string::npos);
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
