// Orders of convergence, exact solutions and published figures of steady problems.
#include <acute/base/error.h>
#include <acute/grid/refine.h>
#include <support/random_meshes.h>

#include <gtest/gtest.h>

using namespace acute;
using namespace acute::testing;

namespace {

void expect_orders(const Assignments &problem, const std::string &exact, int coarse) {
  const auto errors = [&](int n) {
    const output::Report report = report_with(
        problem + Assignments{"Mesh/Subdivisions=" + std::to_string(n), "Equation/Exact solution=" + exact,
                              "Boundary/Value=" + exact, "Certificate/Inverse test=never"});
    EXPECT_LT(report.balance.relative_defect, 1e-9);
    return report.errors.value();
  };
  const discretization::Errors first = errors(coarse), second = errors(2 * coarse);
  EXPECT_NEAR(std::log2(first.l2 / second.l2), 2, 0.1);
  EXPECT_NEAR(std::log2(first.h1 / second.h1), 1, 0.05);
}

double flux(const output::Report &report, const std::string &name,
            double discretization::BoundaryFlux::*part = &discretization::BoundaryFlux::diffusive) {
  for (const discretization::BoundaryFlux &entry : report.balance.boundary_flux)
    if (entry.name == name)
      return entry.*part;
  throw std::out_of_range(name);
}

/// The least volume over the cube of the longest edge.
double worst_shape(const Mesh &mesh) {
  double worst = HUGE_VAL;
  for (Index c = 0; c < mesh.n_cells(); ++c) {
    const simplex::Corners<3> x = mesh.corners<3>(mesh.cell(c));
    worst = std::min(worst, std::abs(simplex::signed_volume<3>(x)) / std::pow(simplex::diameter<3>(x), 3));
  }
  return context->comm.min(worst);
}

} // namespace

TEST(Accuracy, Fvca5) {
  expect_orders(
      {"Equation/Diffusion=1.5;0.5;0.5;1.5", "Equation/Source=48*(y*(1-y) + x*(1-x)) - 16*(1-2*x)*(1-2*y)"},
      "16*x*(1-x)*y*(1-y)", 16);
}

TEST(Accuracy, Fvca6) {
  const std::string sx = "sin(pi*x)", sy = "*sin(pi*(y+1/2))", sz = "*sin(pi*(z+1/3))",
                    cy = "*cos(pi*(y+1/2))";
  expect_orders({"Dimension=3", "Equation/Diffusion=1;0.5;0;0.5;1;0.5;0;0.5;1",
                 "Equation/Source=pi^2*(3*" + sx + sy + sz + " - cos(pi*x)" + cy + sz + " - " + sx + cy +
                     "*cos(pi*(z+1/3)))"},
                "1 + " + sx + sy + sz, 8);
}

TEST(Accuracy, VariableCoefficients) {
  const std::string u = "exp(x + 2*y)";
  expect_orders(
      {"Mesh/Split=left", "Equation/Diffusion=1+x; x*y; x*y; 2+y^2", "Equation/Velocity=y; -x",
       "Equation/Reaction=1+x*y",
       "Equation/Source=(-(1 + 2*y + (1+x+2*x*y) + x + 4*y + 2*(x*y+4+2*y^2)) + y - 2*x + 1 + x*y) * " + u},
      u, 16);
}

TEST(Accuracy, ErrorNormsAreRight) {
  const discretization::Errors errors =
      report_with({"Equation/Exact solution=x^2*y", "Mesh/Subdivisions=8"}).errors.value();
  EXPECT_NEAR(errors.l2, std::sqrt(1.0 / 15), 1e-8);
  EXPECT_NEAR(errors.h1, std::sqrt(4.0 / 9 + 1.0 / 5), 1e-7);
  EXPECT_EQ(errors.max, 1);
}

TEST(Accuracy, LayersWithFluxAndTransferConditionsAreExact) {
  for (const char *dimension : {"1", "2", "3"}) {
    // The flux is 3 throughout, and at x = 1, D u' + 2 u = 3 + 2 * 2.
    const output::Report report = report_with(
        {std::string("Dimension=") + dimension, "Mesh/Subdivisions=4", "Equation/Diffusion=x < 0.5 ? 1 : 3",
         "Equation/Exact solution=min(3*x, 1 + x)", "Boundary/Type=flux", "Boundary left/Where=x < 1e-9",
         "Boundary left/Type=flux", "Boundary left/Value=-3", "Boundary 1/Type=flux", "Boundary 1/Transfer=2",
         "Boundary 1/Value=7"});
    EXPECT_LT(report.errors->max, 1e-10);
    EXPECT_LT(report.errors->h1, 1e-9);
    EXPECT_NEAR(flux(report, "left"), 3, 1e-10);
    EXPECT_NEAR(flux(report, "1"), -3, 1e-10);
  }
}

TEST(Accuracy, FluxesOfALinearSolutionAreExactWhereDirichletPartsMeet) {
  const simulation::Case box =
      case_with({"Mesh/Subdivisions=5", "Equation/Diffusion=2;1;1;3", "Equation/Velocity=1;-1",
                 "Boundary/Value=x + y", "Boundary ymax/Value=x + 1"});
  const output::Report report = solve(on_mesh(box, distorted(box, 0.04, 1))).report;
  EXPECT_NEAR(flux(report, "xmin"), 3, 1e-12);
  EXPECT_NEAR(flux(report, "ymax"), -4, 1e-12);
  EXPECT_NEAR(flux(report, "xmax", &discretization::BoundaryFlux::convective), 1.5, 1e-12);
}

TEST(Accuracy, BoundaryFluxesBalanceTheSources) {
  const output::Report report =
      report_with({"Dimension=3", "Mesh/Subdivisions=6", "Mesh/Hole lower corner=1/3",
                   "Mesh/Hole upper corner=2/3", "Equation/Source=2*x", "Boundary hole/Type=flux",
                   "Boundary hole/Transfer=1+z", "Point p/Location=0.1,0.2,0.77", "Point p/Source=5"});
  double total = 0;
  for (const discretization::BoundaryFlux &part : report.balance.boundary_flux)
    total += part.diffusive;
  EXPECT_NEAR(total, 26.0 / 27 + 5, 1e-10);
  EXPECT_EQ(report_with({"Boundary/Value=1"}).balance.relative_defect, 0);
  EXPECT_LT(report_with({"Boundary/Value=1", "Equation/Velocity=1;x"}).balance.relative_defect, 1e-14);
}

TEST(Accuracy, SmithHutton) {
  Assignments problem{"Mesh/Lower corner=-1,0",
                      "Mesh/Upper corner=1,1",
                      "Mesh/Subdivisions=160,80",
                      "Equation/Diffusion=1e-3",
                      "Equation/Velocity=2*y*(1-x^2); -2*x*(1-y^2)",
                      "Boundary/Value=1-tanh(10)",
                      "Certificate/Inverse test=never",
                      "Boundary in/Where=y<1e-9 && x<0",
                      "Boundary in/Value=1+tanh(10*(2*x+1))",
                      "Boundary out/Where=y<1e-9 && x>0",
                      "Boundary out/Type=flux"};
  const std::vector<double> published{2, 2, 2, 1.985, 1.841, 0.951, 0.154, 0.001, 0, 0, 0};
  for (std::size_t k = 0; k < published.size(); ++k)
    problem.push_back("Point p" + std::to_string(k) + "/Location=" + std::to_string(k) + "/10, 0");

  const output::Report report = report_with(problem);
  for (std::size_t k = 0; k < published.size(); ++k)
    EXPECT_NEAR(report.solution.at_points[k].second, published[k], 0.02);
  EXPECT_EQ(context->log.warnings(), Assignments());
  report_with({"Equation/Velocity=x;y"});
  EXPECT_EQ(context->log.warnings().size(), 1);
}

TEST(Models, FibresAndDispersionGiveTheirTensors) {
  const auto integral = [](const Assignments &model) {
    return report_with(Assignments{"Mesh/Subdivisions=3", "Equation/Source=1+x+2*y"} + model)
        .solution.integral;
  };
  const double expected = integral({"Equation/Diffusion=10;12;12;17", "Equation/Velocity=3;4"});
  EXPECT_NEAR(integral({"Equation/Diffusion model=fibre", "Equation/Fibre direction=-6;-8",
                        "Equation/Fibre diffusion=26", "Equation/Velocity=3;4"}),
              expected, 1e-15);
  EXPECT_NEAR(
      integral({"Equation/Diffusion model=dispersion", "Equation/Diffusion=0.5", "Equation/Velocity=3;4",
                "Equation/Longitudinal dispersivity=5.1", "Equation/Transverse dispersivity=0.1"}),
      expected, 1e-15);
  EXPECT_EQ(integral({"Equation/Diffusion model=fibre", "Equation/Fibre direction=0;0",
                      "Equation/Fibre diffusion=26"}),
            integral({}));
  EXPECT_NEAR(integral({"Dimension=3", "Equation/Diffusion model=fibre",
                        "Equation/Fibre direction=1;1;0; 0;0;2; 1;-1;0", "Equation/Fibre diffusion=9",
                        "Equation/Sheet diffusion=3"}),
              integral({"Dimension=3", "Equation/Diffusion=5;5;3;4;0;0"}), 1e-15);
}

TEST(Solver, MultigridAndTheDirectSolverAgree) {
  const Assignments problem{"Mesh/Subdivisions=60", "Boundary/Value=x",
                            "Equation/Diffusion=x < 0.5 ? 1e12 : 1", "Equation/Source=5"};
  const output::Report amg = report_with(problem + Assignments{"Solver/Method=amg"});
  EXPECT_GT(amg.solver.linear_iterations, 5);
  EXPECT_NEAR(amg.solution.integral,
              report_with(problem + Assignments{"Solver/Method=direct"}).solution.integral, 1e-11);
}

TEST(Solver, FewIterationsUnderConvectionAndOnAMisalignedMesh) {
  const Assignments problem{"Mesh/Subdivisions=120", "Boundary/Value=x * x", "Solver/Method=amg",
                            "Certificate/Inverse test=never"};
  for (const Assignments &term :
       {Assignments{"Equation/Velocity=3000;1000"},
        Assignments{"Mesh/Split=left", "Equation/Diffusion=500.5;499.5;499.5;500.5"}})
    EXPECT_LE(report_with(problem + term).solver.linear_iterations, 60);
}

TEST(Solver, AutoFallsBackWhenConvectionDefeatsMultigrid) {
  const Assignments problem{"Mesh/Subdivisions=120", "Boundary/Value=x", "Equation/Velocity=3e5;1e5",
                            "Certificate/Inverse test=never"};
  EXPECT_THROW(report_with(problem + Assignments{"Solver/Method=amg"}), ConvergenceError);
  EXPECT_LT(report_with(problem).solver.residual, 1e-12);
}

TEST(Refinement, TetrahedraKeepTheirShapesAndTheirTags) {
  const simulation::Case box =
      case_with({"Dimension=3", "Mesh/Subdivisions=2", "Boundary/Type=flux", "Boundary xmin/Value=0",
                 "Boundary xmax/Value=1", "Equation/Exact solution=x", "Certificate/Inverse test=never"});
  const Mesh coarse = renumbered(distorted(box, 0.15, 4), 4);
  std::vector<double> shapes;
  for (int levels = 0; levels <= 3; ++levels) {
    grid::Subdomain subdomain = grid::distribute(coarse, "test", *context);
    grid::refine(subdomain, levels, context->comm);
    shapes.push_back(worst_shape(subdomain.mesh));
    const auto space = make_discretization(std::move(subdomain), *context);
    space->set_problem(box.problem);
    const output::Report report = simulation::solve_steady(box.settings, *space).report;
    EXPECT_EQ(report.mesh.vertices, std::pow((2 << levels) + 1, 3));
    EXPECT_EQ(report.mesh.boundary_faces, 48 << 2 * levels);
    EXPECT_LT(report.errors->max, 1e-10);
  }
  EXPECT_GT(shapes[1], 0.7 * shapes[0]);
  EXPECT_NEAR(shapes[3], shapes[1], 1e-12);
}

TEST(DiscretizationBase, FewerCellsThanRanksAndRefinedBoxes) {
  for (const auto &[dimension, cells] : {std::pair("1", 1U), std::pair("2", 2U), std::pair("3", 6U)}) {
    const simulation::Case box =
        case_with({std::string("Dimension=") + dimension, "Mesh/Subdivisions=1", "Boundary/Type=flux",
                   "Equation/Reaction=2", "Equation/Source=6"});
    for (const output::Report &report :
         {solve(box).report, solve(on_mesh(box, distorted(box, 0, 0))).report}) {
      EXPECT_EQ(report.mesh.cells, cells);
      EXPECT_NEAR(report.solution.integral, 3, 1e-13);
      EXPECT_NEAR(report.solution.bounds.lower, 3, 1e-13);
    }
  }
  EXPECT_EQ(
      report_with({"Mesh/Subdivisions=3,1", "Mesh/Refinements=2", "Equation/Source=x"}).solution.range.upper,
      report_with({"Mesh/Subdivisions=12,4", "Equation/Source=x"}).solution.range.upper);
}
