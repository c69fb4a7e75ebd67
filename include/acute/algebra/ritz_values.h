// Arnoldi's method, for the outer eigenvalues of a large operator.
#pragma once

#include <acute/algebra/gmres.h>

#include <complex>

namespace acute::algebra {

/// Collective. The eigenvalues of `matrix` within the Krylov space of `start`, of at most this dimension.
/// They approach the outer ones first, and lie in the field of values of the inner product x^T `metric` y.
std::vector<std::complex<double>> ritz_values(const Operator &matrix, const Operator &metric, Vector start,
                                              int dimension);

} // namespace acute::algebra
