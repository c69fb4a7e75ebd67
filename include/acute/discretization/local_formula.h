// A formula of the species at the nodes, with its derivatives by difference quotients. Beyond the range of a
// species it goes on as a straight line, so a scheme that undershoots still has equations to solve. One
// that is steep at zero goes on as -f(-u) instead, which has no kink as a function of f. Nothing here
// communicates.
#pragma once

#include <acute/discretization/sites.h>
#include <acute/discretization/species_state.h>

namespace acute::discretization {

/// One species at the local nodes.
struct NodalValues {
  const double *values = nullptr;
  Range range;
  double scale = 1; ///< its typical size
};
/// By the number of the species.
using Arguments = std::vector<NodalValues>;

class LocalFormula {
public:
  /// What holds in one group of sites: the coefficient, or that times the own species.
  struct Part {
    const problem::Coefficient *coefficient;
    bool is_factor = false;
  };

  LocalFormula(std::shared_ptr<const Sites> sites, std::vector<Part> parts, std::size_t own_species);

  /// In ascending order.
  const std::vector<std::size_t> &species() const { return species_; }
  bool is_affine_in(const std::vector<std::size_t> &some) const;
  bool depends_on_time() const;
  /// Of the first group in which it names a species.
  const Setting &setting() const;

  /// For a term that adds these multiples of the formula to the species. Where a line beyond a range would
  /// drive its own species further out, it is flat.
  void set_yields(std::map<std::size_t, double> yields) { yields_ = std::move(yields); }

  /// Before the evaluations of one solve. The lines beyond the ranges take their slopes from the values in
  /// `base`, which must stay as they are.
  void begin(const When &when, const Arguments &base);

  /// These set the result at the nodes. It is not finite where the formula is not.
  void evaluate(const Arguments &at, const std::vector<int> &nodes, Lumped &value) const;
  void differentiate(const Arguments &at, std::size_t species, const std::vector<int> &nodes,
                     const Lumped &value, Lumped &slope) const;
  /// With each species taken to the nearest value in its range.
  void evaluate_within(const Arguments &at, const std::vector<int> &nodes, Lumped &value) const;
  /// InputError, with the place and the values, if it is not finite somewhere.
  void check(const Arguments &at, const std::vector<int> &nodes) const;

private:
  /// The slopes of the line beyond an end of a range.
  struct End {
    std::vector<double> slopes;
    bool is_steep; ///< somewhere the slope grows without limit towards zero, as that of u^0.7 does
    std::vector<char> steep_nodes = {};
  };
  /// Most nodes do not change between two evaluations. So a formula of a single species remembers, at degree
  /// 1, its last argument and result at each node: for the value, and for the difference quotient.
  struct Memory {
    std::vector<double> arguments, results;
  };
  /// The value and the slopes of a formula that is affine, and the same at all times.
  struct Line {
    Lumped at_zero;
    std::vector<Lumped> slopes;
  };

  /// `exact`, unless it is null, has values for one species that are taken as they are.
  void sample(const Arguments &at, const std::vector<int> &nodes, Lumped &value, std::size_t species = 0,
              const double *exact = nullptr, bool checks = false) const;
  /// The same, from memory where it can. It always takes `arguments` as they are.
  void recall(Memory &memory, const Arguments &at, const std::vector<int> &nodes,
              const std::vector<double> &arguments, Lumped &value) const;
  bool is_straight_near_zero(const Arguments &at) const;
  const End &end_of(std::size_t species, const NodalValues &now, bool is_upper) const;
  /// Takes the negative values of steep nodes to their magnitudes, and returns those nodes.
  std::vector<int> mirror(Arguments &at, const std::vector<int> &nodes) const;
  void evaluate_extended(const Arguments &at, const std::vector<int> &nodes, Lumped &value) const;
  void differentiate_extended(const Arguments &at, std::size_t species, const std::vector<int> &nodes,
                              const Lumped &value, Lumped &slope) const;
  double beyond_ranges(const Arguments &at, int i) const;
  void evaluate_line(const Arguments &at, bool clamps, const std::vector<int> &nodes, Lumped &value) const;

  std::shared_ptr<const Sites> sites_;
  std::vector<Part> parts_;
  std::size_t own_;
  std::map<std::size_t, double> yields_;
  std::vector<std::size_t> species_;
  std::vector<char> is_affine_; ///< in each of those
  bool is_straight_ = false;    ///< affine in all of them together, and so in need of no ranges
  When when_ = 0;
  Arguments base_;
  std::optional<Line> line_;
  mutable std::array<Memory, 2> memories_;
  mutable std::map<std::pair<std::size_t, double>, End> ends_;
  mutable std::vector<double> shifted_, mirrored_;
};

/// The numbers from 0 to n - 1.
std::vector<int> first_nodes(int n);

} // namespace acute::discretization
