// Orders in time, the window of safe steps, and what users of other codes reported.
#include <acute/base/text.h>
#include <acute/simulation/run.h>
#include <support/cases.h>

#include <gtest/gtest.h>
#include <unistd.h>

using namespace acute;
using namespace acute::testing;
using certificate::Verdict;

namespace {

output::Report run(const Assignments &assignments) {
  const Path folder = std::filesystem::temp_directory_path() /
                      ("acute-steps-" + std::to_string(context->comm.max(std::uint64_t(::getpid()))));
  output::Report report =
      simulation::run_case(parameters_with(assignments + Assignments{"Output directory=" + folder.string(),
                                                                     "Output/Fields=none"}),
                           *context)
          .report;
  context->comm.on_root([&] { std::filesystem::remove_all(folder); });
  return report;
}

output::Report one_step(const Assignments &problem, double step) {
  return run(problem + Assignments{"Time/End time=" + exact_text(step), "Time/Step=" + exact_text(step)});
}

const Assignments closed_square{"Mesh/Subdivisions=20", "Boundary/Type=flux"};

} // namespace

TEST(Time, OrdersAreOneAndTwo) {
  // u = (1 + x + y) cos t is linear in space, so all error is from time.
  const std::string u = "(1 + x + y) * cos(t)";
  const Assignments problem{
      "Mesh/Subdivisions=4",      "Equation/Diffusion=0.1*(1+t)",
      "Equation/Velocity=t;1",    "Equation/Reaction=t^2",
      "Equation/Capacity=2+t",    "Equation/Source=-(2+t)*(1+x+y)*sin(t) + (t+1)*cos(t) + t^2*" + u,
      "Boundary/Value=" + u,      "Boundary xmax/Type=flux",
      "Boundary xmax/Transfer=t", "Boundary xmax/Value=0.1*(1+t)*cos(t) + t*" + u,
      "Time/Initial value=" + u,  "Equation/Exact solution=" + u,
      "Time/End time=1"};
  for (const auto &[theta, order] : {std::pair("1", 1), std::pair("0.5", 2)}) {
    const output::Report coarse =
                             run(problem + Assignments{std::string("Time/Theta=") + theta, "Time/Step=0.05"}),
                         fine = run(problem +
                                    Assignments{std::string("Time/Theta=") + theta, "Time/Step=0.025"});
    EXPECT_NEAR(std::log2(coarse.errors->l2 / fine.errors->l2), order, 0.05);
    EXPECT_LT(fine.balance.relative_defect, 1e-12);
  }
}

TEST(Time, StepsAreEqualAndEndOnTheEndTime) {
  const output::TimeFacts uneven = run({"Dimension=1", "Time/End time=1", "Time/Step=0.3"}).time.value();
  EXPECT_EQ(uneven.steps, 4);
  EXPECT_EQ(uneven.step, 0.25);
  EXPECT_EQ(run({"Dimension=1", "Time/End time=2.1", "Time/Step=0.3"}).time->steps, 7);
  EXPECT_EQ(run({"Dimension=1", "Time/End time=1"}).time->steps, 100);
  for (const Assignments &moved :
       {Assignments{"Time/End time=0.01"}, Assignments{"Time/End time=1", "Time/Theta=0.5"}}) {
    const output::Report report = run(Assignments{"Dimension=1"} + moved);
    EXPECT_NE(report.time->steps, 100);
    EXPECT_EQ(report.certificate.verdict, Verdict::guaranteed);
  }
}

TEST(Time, TheWindowIsSharp) {
  EXPECT_NEAR(one_step({"Dimension=1"}, 1).time->safe_steps.smallest, 1.0 / (16 * 16 * 6), 1e-16);
  for (const Assignments &problem :
       {Assignments{"Dimension=1", "Time/Theta=0.5", "Equation/Velocity=3", "Equation/Capacity=1+x/4"},
        Assignments{"Mesh/Subdivisions=5", "Equation/Diffusion=2;1;1;2", "Time/Theta=0.8"}}) {
    const certificate::SafeSteps window = one_step(problem, 1).time->safe_steps;
    ASSERT_TRUE(window.exist());
    EXPECT_TRUE(one_step(problem, 1.01 * window.smallest).certificate.matrix.m_matrix);
    EXPECT_TRUE(one_step(problem, 0.99 * window.largest).certificate.matrix.m_matrix);
    for (const double step : {0.99 * window.smallest, 1.01 * window.largest}) {
      const certificate::Certificate found = one_step(problem, step).certificate;
      EXPECT_FALSE(found.matrix.m_matrix);
      EXPECT_GT(found.causes.time_step, 0);
    }
  }
  EXPECT_FALSE(one_step({}, 1).time->safe_steps.exist()); // right angles leave nothing to offset the mass
}

TEST(Time, TheEndsOfTheWindowAreSafe) {
  const Assignments line{"Dimension=1", "Mesh/Subdivisions=70", "Time/Initial value=abs(x - 0.5) < 0.001"};
  const double h = 1.0 / 70;
  for (const output::Report &report :
       {one_step(line, h * h / 6),
        one_step(line + Assignments{"Time/Theta=0", "Scheme/Mass lumping=true"}, h * h / 2)}) {
    EXPECT_EQ(report.certificate.reason, certificate::Reason::m_matrix);
    EXPECT_GT(report.time->range.lower, -1e-15);
  }
}

TEST(Time, TheStableStepIsThatOfTheLargestEigenvalue) {
  // On n intervals it is 6 n^2 (1 - c) / (2 + c) with a consistent mass, and 2 n^2 (1 - c) with a lumped one,
  // for c = cos((n - 1) pi / n).
  const double n = 100, c = std::cos((n - 1) * M_PI / n);
  for (const auto &[lumping, eigenvalue] :
       {std::pair("false", 6 * n * n * (1 - c) / (2 + c)), std::pair("true", 2 * n * n * (1 - c))})
    for (const double theta : {0.0, 0.3})
      for (const char *scheme : {"galerkin", "bounded", "limited"}) {
        const double limit = 2 / ((1 - 2 * theta) * eigenvalue);
        const auto certificate = [&, lumping = lumping](double step) {
          return run({"Dimension=1", "Mesh/Subdivisions=100", "Time/Initial value=sin(pi * x)",
                      "Time/Theta=" + exact_text(theta), std::string("Scheme/Mass lumping=") + lumping,
                      std::string("Scheme/Method=") + scheme, "Time/Step=" + exact_text(step),
                      "Time/End time=" + exact_text(3 * step)})
              .certificate;
        };
        EXPECT_FALSE(certificate(0.99 * limit).stable_step);
        const certificate::Certificate unstable = certificate(1.03 * limit);
        EXPECT_NE(unstable.verdict, Verdict::guaranteed);
        EXPECT_NEAR(unstable.stable_step.value_or(0) / limit, 0.96, 0.02) << scheme;
      }
}

TEST(Time, AStepThatBecomesUnstableLosesTheGuarantee) {
  const Assignments problem{"Dimension=1",
                            "Scheme/Method=bounded",
                            "Time/Theta=0",
                            "Time/Initial value=sin(pi * x)",
                            "Equation/Diffusion=0.1 + 20 * t",
                            "Time/Step=5e-4"};
  EXPECT_EQ(run(problem + Assignments{"Time/End time=0.05"}).certificate.verdict, Verdict::guaranteed);
  const certificate::Certificate whole = run(problem + Assignments{"Time/End time=0.08"}).certificate;
  EXPECT_EQ(whole.verdict, Verdict::undecided);
  EXPECT_NEAR(whole.stable_step.value_or(0), 0.95 / (6 * 256 * 1.7), 3e-5);
}

TEST(Time, AnInitialStateIsAWitnessAgainstLongCrankNicolsonSteps) {
  const Assignments problem{"Dimension=1", "Time/Theta=0.5"};
  const certificate::Witness witness = one_step(problem, 0.1).certificate.witness.value();
  ASSERT_EQ(witness.kind, certificate::Witness::Kind::initial);
  std::string state = "0";
  for (const certificate::Position &x : witness.points)
    state += " + (abs(x - " + exact_text(x[0]) + ") < 1e-9)";
  EXPECT_NEAR(one_step(problem + Assignments{"Time/Initial value=" + state}, 0.1).solution.range.lower,
              witness.min, 1e-12);
}

TEST(Time, TheVerdictIsThatOfTheWorstStep) {
  const Assignments problem{"Dimension=1", "Scheme/Mass lumping=true", "Time/Step=0.1",
                            "Equation/Velocity=abs(t - 0.5) < 0.01 ? 100 : 0"};
  EXPECT_EQ(run(problem + Assignments{"Time/End time=0.4"}).certificate.verdict, Verdict::guaranteed);
  const certificate::Certificate whole = run(problem + Assignments{"Time/End time=1"}).certificate;
  EXPECT_EQ(whole.verdict, Verdict::refuted);
  EXPECT_EQ(whole.causes.convection, 15);
}

TEST(Time, TheReportsOfOtherCodesUsers) {
  const Assignments blob =
      closed_square + Assignments{"Equation/Diffusion=1e-3", "Equation/Velocity=1;0.5", "Time/End time=0.2",
                                  "Time/Step=0.01",
                                  "Time/Initial value=abs(x-0.5) < 0.11 && abs(y-0.5) < 0.11"};
  const output::Report transported = run(blob);
  EXPECT_NEAR(transported.time->range.lower, -0.258872, 1e-6);
  EXPECT_NEAR(transported.time->range.upper, 1.348450, 1e-6);
  EXPECT_GT(transported.certificate.causes.convection, 0);
  EXPECT_GT(transported.certificate.causes.time_step, 0);

  const Assignments wall =
      closed_square + Assignments{"Boundary xmin/Value=1", "Time/End time=1e-4", "Time/Step=1e-5"};
  const output::Report heated = run(wall);
  EXPECT_NEAR(heated.time->range.lower, -0.020707, 1e-6);
  EXPECT_EQ(heated.certificate.verdict, Verdict::refuted);
  EXPECT_EQ(heated.certificate.causes.time_step, heated.certificate.matrix.positive_off_diagonals);

  for (const Assignments &problem : {blob, wall}) {
    const output::Report cured = run(problem + Assignments{"Scheme/Method=auto"});
    EXPECT_EQ(cured.certificate.verdict, Verdict::guaranteed);
    EXPECT_LE(cured.violation().worst(), 1e-12);
  }
}
