#include <acute/schemes/bounded.h>
#include <acute/schemes/limited.h>
#include <acute/schemes/supg.h>
#include <acute/schemes/upwind.h>

namespace acute::schemes {

std::unique_ptr<Scheme> make_scheme(Method method, const DiscretizationBase &space, bool mass_lumping,
                                    const algebra::SolverSettings &solver_settings) {
  switch (method) {
  case Method::supg:
    return std::make_unique<Supg>(space, mass_lumping, solver_settings);
  case Method::upwind:
    return std::make_unique<Upwind>(space, mass_lumping, solver_settings);
  case Method::bounded:
    return std::make_unique<Bounded>(space, mass_lumping, solver_settings);
  case Method::limited:
    return std::make_unique<Limited>(space, mass_lumping, solver_settings);
  case Method::galerkin:
  case Method::automatic:
    break;
  }
  return std::make_unique<Scheme>(space, mass_lumping, solver_settings);
}

} // namespace acute::schemes
