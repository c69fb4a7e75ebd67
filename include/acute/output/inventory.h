// What a mesh holds, for the terminal.
#pragma once

#include <acute/output/report.h>

namespace acute::output {

/// The dimension, the counts and the extent.
void log_mesh(Log &log, const MeshFacts &facts);

void log_groups(Log &log, const Mesh &mesh);
void log_arrays(Log &log, const Mesh &mesh);

} // namespace acute::output
