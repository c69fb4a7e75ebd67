// Hashes of all that the steps of a run depend on, by which a checkpoint tells what has changed. They depend
// neither on the ranks nor on where the input files lie. Checkpoints store them, so they must never change.
#pragma once

#include <acute/discretization/discretization_base.h>

#include <map>

namespace acute::simulation {

struct Fingerprints {
  std::string mesh;
  /// By a name for people: one for each key that is not at its default, of the formula or of the values in a
  /// table or field; and one each for which cells and faces the sections take.
  std::map<std::string, std::string> data;
  /// All that format 1 has of the data: the formulas, but for the initial value.
  std::string formulas;

  /// The names in `data` that are not the same in both.
  std::vector<std::string> differences(const Fingerprints &other) const;
};

/// Collective. `numbers` are the canonical ones of the DoFs.
Fingerprints take_fingerprints(const Parameters &parameters, const DiscretizationBase &space,
                               const std::vector<std::uint64_t> &numbers);

} // namespace acute::simulation
