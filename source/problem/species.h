// The Species sections. Each species is read as a problem of its own, from the sections that it sees.
#pragma once

#include <acute/problem/named_data.h>

namespace acute::problem {

void declare_species(Parameters &parameters, std::vector<Key> equation_keys);

/// Those of the Species sections, or else "u". InputError for a name that has a meaning already.
std::vector<std::string> species_names(const Parameters &parameters, const NamedData &data);

/// Whether "u" in a formula is the unknown. A constant or data of that name come first.
bool u_is_unknown(const Parameters &parameters, const NamedData &data, Log &log);

/// The parameters with this species' keys and sections in place of the outer ones.
Parameters as_seen_by(const Section &species, const Parameters &parameters);

/// The parameters with an outer section for each Boundary that only a species has, which is a copy of the
/// default one. A computed flow needs one division of the boundary for all species.
Parameters with_common_boundary(const Parameters &parameters);

} // namespace acute::problem
