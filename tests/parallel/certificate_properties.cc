// The ladder of conditions on random meshes and coefficients, against a dense inverse in long double.
#include <acute/discretization/assembly.h>
#include <support/random_meshes.h>

#include <gtest/gtest.h>

using namespace acute;
using namespace acute::testing;
using certificate::Reason;
using certificate::Verdict;

namespace {

/// The solution for a unit load or boundary value at each vertex, on every rank.
class DenseInverse {
public:
  explicit DenseInverse(const simulation::Case &loaded) : n_(loaded.space->n_global()) {
    loaded.space->set_problem(loaded.problem);
    const DiscretizationBase &space = *loaded.space;
    const discretization::Terms terms = discretization::assemble_terms(space, 0, false);
    std::vector<double> matrix(n_ * n_, 0.0), fixed(n_, 0.0), positions(3 * n_, 0.0);
    for (int i = 0; i < space.n_owned(); ++i) {
      const std::size_t row = space.global(i);
      for (const auto [j, k] : space.row(i)) {
        matrix[row * n_ + space.global(j)] = space.fixed[i] ? i == j : terms.stiffness[k];
      }
      fixed[row] = space.fixed[i];
      std::copy_n(space.position(i).begin(), 3, &positions[3 * row]);
    }
    for (std::vector<double> *values : {&matrix, &fixed, &positions})
      context->comm.sum(*values);
    fixed_ = fixed;
    positions_ = from_bytes<certificate::Position>(to_bytes(positions));
    invert({matrix.begin(), matrix.end()});
  }

  /// The least value that unit data at these vertices give; for loads, over the largest magnitude.
  double least(const std::vector<std::size_t> &vertices) const {
    long double low = 0, largest = 0;
    for (std::size_t i = 0; i < n_; ++i) {
      long double value = 0;
      for (const std::size_t j : vertices)
        value += inverse_[i * n_ + j];
      low = std::min(low, value);
      largest = std::max(largest, std::abs(value));
    }
    return static_cast<double>(fixed_[vertices.at(0)] > 0 ? low : low / largest);
  }

  double least_entry() const {
    double low = 0;
    for (std::size_t j = 0; j < n_; ++j)
      low = std::min(low, least({j}));
    return low;
  }

  double least_for(const certificate::Witness &witness) const {
    std::vector<std::size_t> vertices;
    for (const certificate::Position &x : witness.points) {
      vertices.push_back(std::find(positions_.begin(), positions_.end(), x) - positions_.begin());
      EXPECT_EQ(fixed_.at(vertices.back()) > 0, witness.kind == certificate::Witness::Kind::boundary);
    }
    return least(vertices);
  }

private:
  /// Gauss-Jordan with row pivoting.
  void invert(std::vector<long double> a) {
    inverse_.assign(n_ * n_, 0);
    for (std::size_t i = 0; i < n_; ++i)
      inverse_[i * n_ + i] = 1;
    for (std::size_t k = 0; k < n_; ++k) {
      std::size_t pivot = k;
      for (std::size_t i = k; i < n_ && fixed_[k] == 0; ++i)
        pivot = std::abs(a[i * n_ + k]) > std::abs(a[pivot * n_ + k]) ? i : pivot;
      for (std::vector<long double> *m : {&a, &inverse_})
        std::swap_ranges(&(*m)[k * n_], &(*m)[k * n_] + (pivot == k ? 0 : n_), &(*m)[pivot * n_]);
      const long double diagonal = a[k * n_ + k];
      for (std::size_t i = 0; i < n_; ++i) {
        const long double factor = i == k ? 0 : a[i * n_ + k] / diagonal;
        for (std::size_t j = 0; j < n_ && factor != 0; ++j) {
          a[i * n_ + j] -= factor * a[k * n_ + j];
          inverse_[i * n_ + j] -= factor * inverse_[k * n_ + j];
        }
      }
    }
    for (std::size_t k = 0; k < n_ * n_; ++k)
      inverse_[k] /= a[k / n_ * (n_ + 1)];
  }

  std::size_t n_;
  std::vector<double> fixed_;
  std::vector<certificate::Position> positions_;
  std::vector<long double> inverse_;
};

/// From nearly acute and diffusive to distorted, anisotropic and convective.
template <int dim>
struct RandomProblem {
  explicit RandomProblem(unsigned int seed) : random(seed), severity(std::pow(10, random.uniform(-3, 0.3))) {
    diffusion = random.tensor(1 + 8 * severity);
    velocity = random.vector();
    const bool acute = dim == 2 && seed % 2 == 0;
    if (dim == 2 && seed % 4 == 0) // as in Example 5.3: obtuse, but perhaps still Delaunay
      diffusion.front().back() = diffusion.back().front() = 0.2;
    box = {"Dimension=" + std::to_string(dim), acute ? "Mesh/Split=acute" : "Mesh/Split=right",
           acute || dim == 3 ? "Mesh/Subdivisions=3" : "Mesh/Subdivisions=6",
           "Equation/Reaction=" + exact_text(severity * random.uniform(0, dim == 1 ? 400 : 60))};
    mesh = distorted(case_with(box), std::min(severity, 1.0) * (acute ? 0.007 : 0.03), seed);
  }

  simulation::Case loaded(const Assignments &more = {}) const {
    return on_mesh(case_with(box +
                             Assignments{"Equation/Diffusion=" + components(diffusion),
                                         "Equation/Velocity=" + components(velocity, 20 * severity)} +
                             more),
                   mesh);
  }

  RandomCells<dim> random;
  double severity;
  simplex::Tensor<dim> diffusion;
  simplex::Vector<dim> velocity;
  Assignments box;
  Mesh mesh;
};

void expect_sound(const simulation::Case &loaded, std::map<Reason, int> &seen) {
  const certificate::Certificate found = solve(loaded).report.certificate;
  const certificate::MeshConditions &conditions = found.conditions;
  ++seen[found.reason];
  EXPECT_LE(conditions.cells_failing_sharp_angle, conditions.cells_failing_angle);
  const bool sharp = conditions.cells_failing_sharp_angle == 0,
             delaunay = conditions.edges_failing_delaunay == 0U;
  EXPECT_TRUE(!sharp || delaunay || loaded.space->mesh.dimension != 2);
  EXPECT_TRUE(!(sharp || delaunay) || found.matrix.m_matrix);
  EXPECT_TRUE(!found.matrix.m_matrix || found.verdict == Verdict::guaranteed);
  const certificate::Causes &causes = found.causes;
  EXPECT_EQ(causes.mesh + causes.convection + causes.reaction, found.matrix.positive_off_diagonals);

  const DenseInverse inverse(loaded);
  EXPECT_TRUE(found.verdict != Verdict::guaranteed || inverse.least_entry() > -2e-12);
  EXPECT_TRUE(found.verdict == Verdict::refuted || inverse.least_entry() > -2e-9);
  EXPECT_EQ(found.verdict == Verdict::refuted, found.witness.has_value());
  if (found.witness) {
    EXPECT_LT(found.witness->min, -1e-9);
    EXPECT_NEAR(inverse.least_for(*found.witness), found.witness->min, 1e-10);
  }
}

template <int dim>
void expect_invariance(unsigned int seed) {
  RandomProblem<dim> problem(seed);
  const auto findings = [&] {
    const certificate::Certificate found = solve(problem.loaded()).report.certificate;
    return std::tuple(found.verdict, found.reason, found.matrix.positive_off_diagonals,
                      found.conditions.cells_failing_angle, found.conditions.cells_failing_sharp_angle,
                      found.conditions.edges_failing_delaunay);
  };
  const auto original = findings();
  problem.mesh = renumbered(problem.mesh, seed);
  EXPECT_EQ(findings(), original);

  const simplex::Tensor<dim> rotation = simplex::spectrum<dim>(problem.random.tensor(10)).vectors,
                             d = problem.diffusion;
  for (Index v = 0; v < problem.mesh.n_vertices(); ++v)
    std::copy_n(simplex::times(rotation, problem.mesh.template point<dim>(v)).begin(), dim,
                &problem.mesh.coordinates[v * dim]);
  problem.velocity = simplex::times(rotation, problem.velocity);
  for (int i = 0; i < dim; ++i)
    problem.diffusion[i] = simplex::times(rotation, simplex::times(d, rotation[i]));
  EXPECT_EQ(findings(), original);

  // Lengths times s leave the matrix's signs as they are if D goes with s^2 and b with s.
  for (double &x : problem.mesh.coordinates)
    x *= 1e-5;
  for (int i = 0; i < dim; ++i) {
    problem.velocity[i] *= 1e-5;
    for (double &entry : problem.diffusion[i])
      entry *= 1e-10;
  }
  EXPECT_EQ(findings(), original);
}

} // namespace

TEST(Certificate, EachRungImpliesTheNextAndEveryWitnessIsReal) {
  std::map<Reason, int> seen;
  for (unsigned int seed = 0; seed < 90; ++seed) {
    SCOPED_TRACE(seed);
    expect_sound(RandomProblem<2>(seed).loaded(), seen);
    if (seed % 3 == 0) {
      expect_sound(RandomProblem<1>(seed).loaded(), seen);
      expect_sound(RandomProblem<3>(seed).loaded(), seen);
    }
  }
  for (const Reason reason : {Reason::angle_condition, Reason::delaunay_condition, Reason::m_matrix,
                              Reason::inverse, Reason::counter_example})
    EXPECT_GT(seen[reason], 0) << name_of(reason);
}

TEST(Certificate, IsUnchangedByRenumberingRotatingAndScaling) {
  for (unsigned int seed = 100; seed < 116; ++seed) {
    SCOPED_TRACE(seed);
    seed % 4 == 3 ? expect_invariance<3>(seed) : expect_invariance<2>(seed);
  }
}

TEST(Certificate, ANegativeReactionNeverEarnsAGuarantee) {
  for (const char *reaction : {"-1e-13", "-1e-6", "-1", "-30", "x < 0.3 ? -0.1 : 1"}) {
    const output::Report report = report_with(
        {"Mesh/Split=acute", "Mesh/Subdivisions=4", std::string("Equation/Reaction=") + reaction});
    EXPECT_NE(report.certificate.verdict, Verdict::guaranteed) << reaction;
    EXPECT_FALSE(report.has_bounds());
  }
  const certificate::Certificate found = report_with({"Equation/Reaction=-1"}).certificate;
  const double overshoot = report_with({"Equation/Reaction=-1", "Boundary/Value=1"}).solution.range.upper - 1;
  EXPECT_EQ(found.matrix.negative_row_sums, 15 * 15);
  EXPECT_NEAR(found.witness.value().min, -overshoot, 1e-12);
}

TEST(Certificate, AHighContrastNeverEarnsAFalseGuarantee) {
  int refuted = 0;
  for (unsigned int seed = 0; seed < 30; ++seed) {
    SCOPED_TRACE(seed);
    RandomProblem<2> problem(2 * seed + 1);
    problem.mesh = distorted(case_with(problem.box), 0, 0);
    const std::string strong =
        std::array{"x < 0.5", "abs(x - 0.5) < 1/6", "max(abs(x - 0.5), abs(y - 0.5)) < 1/3"}[seed % 3];
    const auto entry = [&](int i, int j) {
      return "(" + strong + ") ? " + (i == j ? "1e12" : "0") + " : " + exact_text(problem.diffusion[i][j]);
    };
    const simulation::Case loaded = problem.loaded(
        {"Equation/Diffusion=" + join({entry(0, 0), entry(0, 1), entry(0, 1), entry(1, 1)}, ";")});
    const Verdict verdict = solve(loaded).report.certificate.verdict;
    EXPECT_TRUE(verdict != Verdict::guaranteed || DenseInverse(loaded).least_entry() > -1e-11);
    refuted += verdict == Verdict::refuted;
  }
  EXPECT_GT(refuted, 5);
}

TEST(Certificate, AnEntryHiddenByAStrongNeighbourIsSeen) {
  // A strong island is tied to the boundary through one ring of weak cells, and those have the wrong sign.
  const std::string inside = "max(abs(x - 0.5), abs(y - 0.5)) < 0.25";
  const certificate::Certificate found =
      report_with({"Mesh/Subdivisions=4", "Equation/Reaction=1",
                   "Equation/Diffusion=" + inside + " ? 1e13 : 1;" + inside + " ? 0 : -0.9;" + inside +
                       " ? 0 : -0.9;" + inside + " ? 1e13 : 1"})
          .certificate;
  EXPECT_GT(found.causes.mesh, 0);
  EXPECT_NE(found.verdict, Verdict::guaranteed);
}

TEST(Certificate, AnEntryThatIsZeroButForRoundingCostsNoGuarantee) {
  // In each, entries are zero by cancellation, and tenths do not round evenly.
  for (const Assignments &borderline :
       {Assignments{"Dimension=1", "Equation/Velocity=20"},
        Assignments{"Equation/Diffusion=1001;1000;1000;1000"},
        Assignments{"Dimension=3", "Equation/Diffusion=34;33;33;33;34;33;33;33;34", "Mesh/Subdivisions=5"},
        Assignments{"Equation/Velocity=1e12;3e11", "Scheme/Method=upwind"},
        Assignments{"Equation/Diffusion=1e14;1", "Boundary/Type=flux", "Boundary ymin/Value=1"}})
    EXPECT_TRUE(report_with(Assignments{"Mesh/Subdivisions=10"} + borderline).certificate.matrix.m_matrix)
        << borderline.back();
}

TEST(Certificate, ASolutionOutsideItsBoundsIsNeverCalledGuaranteed) {
  output::Report report = report_with({"Boundary/Value=x"});
  report.hold_solution_to_guarantee(1e-12);
  EXPECT_EQ(report.certificate.verdict, Verdict::guaranteed);
  report.hold_solution_to_guarantee(1e-8);
  EXPECT_EQ(report.certificate.verdict, Verdict::undecided);
  EXPECT_TRUE(report.guarantee_was_contradicted);

  const output::Report capped = report_with({"Equation/Source=1", "Scheme/Upper bound=0.01"});
  EXPECT_EQ(capped.certificate.verdict, Verdict::undecided);
  EXPECT_FALSE(capped.guarantee_was_contradicted);
}

TEST(Certificate, ALooseToleranceLeavesAGuaranteedSolutionInItsBounds) {
  const output::Report report =
      report_with({"Mesh/Subdivisions=60", "Boundary/Value=x < 0.01", "Equation/Reaction=1e4",
                   "Scheme/Mass lumping=true", "Solver/Method=amg", "Solver/Tolerance=1e-3"});
  EXPECT_EQ(report.certificate.verdict, Verdict::guaranteed);
  EXPECT_LE(report.violation().worst(), 1e-10);
}

TEST(Certificate, TheAngleConditionDoesNotStandAloneAtANoFluxInlet) {
  const Assignments line{"Dimension=1", "Mesh/Subdivisions=4", "Boundary xmin/Type=flux"};
  EXPECT_EQ(report_with(line + Assignments{"Equation/Velocity=7"}).certificate.reason,
            Reason::angle_condition);
  // At a cell Peclet number of one nothing travels upstream, so no path leads to the Dirichlet end.
  const simulation::Case loaded = case_with(line + Assignments{"Equation/Velocity=8"});
  loaded.space->set_problem(loaded.problem);
  const DiscretizationBase &space = *loaded.space;
  const auto terms = std::make_shared<discretization::Terms>(discretization::assemble_terms(space, 0, false));
  EXPECT_EQ(certificate::check_mesh(space, *terms).cells_failing_angle, 0);
  const certificate::MatrixProperties matrix =
      certificate::check_matrix(discretization::StepOperator(space, terms, terms, {}));
  EXPECT_FALSE(matrix.m_matrix || matrix.is_anchored);
}

TEST(Certificate, CoversFluxBoundaries) {
  const Assignments square{"Mesh/Subdivisions=4", "Boundary xmax/Type=flux"};
  EXPECT_EQ(report_with(square).certificate.reason, Reason::angle_condition);
  EXPECT_EQ(report_with(square + Assignments{"Boundary xmax/Transfer=1"}).certificate.reason,
            Reason::m_matrix);
  const Assignments stiff = square + Assignments{"Boundary xmax/Transfer=1000"};
  const certificate::Certificate found = report_with(stiff).certificate;
  EXPECT_EQ(found.verdict, Verdict::refuted);
  EXPECT_EQ(found.causes.reaction, 6);
  EXPECT_EQ(report_with(stiff + Assignments{"Scheme/Mass lumping=true"}).certificate.reason,
            Reason::angle_condition);

  // Sheared so that all interior edges pass, and the boundary edges face obtuse angles.
  const certificate::Certificate obtuse =
      report_with({"Mesh/Subdivisions=1", "Mesh/Upper corner=1,4", "Equation/Diffusion=1;0.6;0.6;1",
                   "Boundary xmax/Type=flux", "Boundary ymax/Type=flux"})
          .certificate;
  EXPECT_EQ(obtuse.conditions.edges_failing_delaunay, 0U);
  EXPECT_GT(obtuse.conditions.free_boundary_edges_failing, 0);
  EXPECT_EQ(obtuse.verdict, Verdict::refuted);
}

TEST(Certificate, GivesThePapersAngleSumAndSize) {
  const certificate::MeshConditions conditions =
      report_with({"Mesh/Split=acute", "Mesh/Subdivisions=3", "Equation/Diffusion=50;12;12;50",
                   "Equation/Velocity=3;4"})
          .certificate.conditions;
  EXPECT_NEAR(conditions.max_angle_sum_over_pi.value(), 0.97, 0.005);
  EXPECT_NEAR(conditions.sufficient_size, 1.5 * 38 / 5, 1e-12);
  EXPECT_NEAR(report_with({}).certificate.conditions.max_angle_sum_over_pi.value(), 1, 1e-14);
}
