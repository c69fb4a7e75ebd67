// What the local terms mean for the length of a step. Every call is collective.
#pragma once

#include "kinetics.h"

#include <acute/simulation/run_state.h>

namespace acute::simulation {

/// For each term, the fastest rate at which it relaxes in the old state.
std::vector<double> relaxation_rates(Kinetics &kinetics);

/// Multiplies the errors of a step by (I - dt J)^-1, one term at a time, where the term is faster than the
/// step (Shampine's filter). An implicit step forgets such errors, so a fast reaction costs no steps.
void filter_stiff_errors(const Kinetics &kinetics, double size, std::vector<Vector> &errors);

/// For each species that starts from a constant, a share of the range of the reactants that make it; else
/// zero. Its own range starts from nothing, and no step would be short enough beside that.
std::vector<double> ranges_of_products(const Kinetics &kinetics, const RunState &state);

} // namespace acute::simulation
