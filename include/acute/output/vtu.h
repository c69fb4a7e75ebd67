// Distributed VTU files. deal.II's DataOut writes Float32 and repeats each vertex per cell; these have
// Float64 and shared vertices. At degree 2 the cells are quadratic.
#pragma once

#include <acute/base/files.h>
#include <acute/discretization/discretization_base.h>

namespace acute::output {

/// One value per DoF of this rank, or per cell; ghosts included. It must outlive the call.
struct Field {
  std::string name;
  const std::vector<double> *values;
  int components = 1;
};

/// Collective. Writes STEM.RANK.vtu from each rank that has cells, with the cell fields `material` and
/// `rank`, and the places in a mesh file, added, and then STEM.pvtu. Returns the names of all those files, in
/// that order.
std::vector<std::string> write_vtu(const Path &folder, const std::string &stem,
                                   const DiscretizationBase &space, const std::vector<Field> &vertex_fields,
                                   const std::vector<Field> &cell_fields);

/// A .pvd file of (time, path) pairs.
std::string pvd_text(const std::vector<std::pair<double, std::string>> &states);

/// Its line for one state.
std::string pvd_line(double time, const std::string &path);

} // namespace acute::output
