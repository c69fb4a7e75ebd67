// The Adaptation section.
#pragma once

#include <acute/base/communicator.h>
#include <acute/base/parameters.h>

namespace acute::adaptation {

struct AdaptationSettings {
  enum class Method { none, flip, remesh, automatic };
  enum class Metric { dmp, dmp_adap };

  Method method = Method::none;
  Metric metric = Metric::dmp;
  std::uint64_t cells = 0; ///< 0 keeps the present count
  int cycles = 10;
  double time_limit = 0;        ///< for one start of a remesher, in seconds; 0: automatic
  double target_error = 0;      ///< of the relative estimate; 0: none
  std::uint64_t cell_limit = 0; ///< at which the target is given up; 0: automatic

  /// One rank holds the whole mesh, and the remeshers count in 32 bits.
  static constexpr std::uint64_t most_cells = 50'000'000;

  static void declare(Parameters &parameters);

  /// Collective.
  static AdaptationSettings read(const Parameters &parameters, int dimension, const Communicator &comm);

  bool is_on() const { return method != Method::none || target_error > 0; }

  /// At the automatic limit, the estimate takes about a minute on one core.
  std::uint64_t most_cells_for_target(int dimension, unsigned int degree) const {
    return cell_limit > 0 ? cell_limit : (dimension == 3 ? 100'000 : 200'000) >> (degree - 1) * dimension;
  }
};

/// As the parameter file spells them.
std::string name_of(AdaptationSettings::Method method);
std::string name_of(AdaptationSettings::Metric metric);

} // namespace acute::adaptation
