// What a Reaction section says: at its rate, some species turn into others.
#pragma once

#include <acute/problem/named_data.h>

namespace acute::problem {

struct Reaction {
  static void declare(Parameters &parameters);
  /// `species` are the names, in the order of their numbers.
  static Reaction read(const Section &section, const std::vector<std::string> &species, NamedData &data);

  std::string name;
  /// By species, the amount made less the amount used, per unit of the rate. None is zero.
  std::map<std::size_t, double> yields;
  Coefficient rate; ///< per volume and time
};

} // namespace acute::problem
