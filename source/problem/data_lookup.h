// Finds the data that field: and file: name.
#pragma once

#include <acute/base/log.h>

#include <acute/base/setting.h>
#include <acute/mesh_data/mesh.h>

namespace acute::problem {

struct FoundData {
  Array array;
  bool per_cell;
};

/// From the mesh as its reader gave it. InputError if the data are missing, ambiguous or of another width.
FoundData find_data_source(const Setting &setting, const Mesh &mesh, const std::vector<unsigned int> &widths,
                           Log &log);

/// "1, 2 or 4".
std::string alternatives(const std::vector<unsigned int> &counts);

} // namespace acute::problem
