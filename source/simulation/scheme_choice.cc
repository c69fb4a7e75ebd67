#include <acute/simulation/scheme_choice.h>

#include <acute/certificate/matrix_properties.h>

namespace acute::simulation {
namespace {

bool galerkin_gives_m_matrix(const Situation &situation, bool mass_lumping) {
  const schemes::Scheme galerkin(situation.space, mass_lumping, {});
  const discretization::SharedTerms now = galerkin.terms(situation.now);
  const discretization::StepOperator step(
      situation.space, now, situation.before == situation.now ? now : galerkin.terms(situation.before),
      situation.step);
  return certificate::check_matrix(situation.space, step).m_matrix;
}

} // namespace

SchemeChoice choose_scheme(const schemes::SchemeSettings &settings, const Situation &situation) {
  using schemes::Method;
  if (settings.method != Method::automatic)
    return {settings.method, settings.mass_lumping};
  if (!settings.mass_lumping && galerkin_gives_m_matrix(situation, false))
    return {Method::galerkin, false};
  if (galerkin_gives_m_matrix(situation, true))
    return {Method::galerkin, true};
  const bool has_both_bounds =
      situation.data_give_both_bounds && !settings.lower_bound.is("none") && !settings.upper_bound.is("none");
  return {has_both_bounds ? Method::bounded : Method::limited, settings.mass_lumping};
}

certificate::SafeSteps window_for_automatic_step(const schemes::SchemeSettings &settings,
                                                 const discretization::Space &space,
                                                 const discretization::SharedTerms &galerkin, double theta) {
  const discretization::SharedTerms terms =
      schemes::make_scheme(settings.method, space, settings.mass_lumping, {})->terms(galerkin);
  return certificate::safe_steps(space, *terms, *terms, theta);
}

} // namespace acute::simulation
