// The budget's check can fail: it sees each term that is left out, and a solution that is not the equation's.
#include <acute/simulation/stepper.h>
#include <support/cases.h>

#include <gtest/gtest.h>

using namespace acute;
using namespace acute::testing;

namespace {

const Assignments with_every_term{
    "Mesh/Subdivisions=6",        "Equation/Velocity=1+x; y", "Equation/Reaction=2",
    "Equation/Source=1+y",        "Boundary/Value=x",         "Boundary xmin/Type=inflow",
    "Boundary xmin/Value=3",      "Boundary ymax/Type=flux",  "Boundary ymax/Transfer=1",
    "Point p/Location=0.4, 0.45", "Point p/Source=0.5"};

TEST(Budget, SeesATermThatIsLeftOut) {
  discretization::Budget budget = report_with(with_every_term).budget;
  EXPECT_LT(budget.relative_defect(), 1e-12);
  std::vector<double *> terms{&budget.sources, &budget.reactions, &budget.divergence,
                              &budget.points.at(0).second};
  for (auto &term : budget.boundary)
    terms.push_back(&term.second);
  for (double *term : terms) {
    const double value = std::exchange(*term, 0);
    EXPECT_GT(budget.relative_defect(), 1e-3);
    *term = value;
  }
}

TEST(Budget, SeesASolutionOfAnEquationWithoutOneTerm) {
  const simulation::Case whole = case_with(with_every_term);
  whole.space->set_problem(whole.problem);
  for (const std::string left_out :
       {"Equation/Reaction=0", "Equation/Source=0", "Point p/Source=0", "Boundary ymax/Transfer=0"}) {
    const simulation::Case lacking = case_with(with_every_term + Assignments{left_out});
    const algebra::Vector other = solve(lacking).u;
    simulation::Stepper stepper(whole.settings, *whole.space);
    algebra::Vector u = whole.space->zero_vector();
    stepper.prepare(0, 0, {}, u);
    stepper.solve({}, u);
    EXPECT_LT(discretization::balance(stepper.solved(u, u)).relative_defect, 1e-12);
    for (int i = 0; i < u.n_local(); ++i)
      u[i] = other[i];
    EXPECT_GT(discretization::balance(stepper.solved(u, u)).relative_defect, 1e-4) << left_out;
  }
}

} // namespace
