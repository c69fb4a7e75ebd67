#include <acute/simulation/scheme_choice.h>

#include <acute/certificate/matrix_properties.h>

namespace acute::simulation {

using schemes::Method;
using Requirement = certificate::CertificateSettings::Requirement;

std::shared_ptr<const discretization::StepOperator> galerkin_operator(const TimeLevels &levels,
                                                                      bool mass_lumping) {
  const schemes::Scheme galerkin(levels.space, mass_lumping, {});
  const discretization::SharedTerms now = galerkin.terms(levels.now.terms);
  return std::make_shared<discretization::StepOperator>(
      levels.space, now, levels.before.terms == levels.now.terms ? now : galerkin.terms(levels.before.terms),
      levels.step.judged(), levels.keeps_only_sign);
}

bool bounds_suit_bounded(const Settings &settings, const discretization::Range &of_data,
                         const discretization::Range &enforced) {
  if (settings.scheme.degree > 1)
    return enforced.has_an_end();
  // Only limited proves the maximum principle itself.
  if (settings.certificate.requirement == Requirement::dmp)
    return false;
  return of_data.is_two_sided() ? enforced.is_two_sided()
                                : of_data.has_an_end() && of_data.agrees_with(enforced);
}

SchemeChoice choose_scheme(const Settings &settings, const TimeLevels &levels, bool bounded_suits,
                           bool prefers_galerkin) {
  const schemes::SchemeSettings &asked = settings.scheme;
  const problem::Problem &problem = *levels.space.problem;
  if (asked.method != Method::automatic)
    return {asked.method, asked.mass_lumping};
  // Lumping would cost degree 2 its third order. Without it, the signs would depend on the local terms.
  const bool must_lump = problem.has_local_terms || problem.has_storage();
  for (const bool lumping : {false, true})
    if (prefers_galerkin &&
        ((lumping == asked.mass_lumping && !must_lump) || (lumping && asked.degree == 1)) &&
        certificate::check_matrix(*galerkin_operator(levels, lumping)).m_matrix)
      return {Method::galerkin, lumping};
  if (bounded_suits)
    return {Method::bounded, asked.mass_lumping};
  return {asked.degree == 1        ? Method::limited
          : problem.has_velocity() ? Method::supg
                                   : Method::galerkin,
          asked.mass_lumping};
}

std::optional<Method> fallback_from(Method method, unsigned int degree) {
  if (method == Method::bounded)
    return degree == 1 ? Method::limited : Method::supg;
  return method == Method::limited ? std::optional(Method::upwind) : std::nullopt;
}

certificate::SafeSteps window_for_automatic_step(const schemes::SchemeSettings &settings,
                                                 const TimeLevels &levels, double theta) {
  const discretization::SharedTerms terms =
      schemes::make_scheme(settings.method, levels.space, settings.mass_lumping, {})->terms(levels.now.terms);
  certificate::SafeSteps window = certificate::safe_steps(levels.space, *terms, *terms, theta);
  // The other schemes keep the bounds in any short step, so a longer one would only cost accuracy.
  if (window.exist() && !settings.is_linear())
    window.smallest = 0;
  return window;
}

} // namespace acute::simulation
