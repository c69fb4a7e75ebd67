#include "../../../source/algebra/prolongator.h"

#include <gtest/gtest.h>

#include <numeric>
#include <random>

namespace acute::algebra {
namespace {

/// A rank's rows; the columns past their number are ghosts.
using Dense = std::vector<Vector>;

/// Each exchange takes the next of `ghost_values` for all ghosts; after the last, that one again.
LevelMatrix level_of(const Dense &a, Vector ghost_values = {1}) {
  const int n = static_cast<int>(a.size()), n_columns = static_cast<int>(a[0].size());
  std::vector<int> all(n_columns);
  std::iota(all.begin(), all.end(), 0);
  const auto read = [&](int row, const int *&columns, const double *&values) {
    columns = all.data();
    values = a[row].data();
    return n_columns;
  };
  return {n, n_columns - n, 0, read, [=, calls = std::size_t{0}](double *x) mutable {
            std::fill(x + n, x + n_columns, ghost_values[std::min(calls++, ghost_values.size() - 1)]);
          }};
}

/// Zero row sums, and couplings of both signs and of sizes from 0.001 to 1.
Dense random_matrix(std::mt19937 &random, int n, int n_ghosts) {
  std::uniform_real_distribution<double> unit;
  Dense a(n, Vector(n + n_ghosts, 0.0));
  for (int i = 0; i < n; ++i) {
    a[i][(i + 1) % n] = -1;
    for (int k = 0; k < 4; ++k)
      a[i][(i + 2 + random() % (n + n_ghosts - 3)) % (n + n_ghosts)] -=
          (k == 0 ? -0.2 : 1) * std::pow(0.001, unit(random));
    a[i][i] = 0;
    a[i][i] = -std::accumulate(a[i].begin(), a[i].end(), 0.0);
  }
  return a;
}

double defect(const Dense &a, const Vector &b, const Vector &x, int i) {
  return b[i] - std::inner_product(a[i].begin(), a[i].end(), x.begin(), 0.0);
}

TEST(LevelMatrix, SweepsAndResidualEqualTheTextbooks) {
  std::mt19937 random(1);
  for (int trial = 0; trial < 20; ++trial) {
    const int n = 30, n_ghosts = trial % 4;
    const Dense a = random_matrix(random, n, n_ghosts);
    Vector b(n), expected(n + n_ghosts, 0.0), x(n + n_ghosts, 99.0);
    std::generate(b.begin(), b.end(), [&] { return std::normal_distribution<double>()(random); });
    const auto sweep = [&](double ghosts, bool forward) {
      std::fill(expected.begin() + n, expected.end(), ghosts);
      for (int k = 0; k < n; ++k) {
        const int i = forward ? k : n - 1 - k;
        expected[i] += defect(a, b, expected, i) / a[i][i];
      }
    };

    LevelMatrix level = level_of(a, {1, 2, 3, 4, 5});
    level.smooth(b.data(), x, LevelMatrix::Start::zero);
    sweep(0, true);
    sweep(2, false);
    const double *residual = level.residual(b.data(), x);
    std::fill(expected.begin() + n, expected.end(), 3);
    for (int i = 0; i < n; ++i)
      EXPECT_NEAR(residual[i], defect(a, b, expected, i), 1e-11);

    level.smooth(b.data(), x, LevelMatrix::Start::given);
    sweep(4, true);
    sweep(5, false);
    for (int i = 0; i < n; ++i)
      EXPECT_NEAR(x[i], expected[i], 1e-11);
  }
}

TEST(Aggregates, FollowTheStrongDirection) {
  constexpr int side = 9;
  Dense a(std::size_t{side} * side, Vector(std::size_t{side} * side, 0.0));
  for (int i = 0; i < side * side; ++i)
    for (int j = 0; j < side * side; ++j) {
      const int along = std::abs(i % side - j % side), across = std::abs(i / side - j / side);
      a[i][j] = i == j ? 2.002 : along + across > 1 ? 0 : along == 1 ? -1 : -0.001;
    }
  const Aggregates aggregates = aggregate(level_of(a), 0.05);
  EXPECT_EQ(aggregates.count, 3 * side);
  for (int i = 0; i < side * side; ++i)
    EXPECT_EQ(aggregates.of_row[i] / 3, i / side);
}

TEST(Aggregates, KeepARowThatIsTiedOnlyToAnotherRank) {
  // Row 0 is tied to the ghost; row 1 to nothing; row 2 has only a positive coupling.
  const Dense a{{1, -0.001, 0, -0.9}, {-0.001, 1, 0, -0.001}, {0, 0, 1, 0.5}};
  const Aggregates aggregates = aggregate(level_of(a), 0.05);
  EXPECT_EQ(aggregates.count, 1);
  EXPECT_EQ(aggregates.of_row, (std::vector<int>{0, Aggregates::none, Aggregates::none}));
}

TEST(Prolongator, ReproducesConstantsWhereRowsSumToZero) {
  std::mt19937 random(2);
  for (int trial = 0; trial < 20; ++trial) {
    const int n = 40;
    const LevelMatrix level = level_of(random_matrix(random, n, trial % 4));
    const Aggregates aggregates = aggregate(level, 0.05);
    EXPECT_LT(aggregates.count, n / 2);
    for (const SparseRows &factor : {tentative_prolongator(aggregates), jacobi_step(level, 0.05, 1, 1),
                                     jacobi_step(level, 0.2, 1, 2), jacobi_step(level, 0.2, 2, 2)})
      for (int i = 0; i < n; ++i)
        EXPECT_NEAR(std::accumulate(factor.values.begin() + factor.starts[i],
                                    factor.values.begin() + factor.starts[i + 1], 0.0),
                    1, 1e-14);
  }
}

} // namespace
} // namespace acute::algebra
