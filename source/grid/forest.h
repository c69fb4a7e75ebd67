// Which squares or cubes of a box each rank has.
#pragma once

#include <acute/grid/box.h>

namespace acute::grid {

struct Block {
  std::array<std::int32_t, 3> position;
  int owner;
};

/// Collective. This rank's blocks and those that touch them, in Morton order. They are the leaves of
/// one p4est tree that is refined only within the box, so no rank holds anything of the whole's size.
std::vector<Block> local_blocks(const Box &box, const Communicator &comm);

} // namespace acute::grid
