// A formula for D may jump inside a cell. No polynomial has the kink that the solution has there, so at any
// degree the cell conducts like its better part, and comparing two degrees does not show the error.
#pragma once

#include <acute/problem/material.h>

namespace acute::discretization {

/// `diffusion` is D at the points of one cell. If D jumps within that cell, all its values become the
/// harmonic mean, which is what a flux across the jump sees.
void average_inner_jump(const problem::Material &material, const problem::QuadraturePoints &points,
                        std::vector<double> &diffusion);

} // namespace acute::discretization
