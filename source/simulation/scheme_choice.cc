#include <acute/simulation/scheme_choice.h>

#include <acute/certificate/matrix_properties.h>

namespace acute::simulation {

std::shared_ptr<const discretization::StepOperator> galerkin_operator(const TimeLevels &levels,
                                                                      bool mass_lumping) {
  const schemes::Scheme galerkin(levels.space, mass_lumping, {});
  const discretization::SharedTerms now = galerkin.terms(levels.now.terms);
  return std::make_shared<discretization::StepOperator>(
      levels.space, now, levels.before.terms == levels.now.terms ? now : galerkin.terms(levels.before.terms),
      levels.step);
}

SchemeChoice choose_scheme(const schemes::SchemeSettings &settings, const TimeLevels &levels,
                           bool data_give_both_bounds) {
  using schemes::Method;
  if (settings.method != Method::automatic)
    return {settings.method, settings.mass_lumping};
  if (!settings.mass_lumping && certificate::check_matrix(*galerkin_operator(levels, false)).m_matrix)
    return {Method::galerkin, false};
  if (certificate::check_matrix(*galerkin_operator(levels, true)).m_matrix)
    return {Method::galerkin, true};
  const bool has_both_bounds =
      data_give_both_bounds && !settings.lower_bound.is("none") && !settings.upper_bound.is("none");
  return {has_both_bounds ? Method::bounded : Method::limited, settings.mass_lumping};
}

certificate::SafeSteps window_for_automatic_step(const schemes::SchemeSettings &settings,
                                                 const TimeLevels &levels, double theta) {
  const discretization::SharedTerms terms =
      schemes::make_scheme(settings.method, levels.space, settings.mass_lumping, {})->terms(levels.now.terms);
  return certificate::safe_steps(levels.space, *terms, *terms, theta);
}

} // namespace acute::simulation
