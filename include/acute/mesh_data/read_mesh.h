// The way in for every mesh format.
#pragma once

#include <acute/base/files.h>
#include <acute/mesh_data/mesh.h>

namespace acute {

struct MeshFile {
  Mesh mesh;
  std::string format; ///< such as "Gmsh 4.1 binary"
  std::vector<std::string> warnings;
  std::vector<Path> files; ///< every file that was read, such as pieces and includes: absolute, each once
};

/// Whether the extension, in any letter case, is that of a mesh format.
bool has_mesh_extension(const Path &path);

/// The mesh of the file's highest dimension, with finite coordinates, indices in range, and one label
/// per cell and face. Anything else is an InputError. Whether the cells fit together is not checked here.
MeshFile read_mesh(const Path &path);

} // namespace acute
