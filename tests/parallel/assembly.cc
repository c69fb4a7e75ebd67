// The closed forms of degree 1 against FEValues, and the loops over cells and faces at degree 2.
#include <acute/discretization/assembly.h>
#include <acute/discretization/function_values.h>
#include <support/cases.h>

#include <gtest/gtest.h>

#include <random>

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
    expect_equal(discretization::assemble_load(space, 1).rows,
                 discretization::assemble_load(space, 1, Integration::quadrature).rows);
  }
}

discretization::Errors errors_at_degree_two(const Assignments &problem, int n) {
  const output::Report report =
      report_with(problem + Assignments{"Mesh/Subdivisions=" + std::to_string(n), "Scheme/Degree=2",
                                        "Certificate/Inverse test=never"});
  EXPECT_EQ(report.unknowns, std::pow(2 * n + 1, report.mesh.dimension));
  EXPECT_EQ(report.mesh.vertices, std::pow(n + 1, report.mesh.dimension));
  EXPECT_LT(report.balance.relative_defect, 1e-10);
  return report.errors.value();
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

/// The quadratic +-|x - centre|^2 has its extremum at the point of the box that is nearest to the centre: in
/// a cell, in a face, on an edge or at a corner.
TEST(Assembly, TheRangeOfAQuadraticHoldsBetweenTheNodes) {
  std::mt19937 random(7);
  for (const int dim : {1, 2, 3}) {
    const simulation::Case box =
        case_with({"Dimension=" + std::to_string(dim), "Mesh/Subdivisions=2", "Scheme/Degree=2"});
    const DiscretizationBase &space = *box.space;
    for (int trial = 0; trial < 40; ++trial) {
      algebra::Position centre{};
      double nearest = 0;
      for (int k = 0; k < dim; ++k) {
        centre[k] = std::uniform_real_distribution(-0.3, 1.3)(random);
        nearest += std::pow(centre[k] - std::clamp(centre[k], 0.0, 1.0), 2);
      }
      const double sign = trial % 2 == 0 ? 1 : -1;
      algebra::Vector u = space.zero_vector();
      for (int i = 0; i < space.n_local(); ++i)
        u[i] = sign * std::pow(simplex::norm(simplex::difference(space.position(i), centre)), 2);
      discretization::interpolate_nodal_values(space, discretization::Nodes::all, u);
      const discretization::Range range = discretization::range_of_values(space, u);
      EXPECT_NEAR(sign > 0 ? range.lower : -range.upper, nearest, 1e-14) << dim << " " << trial;
    }
  }
}

} // namespace
