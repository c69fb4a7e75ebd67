#include <acute/certificate/inverse_test.h>

#include <acute/base/text.h>

#include <map>

namespace acute::certificate {
namespace {

using algebra::Vector;
using Kind = Witness::Kind;

/// The columns whose results are compared between the ranks at once.
constexpr std::size_t block = 16;

/// Corrects u by a substitution of its residual.
void correct(Prober &prober, const Probe &probe, Vector &u) {
  const Vector correction =
      prober.solver.approximate_correction(prober.system.residuals(probe.load, probe.before, u));
  for (int i = 0, n = u.n_local(); i < n; ++i)
    u[i] -= correction[i];
}

/// The constant 1 solves the problem whose load is the exact row sums. This is how many corrections it takes
/// to find that to 1e-11: one, unless a contrast in D drowns the weak couplings in the factorisation. If no
/// number will do, the signs of the columns prove nothing.
std::optional<int> corrections_needed(Prober &prober) {
  const algebra::DofGraph &graph = prober.graph;
  const Vector ones(graph.partitioner, 1);
  const Probe constant{Kind::boundary, prober.system.row_sums(), ones, {}, {}};
  Vector u = graph.zero_vector();
  std::copy(graph.fixed.begin(), graph.fixed.end(), u.begin());
  constexpr int most_corrections = 12;
  for (int count = 1; count <= most_corrections; ++count) {
    correct(prober, constant, u);
    if (algebra::combination({{1, &u}, {-1, &ones}}).largest_magnitude() < 1e-11)
      return count;
  }
  return std::nullopt;
}

class ColumnTest {
public:
  explicit ColumnTest(Prober &prober)
      : prober_(prober), corrections_(corrections_needed(prober)),
        negative_parts_(prober.graph.zero_vector()) {}

  /// Every rank adds its part of the same probes.
  void add(Probe probe) {
    if (!is_over())
      waiting_.push_back(std::move(probe));
    if (waiting_.size() == block)
      test_waiting();
  }

  bool is_over() const { return witness_ || failed_probes_ >= 20; }

  InverseTest result(std::int64_t n_steps) {
    test_waiting();
    const double allowed = std::max(1e-11 / static_cast<double>(n_steps), 1e-14);
    return {corrections_ && least_ >= -1e-12 && negative_parts_.largest_magnitude() <= allowed,
            std::move(witness_)};
  }

private:
  void test_waiting() {
    const std::vector<double> least = least_entries();
    const double worst = least.empty() ? 0 : *std::min_element(least.begin(), least.end());
    least_ = std::min(least_, worst);
    if (worst < -1e-9) {
      const auto first =
          std::find_if(least.begin(), least.end(), [&](double v) { return v <= 0.999 * worst; });
      witness_ = prober_.judge(std::move(waiting_[first - least.begin()]));
      failed_probes_ += !witness_;
    }
    waiting_.clear();
  }

  /// Of each waiting column, scaled.
  std::vector<double> least_entries() {
    std::vector<Vector> solutions(waiting_.size());
    std::transform(waiting_.begin(), waiting_.end(), solutions.begin(),
                   [](const Probe &probe) { return probe.u; });
    for (std::size_t k = 0; k < waiting_.size(); ++k)
      for (int count = 0; count < corrections_.value_or(1); ++count)
        correct(prober_, waiting_[k], solutions[k]);

    const int n = prober_.graph.n_owned();
    std::vector<double> extremes(2 * waiting_.size(), 0.0), least(waiting_.size());
    for (std::size_t k = 0; k < waiting_.size(); ++k) {
      double below = 0, magnitude = 0;
      for (int i = 0; i < n; ++i) {
        below = std::isfinite(solutions[k][i]) ? std::max(below, -solutions[k][i]) : HUGE_VAL;
        magnitude = std::max(magnitude, std::abs(solutions[k][i]));
      }
      extremes[2 * k] = below;
      extremes[2 * k + 1] = is_source(waiting_[k].kind) ? magnitude : 1;
    }
    prober_.graph.comm.max(extremes);
    for (std::size_t k = 0; k < waiting_.size(); ++k) {
      const double below = extremes[2 * k], scale = extremes[2 * k + 1];
      least[k] = !std::isfinite(below) ? -HUGE_VAL : below > 0 ? -below / scale : 0;
      for (int i = 0; i < n && below > 0; ++i)
        negative_parts_[i] += std::max(0.0, -solutions[k][i]) / scale;
    }
    return least;
  }

  Prober &prober_;
  std::optional<int> corrections_;
  std::vector<Probe> waiting_;
  Vector negative_parts_;
  double least_ = 0;
  int failed_probes_ = 0;
  std::optional<Witness> witness_;
};

} // namespace

InverseTest test_inverse(Prober &prober, const NegativeLoads &negative_loads, std::int64_t n_steps) {
  const algebra::DofGraph &graph = prober.graph;
  if (!prober.solver.factorize())
    return {};
  const std::vector<std::uint64_t> numbers = graph.canonical_numbers();
  std::map<std::uint64_t, int> owned;
  for (int i = 0; i < graph.n_owned(); ++i)
    owned.emplace(numbers[i], i);
  std::multimap<std::uint64_t, algebra::CellSource> cell_sources;
  if (negative_loads)
    negative_loads([&](const algebra::CellSource &source, int vertex) {
      cell_sources.emplace(numbers[vertex], source);
    });

  ColumnTest test(prober);
  Log::Progress progress(graph.log);
  for (std::uint64_t first = 0, n = graph.n_global(); first < n && !test.is_over(); first += block) {
    std::vector<double> is_fixed(std::min<std::uint64_t>(block, n - first), 0.0);
    std::vector<std::vector<int>> vertices(is_fixed.size());
    for (auto next = owned.lower_bound(first); next != owned.lower_bound(first + block); ++next) {
      is_fixed[next->first - first] = graph.fixed[next->second];
      vertices[next->first - first] = {next->second};
    }
    graph.comm.max(is_fixed);
    for (std::size_t k = 0; k < vertices.size(); ++k) {
      test.add(prober.unit_data(is_fixed[k] > 0 ? Kind::boundary : Kind::source, vertices[k]));
      if (!prober.system.is_steady())
        test.add(prober.unit_data(Kind::initial, vertices[k]));
    }

    // Any other source has loads that are nowhere negative, so the unit loads cover it.
    std::vector<algebra::CellSource> sources;
    for (auto next = cell_sources.lower_bound(first); next != cell_sources.lower_bound(first + block); ++next)
      sources.push_back(next->second);
    sources = graph.comm.all_gather(sources);
    std::stable_sort(sources.begin(), sources.end(),
                     [](const auto &a, const auto &b) { return a.position < b.position; });
    for (const algebra::CellSource &source : sources)
      test.add(prober.unit_data(source));
    progress.show("  Testing the inverse: column " + count_text(first) + " of " + count_text(n));
  }
  return test.result(n_steps);
}

} // namespace acute::certificate
