// report.html: one static file that needs no network, and stays small however large the mesh is.
#pragma once

#include <acute/output/study.h>

namespace acute::output {

/// Collective. The page is whole on rank 0, and its pictures do not depend on the ranks. u has each species.
std::string report_html(const std::string &title, const Report &report, const DiscretizationBase &space,
                        const std::vector<const algebra::Vector *> &u);

std::string study_html(const std::string &title, const Study &study);

} // namespace acute::output
