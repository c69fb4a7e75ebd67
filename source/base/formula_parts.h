// Cuts a formula that is too long for muparser into parts that it takes.
#pragma once

#include <string>
#include <vector>

namespace acute {

struct FormulaPart {
  std::string text;
  std::vector<std::size_t> operands; ///< the earlier parts that it names
};

/// The name by which later parts refer to the value of this one. No spelt name is like it.
std::string part_name(std::size_t part);

/// The last part gives the value of the spelt text, by the same operations in the same order. A text that
/// muparser takes stays whole. One call of avg or one chain of powers is not cut, and may be too long still.
std::vector<FormulaPart> cut_into_parts(const std::string &spelt_text);

} // namespace acute
