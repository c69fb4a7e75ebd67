#include <acute/certificate/causes.h>

#include <acute/discretization/step_operator.h>

namespace acute::certificate {
namespace {

void charge(const discretization::StepOperator &step_operator, int ij, double threshold, Causes &causes) {
  const discretization::Terms &terms = step_operator.now();
  const double theta = step_operator.step().theta;
  const double diffusion = theta * terms.diffusion[ij],
               convection = theta * terms.convection.entry_or_zero(ij),
               reaction = theta * terms.reaction.entry_or_zero(ij);
  // Refining by s divides convection by s and reaction by s^2, beside diffusion.
  const auto refinement = [&] {
    if (diffusion >= -threshold)
      return HUGE_VAL;
    const double half = convection / (-2 * diffusion);
    return half + std::sqrt(std::max(0.0, half * half - reaction / diffusion));
  };
  if (diffusion > threshold) {
    ++causes.mesh;
  } else if (diffusion + convection > threshold) {
    ++causes.convection;
    causes.refinement_for_convection = std::max(causes.refinement_for_convection, refinement());
  } else if (step_operator.is_steady() || diffusion + convection + reaction > threshold) {
    ++causes.reaction;
    causes.refinement_for_reaction = std::max(causes.refinement_for_reaction, refinement());
  } else {
    ++causes.time_step;
  }
}

} // namespace

Causes find_causes(const discretization::StepOperator &step_operator) {
  const algebra::DofGraph &graph = step_operator.graph;
  const algebra::SparseMatrix &left = step_operator.left();
  const algebra::Vector magnitudes = algebra::row_magnitudes(left, graph.partitioner);
  Causes causes;
  for (int i = 0; i < graph.n_owned(); ++i) {
    if (graph.fixed[i])
      continue;
    causes.time_step += step_operator.right().entry_or_zero(graph.diagonal(i)) < 0;
    // A term's rounding error is no cause, unless it makes up most of the entry.
    for (const auto [j, ij] : graph.row(i))
      if (j != i && left[ij] > 0)
        charge(step_operator, ij, std::min(algebra::entry_tolerance * magnitudes[i], 0.25 * left[ij]),
               causes);
  }
  for (std::uint64_t *count : {&causes.mesh, &causes.convection, &causes.reaction, &causes.time_step})
    *count = graph.comm.sum(*count);
  for (double *factor : {&causes.refinement_for_convection, &causes.refinement_for_reaction})
    *factor = graph.comm.max(*factor);
  return causes;
}

} // namespace acute::certificate
