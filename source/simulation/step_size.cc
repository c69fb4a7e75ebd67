#include <acute/simulation/step_size.h>

namespace acute::simulation {
namespace {

constexpr double rungs_per_doubling = 4, safety = 0.95, most_lengthening = 3, most_shortening = 0.1;

/// A solution that dies away is followed down to this share of its largest range, or to its own rounding.
constexpr double least_share_of_range = 1e-4, least_share_of_size = 1e-8;

double on_ladder(double size) {
  return std::exp2(std::floor(rungs_per_doubling * std::log2(size) + 1e-9) / rungs_per_doubling);
}

} // namespace

double error_in_time(const RunState &state, double size, const Trail &trail) {
  const algebra::Vector &u = trail.next;
  const double earlier_size = state.last_step.size;
  std::vector<double> largest{0, 0, -HUGE_VAL, -HUGE_VAL};
  for (int i = 0, n = u.locally_owned_size(); i < n; ++i) {
    const double change = u[i] - trail.now[i],
                 expected = size / earlier_size * (trail.now[i] - trail.before[i]);
    const std::array<double, 4> values{std::abs(change - expected), std::abs(change), -u[i], u[i]};
    for (std::size_t k = 0; k < values.size(); ++k)
      largest[k] = std::max(largest[k], values[k]);
  }
  dealii::Utilities::MPI::max(largest, u.get_mpi_communicator(), largest);
  // A guide may swing far beyond the bounds, which must not loosen the tolerance.
  const discretization::Range &bounds =
      state.has_guide ? state.ranges.all : discretization::Range{-HUGE_VAL, HUGE_VAL};
  const double deviation = largest[0], change = largest[1], lower = std::max(-largest[2], bounds.lower),
               upper = std::min(largest[3], bounds.upper);

  // A solution that is flat in space has its range in time.
  const discretization::Range &so_far = state.facts.range;
  const double widest = std::max(upper, so_far.upper) - std::min(lower, so_far.lower),
               range =
                   std::max({upper - lower, std::min(widest, change / size * (state.time() + size)),
                             least_share_of_range * widest, least_share_of_size * std::max(-lower, upper)});
  return deviation > 0 ? deviation * size / (size + earlier_size) / range : 0;
}

bool rings(const Trail &trail) {
  return algebra::combination({{1, &trail.next}, {-1, &trail.now}}) *
             algebra::combination({{1, &trail.now}, {-1, &trail.before}}) <
         0;
}

double next_step_size(double size, double excess) {
  return on_ladder(size * std::clamp(safety / std::sqrt(excess), most_shortening, most_lengthening));
}

double first_step_size(const DiscretizationBase &space, const discretization::Terms &terms,
                       double tolerance) {
  const algebra::Vector sizes = algebra::row_magnitudes(terms.stiffness, space.partitioner);
  double fastest = HUGE_VAL;
  for (int i = 0; i < space.n_owned(); ++i)
    if (!space.fixed[i] && sizes[i] > 0)
      fastest = std::min(fastest, terms.mass_sums[i] / sizes[i]);
  return on_ladder(0.5 * std::sqrt(tolerance) * space.comm.min(fastest));
}

} // namespace acute::simulation
