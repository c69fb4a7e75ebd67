// Expressions in x, y, z and t, which muparser parses and evaluates.
#pragma once

#include <array>
#include <cstddef>
#include <map>
#include <memory>
#include <string>
#include <vector>

namespace acute {

using Constants = std::map<std::string, double>;

/// Copies share their parsers, so a formula and its copies must be evaluated by one thread at a time.
class Formula {
public:
  Formula() = default;

  /// Components are separated by ";". InputError, with `place`, for any fault of syntax or name.
  Formula(const std::string &text, const Constants &constants, const std::string &place);

  unsigned int n_components() const { return static_cast<unsigned int>(components_.size()); }
  bool depends_on_space() const { return depends_on_space_; }
  bool depends_on_time() const { return depends_on_time_; }

  /// Component c at point k goes to values[c * n + k]. A null axis is zero. Values may be not finite.
  void evaluate(const std::array<const double *, 3> &axes, double time, std::size_t n, double *values) const;

  /// The first component at the origin.
  double value(double time = 0) const;

private:
  struct Expression;
  struct Component {
    std::shared_ptr<Expression> expression; ///< null if the component is a constant
    double constant = 0;
    std::size_t first_equal = 0; ///< the first component that has the same text
  };

  std::vector<Component> components_;
  bool depends_on_space_ = false, depends_on_time_ = false;
};

} // namespace acute
