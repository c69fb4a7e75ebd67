// The tables of one run. Each is empty where it does not apply.
#pragma once

#include "markup.h"

#include <acute/output/report.h>

namespace acute::output::html {

Tone tone_of(certificate::Verdict verdict);

std::string peclet_text(const certificate::MeshConditions &conditions);

/// The rungs of the certificate, each with its outcome.
std::string ladder_table(const Report &report);

/// Which terms make matrix entries of the wrong sign.
std::string causes_table(const Report &report);

std::string cycles_table(const Report &report);

/// The budget, the boundary fluxes, the values at points, the errors, the solver and the times.
std::string detail_tables(const Report &report);

/// Those of them that differ between the species.
std::string species_tables(const Report &report);

/// Each with its options and what it gives.
std::string remedies_table(const Report &report);

} // namespace acute::output::html
