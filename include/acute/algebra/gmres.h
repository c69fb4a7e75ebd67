// deal.II's GMRES on W A (P W^-1) y = W r, where W weighs the rows. With the preconditioner P on the right it
// minimises the true residual, and with the weights a contrast of 1e12 in D does not hide any row.
#pragma once

#include <acute/algebra/vector.h>

namespace acute::algebra {

/// Sets the owned entries of dst. It may update the ghosts of src.
using Operator = std::function<void(Vector &dst, const Vector &src)>;

/// Collective. One cycle, without a restart: adds to x a correction that lowers the weighted norm of
/// `residual` by the factor `reduction`, or as far as `most` iterations get. Returns the iterations.
int gmres_cycle(const Operator &matrix, const Operator &preconditioner, const Vector &row_weights,
                const Vector &residual, double reduction, int most, Vector &x);

} // namespace acute::algebra
