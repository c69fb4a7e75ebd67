// Which columns of a matrix most likely have a negative entry in the inverse.
#pragma once

#include <acute/certificate/matrix_properties.h>

namespace acute::certificate {

/// Collective. Per column of this rank, from its owned rows; zero for a column without a positive entry.
///
/// To second order, a unit datum at j gives u_i a_ii = -a_ij + (the sum over free k of a_ik a_kj / a_kk):
/// a positive a_ij pulls u_i down, and the detours through negative entries push it up. The suspicion is
/// the ratio of the two. It is highest beside a Dirichlet boundary, which leaves few detours.
algebra::Vector suspicion_of_columns(const algebra::DofGraph &graph, const algebra::SparseMatrix &matrix,
                                     const MatrixProperties &properties);

} // namespace acute::certificate
