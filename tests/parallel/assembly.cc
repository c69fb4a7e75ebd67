// The closed forms of degree 1 against FEValues, and the loops over cells and faces at degree 2.
#include <acute/algebra/defect_correction.h>
#include <acute/discretization/assembly.h>
#include <acute/discretization/step_operator.h>
#include <support/cases.h>

#include <gtest/gtest.h>

using namespace acute;
using namespace acute::testing;

namespace {

using discretization::Integration;

void expect_equal(const algebra::Vector &a, const algebra::Vector &b) {
  const double size = a.largest_magnitude();
  EXPECT_GT(size, 0);
  EXPECT_LT(algebra::combination({{1, &a}, {-1, &b}}).largest_magnitude(), 1e-13 * size);
}

TEST(Assembly, ClosedFormsEqualQuadratureWithFEValues) {
  const std::vector<Assignments> problems{
      {"Dimension=1", "Equation/Diffusion=2+x", "Equation/Velocity=exp(x)"},
      {"Dimension=2", "Equation/Diffusion=2+x; x*y; x*y; 3", "Equation/Velocity=y^2; sin(x)"},
      {"Dimension=2", "Equation/Diffusion=50.5; 49.5; 49.5; 50.5", "Equation/Velocity=3; -1"},
      {"Dimension=3", "Equation/Diffusion=3+x; 4; 5+z; y; x*z; 0.5", "Equation/Velocity=y; z^2; -x"}};
  for (const Assignments &problem : problems) {
    simulation::Case loaded =
        case_with(problem + Assignments{"Mesh/Subdivisions=4", "Equation/Reaction=1+x*x",
                                        "Equation/Capacity=2+y", "Equation/Source=cos(x+t)"});
    move_vertices(loaded, [&](double *x) { x[0] += 0.05 * std::sin(9 * x[loaded.space->dimension() - 1]); });
    DiscretizationBase &space = *loaded.space;
    space.set_problem(loaded.problem);
    const discretization::Terms closed = discretization::assemble_terms(space, 0, true),
                                general =
                                    discretization::assemble_terms(space, 0, true, Integration::quadrature);
    using discretization::Terms;
    for (const auto term : {&Terms::diffusion, &Terms::convection, &Terms::reaction, &Terms::mass}) {
      const auto difference = algebra::combination({{1, &(closed.*term)}, {-1, &(general.*term)}});
      EXPECT_LT(algebra::row_magnitudes(difference, space.partitioner).largest_magnitude(),
                1e-13 * algebra::row_magnitudes(closed.*term, space.partitioner).largest_magnitude());
    }
    expect_equal(closed.reaction_sums, general.reaction_sums);
    expect_equal(closed.mass_sums, general.mass_sums);
    expect_equal(discretization::assemble_load(space, 1),
                 discretization::assemble_load(space, 1, Integration::quadrature));
  }
}

discretization::Errors errors_at_degree_two(const Assignments &problem, int n) {
  const simulation::Case loaded = case_with(problem + Assignments{"Mesh/Subdivisions=" + std::to_string(n)});
  const auto space = make_discretization(loaded.space->subdomain, *context, 2);
  space->set_problem(loaded.problem);
  EXPECT_EQ(space->n_global(), std::pow(2 * n + 1, space->dimension()));
  const auto terms =
      std::make_shared<discretization::Terms>(discretization::assemble_terms(*space, 0, false));
  const algebra::LinearSystem system(*space, {terms, &terms->stiffness}, terms->reaction_sums);
  const algebra::Vector load = discretization::assemble_load(*space, 0);
  algebra::Vector u = space->zero_vector();
  space->set_dirichlet_values(0, u);
  algebra::LinearSolver solver(*space, system.left(), space->fixed, {}, system.row_sums());
  EXPECT_TRUE(algebra::solve_by_correction(
                  solver, [&](const algebra::Vector &x) { return system.residuals(load, {}, x); }, 1e-12, u)
                  .converged);
  return discretization::errors(*space, u, 0).value();
}

/// u = exp(x + y + z), with a transfer condition at x = 1.
TEST(Assembly, DegreeTwoConvergesWithOrderThree) {
  for (const int dim : {1, 2, 3}) {
    const Assignments problem{"Dimension=" + std::to_string(dim),
                              "Equation/Exact solution=exp(x+y+z)",
                              "Equation/Velocity=" + std::string("2;0;0").substr(0, 2 * dim - 1),
                              "Equation/Reaction=3",
                              "Equation/Source=(5-" + std::to_string(dim) + ")*exp(x+y+z)",
                              "Boundary/Value=exp(x+y+z)",
                              "Boundary xmax/Type=flux",
                              "Boundary xmax/Transfer=1+y",
                              "Boundary xmax/Value=(2+y)*exp(x+y+z)"};
    const discretization::Errors coarse = errors_at_degree_two(problem, 3),
                                 fine = errors_at_degree_two(problem, 6);
    EXPECT_NEAR(std::log2(coarse.l2 / fine.l2), 3, 0.15) << dim;
    EXPECT_NEAR(std::log2(coarse.h1 / fine.h1), 2, 0.15) << dim;
  }
}

} // namespace
