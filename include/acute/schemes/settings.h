// The Scheme section.
#pragma once

#include <acute/base/parameters.h>
#include <acute/discretization/bounds.h>

namespace acute::schemes {

enum class Method { galerkin, supg, upwind, bounded, limited, automatic };

struct SchemeSettings {
  Method method = Method::galerkin;
  unsigned int degree = 1;
  bool mass_lumping = false;
  Setting lower_bound, upper_bound;

  static void declare(Parameters &parameters);
  static SchemeSettings read(const Parameters &parameters);

  bool is_linear() const {
    return method == Method::galerkin || method == Method::supg || method == Method::upwind;
  }

  /// The bounds of the data, or the user's where given. InputError if those exclude a value of `given`,
  /// the range of the Dirichlet and initial values; a warning if they are tighter than the data's.
  discretization::Range bounds(const discretization::Range &of_data, const discretization::Range &given,
                               Log &log) const;
};

} // namespace acute::schemes
