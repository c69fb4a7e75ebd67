// The certificate and the solvers on matrices that come from no mesh.
#include "../../source/algebra/inverse.h"

#include <acute/algebra/gmres.h>
#include <acute/certificate/certificate.h>
#include <support/cases.h>

#include <gtest/gtest.h>

using namespace acute;
using namespace acute::testing;

namespace {

/// The stencil (far, near, -2 near - 2 far, near, far) on a line of n unknowns, of which two at each end are
/// fixed.
struct FivePointLine : algebra::DofGraph {
  FivePointLine(unsigned int n, double near, double far) : DofGraph(*context) {
    const unsigned int first = n * comm.rank() / comm.size(), end = n * (comm.rank() + 1) / comm.size();
    dealii::IndexSet owned(n), relevant(n);
    owned.add_range(first, end);
    relevant.add_range(std::max(first, 2U) - 2, std::min(end + 2, n));
    partitioner = std::make_shared<dealii::Utilities::MPI::Partitioner>(owned, relevant, comm);
    const auto size = static_cast<int>(relevant.n_elements());
    std::vector<std::vector<std::pair<unsigned int, double>>> rows(size);
    for (const auto i : relevant)
      for (int offset = -2; offset <= 2; ++offset)
        if (const unsigned int j = i + offset; j < n && relevant.is_element(j))
          rows[partitioner->global_to_local(i)].emplace_back(
              partitioner->global_to_local(j), std::array{-2 * (near + far), near, far}[std::abs(offset)]);
    sparsity.copy_from(size, size, rows.begin(), rows.end());
    matrix = std::make_shared<algebra::SparseMatrix>(sparsity);
    matrix->copy_from(rows.begin(), rows.end());
    for (int i = 0; i < size; ++i)
      fixed.push_back(global(i) < 2 || global(i) >= n - 2);
  }

  certificate::Certificate certify() const {
    algebra::LinearSolver solver(*this, *matrix, fixed, {});
    return certificate::certify_matrix({*this, matrix, zero_vector()}, solver);
  }

  std::shared_ptr<algebra::SparseMatrix> matrix;
};

TEST(BareMatrix, GetsAVerdictFromItsFixedRowsAlone) {
  const certificate::Certificate monotone = FivePointLine(30, -1, -0.25).certify();
  EXPECT_EQ(monotone.verdict, certificate::Verdict::guaranteed);
  EXPECT_EQ(monotone.reason, certificate::Reason::m_matrix);

  // The differences of fourth order: the outermost value pulls its second neighbour down.
  const certificate::Certificate fourth_order = FivePointLine(30, -16, 1).certify();
  EXPECT_EQ(fourth_order.matrix.positive_off_diagonals, 2 * 26);
  ASSERT_EQ(fourth_order.verdict, certificate::Verdict::refuted);
  EXPECT_EQ(fourth_order.witness->kind, certificate::Witness::Kind::boundary);
  const double datum = fourth_order.witness->points.at(0)[0];
  EXPECT_TRUE(datum == 0 || datum == 29) << datum;
}

/// It serves wherever deal.II lacks hypre. Without a preconditioner, this takes thousands of iterations.
TEST(BareMatrix, IsSolvedByTheMultigridOfTrilinos) {
  const FivePointLine line(20000, -1, -0.25);
  const algebra::ConstrainedMatrix matrix(line, *line.matrix, line.fixed, line.zero_vector());
  const auto amg = algebra::make_trilinos_amg(matrix);
  ASSERT_TRUE(amg);
  algebra::Vector exact = line.zero_vector(), load = exact, x = exact;
  for (int i = 0; i < line.n_owned(); ++i)
    exact[i] = line.fixed[i] ? 0 : std::sin(1e-3 * line.position(i)[0]);
  matrix.vmult(load, exact);
  const int iterations = algebra::gmres_cycle([&](auto &dst, const auto &src) { matrix.vmult(dst, src); },
                                              [&](auto &dst, const auto &src) { amg->vmult(dst, src); },
                                              matrix.row_weights(), load, 1e-12, 50, x);
  EXPECT_LT(iterations, 30);
  EXPECT_LT(algebra::combination({{1, &x}, {-1, &exact}}).largest_magnitude(), 1e-7);
}

} // namespace
