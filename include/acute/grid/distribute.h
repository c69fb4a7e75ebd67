// From a whole mesh on one rank to a subdomain on each.
#pragma once

#include <acute/grid/subdomain.h>

namespace acute::grid {

/// Collective; only rank 0's mesh counts. Checks that its cells fit together (an InputError names
/// `place`), orders them along a space-filling curve, and partitions them with METIS.
Subdomain distribute(Mesh mesh, const std::string &place, Context &context);

} // namespace acute::grid
