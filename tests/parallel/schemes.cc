// The steady schemes: bounds, balance and accuracy.
#include "support/cases.h"

#include <acute/base/text.h>

#include <gtest/gtest.h>

#include <random>

namespace acute::testing {
namespace {

const Assignments hole{"Mesh/Hole lower corner=4/9", "Mesh/Hole upper corner=5/9", "Boundary hole/Value=2"};
const Assignments strong_diagonal{"Equation/Diffusion=500.5; 499.5; 499.5; 500.5"};
const Assignments paper{"Mesh/Upper corner=16", "Boundary/Value=max(0, min(1, y/2, 8 - x/2))"};

Assignments method(const std::string &name) {
  return {"Scheme/Method=" + name, "Certificate/Inverse test=never"};
}

bool is_inside(const double *point, int dim) {
  return std::all_of(point, point + dim, [](double x) { return x > 1e-9 && x < 1 - 1e-9; });
}

/// A unit box with n subdivisions whose inner vertices are moved at random, alike on any number of ranks.
simulation::Case distorted_box(const Assignments &assignments, int n, unsigned int seed) {
  simulation::Case loaded = case_with(assignments + Assignments{"Mesh/Subdivisions=" + std::to_string(n)});
  const int dim = loaded.space->dimension();
  const double reach = (dim == 3 ? 0.16 : 0.24) / n;
  move_vertices(loaded, [&](double *x) {
    std::uint64_t key = seed;
    for (int k = 0; k < dim; ++k)
      key = key * 1009 + std::lround(x[k] * n);
    std::mt19937_64 random(key);
    for (int k = 0, moved = is_inside(x, dim) ? dim : 0; k < moved; ++k)
      x[k] += std::uniform_real_distribution<double>(-reach, reach)(random);
  });
  return loaded;
}

void expect_bounds_and_balance(const output::Report &report) {
  EXPECT_EQ(report.certificate.verdict, certificate::Verdict::guaranteed);
  EXPECT_GE(report.solution.range.lower, report.solution.bounds.lower - 1e-10);
  EXPECT_LE(report.solution.range.upper, report.solution.bounds.upper + 1e-10);
  EXPECT_LE(report.balance.relative_defect, 1e-9);
}

/// How far any inner vertex is outside the range of its neighbours and `rest`, which a reaction tends to.
double worst_local_extremum(const simulation::Case &loaded, const algebra::Vector &u,
                            std::optional<double> rest) {
  const Mesh &mesh = loaded.space->mesh;
  std::vector<discretization::Range> around(u.n_local(), rest ? discretization::Range{*rest, *rest}
                                                              : discretization::Range{});
  for (Index c = 0; c < mesh.n_cells(); ++c)
    for (int i = 0; i <= mesh.dimension; ++i)
      for (int j = 0; j <= mesh.dimension; ++j)
        if (i != j)
          around[mesh.cell(c)[i]].include({u[mesh.cell(c)[j]], u[mesh.cell(c)[j]]});
  double worst = 0;
  for (int v = 0; v < loaded.space->n_owned(); ++v)
    if (is_inside(mesh.vertex(v), mesh.dimension))
      worst = std::max(worst, around[v].violation(u[v]));
  return context->comm.max(worst);
}

TEST(Schemes, KeepBoundsAndBalanceOnTheBenchmarks) {
  const std::vector<Assignments> cases{
      hole + strong_diagonal + Assignments{"Mesh/Subdivisions=36", "Mesh/Split=left"},
      hole + strong_diagonal + Assignments{"Mesh/Subdivisions=18", "Mesh/Split=right"},
      hole + Assignments{"Dimension=3", "Mesh/Subdivisions=9", "Equation/Diffusion model=fibre",
                         "Equation/Fibre direction=1; -1; 1", "Equation/Fibre diffusion=1000"},
      paper + Assignments{"Mesh/Subdivisions=5", "Mesh/Split=acute", "Equation/Velocity=10; 10"},
      paper + strong_diagonal + Assignments{"Mesh/Subdivisions=10", "Equation/Velocity=200; 200"},
      paper + Assignments{"Mesh/Subdivisions=5", "Mesh/Split=acute", "Equation/Diffusion=50; 12; 12; 50",
                          "Equation/Velocity=200; 200"},
      hole + Assignments{"Mesh/Subdivisions=18", "Equation/Diffusion model=fibre",
                         "Equation/Fibre diffusion=1000",
                         "Equation/Fibre direction=cos(pi * sin(x) * cos(y)); sin(pi * sin(x) * cos(y))",
                         "Equation/Velocity=5000 * (0.5 - y); 5000 * (x - 0.5)", "Equation/Reaction=100"},
      {"Dimension=1", "Equation/Diffusion=1e-4", "Equation/Velocity=1", "Boundary/Value=x"},
      {"Equation/Diffusion=1e-4", "Equation/Velocity=1; 0.3", "Boundary/Type=flux", "Boundary/Transfer=5",
       "Boundary/Value=5 * (y > 0.5)", "Point well/Location=0.4, 0.3", "Point well/Reaction=1"}};
  for (std::size_t k = 0; k < cases.size(); ++k)
    for (const char *name : {"bounded", "limited", "auto"}) {
      SCOPED_TRACE(std::string(name) + " on case " + std::to_string(k));
      const output::Report report = report_with(cases[k] + method(name));
      EXPECT_TRUE(report.solution.bounds.is_two_sided());
      expect_bounds_and_balance(report);
    }
}

TEST(Schemes, KeepBoundsOnRandomProblemsAndLimitedHasNoSpuriousExtremum) {
  double worst_of_galerkin = 0;
  for (unsigned int seed = 0; seed < 18; ++seed) {
    std::mt19937 random(seed);
    const int dim = 2 + static_cast<int>(seed % 2);
    const auto number = [&](double size) {
      return exact_text(std::uniform_real_distribution<double>(-size, size)(random));
    };
    const auto vector = [&](double size) {
      std::vector<std::string> components(dim);
      std::generate(components.begin(), components.end(), [&] { return number(size); });
      return join(components, ";");
    };
    const bool reacts = seed % 5 == 0;
    const Assignments problem{"Dimension=" + std::to_string(dim),
                              "Equation/Diffusion model=fibre",
                              "Equation/Fibre direction=" + vector(1),
                              "Equation/Fibre diffusion=10^(2 + " + number(1.5) + ")",
                              "Equation/Velocity=" + vector(std::array{1.0, 1e3, 1e7}[seed % 3]),
                              reacts ? "Equation/Reaction=1e4" : "Equation/Reaction=0",
                              "Boundary/Value=(sin(9 * x + y * (" + number(9) + ") + 4 * z) > 0) - 0.3"};
    const std::optional<double> rest = reacts ? std::optional(0.0) : std::nullopt;
    for (const std::string name : {"galerkin", "bounded", "limited"}) {
      SCOPED_TRACE(name + " with seed " + std::to_string(seed));
      const simulation::Case loaded = distorted_box(problem + method(name), dim == 2 ? 14 : 6, seed);
      const simulation::Result result = solve(loaded);
      const double extremum = worst_local_extremum(loaded, result.u, rest);
      if (name == "galerkin") {
        worst_of_galerkin = std::max(worst_of_galerkin, extremum);
        continue;
      }
      expect_bounds_and_balance(result.report);
      EXPECT_TRUE(name != "limited" || extremum <= 1e-10) << extremum;
    }
  }
  EXPECT_GT(worst_of_galerkin, 0.1);
}

TEST(Schemes, LinearSolutionsAreExactOnDistortedMeshes) {
  const Assignments plane{"Boundary/Value=1 + 2 * x - y", "Equation/Exact solution=1 + 2 * x - y"};
  const std::vector<Assignments> cases{
      plane + strong_diagonal + Assignments{"Mesh/Split=left"},
      plane + Assignments{"Equation/Diffusion=1e-6", "Equation/Velocity=1; 3", "Equation/Reaction=2",
                          "Equation/Source=-1 + 2 * (1 + 2 * x - y)"},
      plane + Assignments{"Mesh/Split=left", "Equation/Diffusion=10; 9; 9; 10", "Boundary xmax/Type=flux",
                          "Boundary xmax/Value=11"},
      plane + Assignments{"Dimension=3", "Equation/Diffusion=34; -33; 33; -33; 34; -33; 33; -33; 34",
                          "Equation/Velocity=1000; 2000; -500"}};
  for (std::size_t k = 0; k < cases.size(); ++k)
    for (const char *name : {"supg", "bounded", "limited"})
      EXPECT_LT(solve(distorted_box(cases[k] + method(name), 7, 1)).report.errors.value().max, 1e-10)
          << name << " on case " << k;
}

double order(const Assignments &assignments) {
  const auto error = [&](int n) { return solve(distorted_box(assignments, n, 2)).report.errors.value().l2; };
  return std::log2(error(20) / error(40));
}

TEST(Schemes, SmoothSolutionsConvergeAtFullOrder) {
  const std::string u = "sin(pi * x) * sin(pi * y)";
  const Assignments misaligned{"Mesh/Split=left", "Equation/Diffusion=50.5; 49.5; 49.5; 50.5",
                               "Equation/Exact solution=" + u,
                               "Equation/Source=pi^2 * (101 * " + u + " - 99 * cos(pi * x) * cos(pi * y))"};
  const Assignments convective{
      "Equation/Diffusion=1e-8", "Equation/Velocity=2; 1", "Equation/Exact solution=" + u,
      "Equation/Source=pi * (2 * cos(pi * x) * sin(pi * y) + sin(pi * x) * cos(pi * y))"
      " + 2e-8 * pi^2 * " +
          u};
  for (const std::string name : {"supg", "upwind", "bounded", "limited"}) {
    EXPECT_GE(order(misaligned + method(name)), 1.8) << name;
    EXPECT_GE(order(convective + method(name)), name == "upwind" ? 0.9 : 1.8) << name;
  }
}

TEST(Schemes, BoundedAndUpwindLeaveASoundGalerkinSolutionAlone) {
  const Assignments problem = paper + Assignments{"Mesh/Split=acute", "Equation/Velocity=0.1; 0.1"};
  const simulation::Result galerkin = solve(case_with(problem));
  ASSERT_TRUE(galerkin.report.certificate.matrix.m_matrix);
  for (const char *name : {"bounded", "upwind", "auto"}) {
    const simulation::Result result = solve(case_with(problem + method(name)));
    for (int i = 0; i < result.u.n_local(); ++i)
      EXPECT_NEAR(result.u[i], galerkin.u[i], 1e-13) << name;
  }
}

TEST(Schemes, SupgIsExactAtTheVerticesIn1D) {
  const output::Report report = report_with(
      method("supg") + Assignments{"Dimension=1", "Equation/Diffusion=0.02", "Equation/Velocity=1",
                                   "Equation/Source=1",
                                   "Equation/Exact solution=x - (exp(50 * x) - 1) / (exp(50) - 1)"});
  EXPECT_LT(report.errors.value().max, 1e-12);
}

TEST(Schemes, UpwindGivesAnMMatrixButLeavesTheMeshItsPositiveEntries) {
  const Assignments flow{"Equation/Velocity=1e5 * (0.5 - y); 1e5 * x", "Equation/Reaction=1e5",
                         "Boundary/Value=x"};
  const output::Report aligned = report_with(flow + strong_diagonal + method("upwind"));
  EXPECT_EQ(aligned.certificate.reason, certificate::Reason::m_matrix);
  expect_bounds_and_balance(aligned);
  const output::Report across =
      report_with(strong_diagonal + method("upwind") + Assignments{"Mesh/Split=left"});
  EXPECT_GT(across.certificate.causes.mesh, 0U);
}

TEST(Schemes, AnIslandOfAnyContrastHasTheLevelThatItsSurroundingsGiveIt) {
  // From a contrast of 1e7 on the island is at one level, so the solution no longer depends on its D.
  const auto integral = [](const Assignments &how, const std::string &strong) {
    const auto entry = [](const std::string &inside, const std::string &outside) {
      return "max(abs(x - 0.5), abs(y - 0.5)) < 0.25 ? " + inside + " : " + outside;
    };
    return report_with(how +
                       Assignments{"Mesh/Subdivisions=24", "Mesh/Split=left",
                                   "Boundary/Value=x < 0.01 && abs(y - 0.55) < 0.14",
                                   "Equation/Diffusion=" + join({entry(strong, "50.5"), entry("0", "49.5"),
                                                                 entry("0", "49.5"), entry(strong, "50.5")},
                                                                ";")})
        .solution.integral;
  };
  for (const Assignments &how : {method("galerkin"), method("galerkin") + Assignments{"Solver/Method=amg"},
                                 method("bounded"), method("limited")})
    EXPECT_NEAR(integral(how, "1e15"), integral(how, "1e9"), 1e-7) << how.front() << ", " << how.back();
}

TEST(Schemes, TheWeakDirectionOfAnAnisotropyOf1e14IsResolved) {
  // Whether rounding leaves the factors of any use differs from one size to the next.
  for (const char *solver : {"Solver/Method=direct", "Solver/Method=amg"})
    for (const char *size : {"Mesh/Subdivisions=20", "Mesh/Subdivisions=60", "Mesh/Subdivisions=80"})
      for (const char *tensor : {"Equation/Diffusion=3e13; 1", "Equation/Diffusion=1e14; 1"}) {
        const output::Report report =
            report_with({solver, size, tensor, "Boundary/Type=flux", "Certificate/Inverse test=never",
                         "Boundary ymin/Value=1", "Boundary ymax/Value=0", "Equation/Exact solution=1 - y"});
        EXPECT_LT(report.errors.value().max, 1e-10) << solver << ", " << size << ", " << tensor;
      }
}

TEST(Schemes, ASolutionThatDecaysKeepsItsDigits) {
  // With c h^2 = 8.1 and a lumped reaction, u_(k-1) - 10.1 u_k + u_(k+1) = 0, so u_k = 10^-k.
  for (const double sign : {1.0, -1.0}) {
    const output::Report report = report_with({"Dimension=1", "Mesh/Subdivisions=100",
                                               "Equation/Reaction=8.1e4", "Scheme/Mass lumping=true",
                                               "Boundary/Value=" + exact_text(sign), "Point p/Location=0.3"});
    EXPECT_NEAR(report.solution.at_points.at(0).second / 1e-30, sign, 1e-9);
  }
}

TEST(Schemes, TheSizeOfTheDataDoesNotMatter) {
  const auto integral = [](const std::string &name, const std::string &size) {
    return report_with(method(name) + Assignments{"Equation/Diffusion=1e-6", "Equation/Velocity=1; -2",
                                                  "Boundary/Value=(x < 0.3) * " + size})
               .solution.integral /
           std::stod(size);
  };
  for (const char *name : {"bounded", "limited"})
    for (const char *size : {"1e-200", "-1e200"})
      EXPECT_NEAR(integral(name, size), integral(name, "1"), 1e-11) << name << " at " << size;
}

} // namespace
} // namespace acute::testing
