#include <acute/simulation/step_certifier.h>

#include <acute/base/text.h>
#include <acute/certificate/advice.h>
#include <acute/certificate/scheme_certificate.h>

namespace acute::simulation {

void StepCertifier::update(bool scheme_was_chosen) {
  // A claim may rest on the range of the data, which grows.
  const std::optional<schemes::Claim> claim = equations_.claim();
  is_stale_ = (claim && std::exchange(claim_held_, claim->holds) != claim->holds) || scheme_was_chosen;
  if (of_scheme_ == equations_.step_operator())
    return;
  judged_ = of_scheme_ = equations_.step_operator();
  if (claim)
    judged_ = galerkin_operator(equations_.levels, equations_.choice().mass_lumping);
}

certificate::Certificate StepCertifier::certify() {
  const TimeLevels &levels = equations_.levels;
  const Timers::Scope timer(levels.space.timers, Phase::certificate);
  const std::optional<schemes::Claim> claim = equations_.claim();
  certificate::Certificate found =
      certificate::certify_scheme(levels.space, *judged_, equations_.scheme(), claim,
                                  {settings_.certificate.inverse_test, settings_.solver.tolerance, n_steps});
  // A linear step with a maximum principle is stable.
  if (!claim && found.verdict == certificate::Verdict::guaranteed)
    return found;

  const discretization::Terms &symmetric =
      equations_.choice().method == schemes::Method::supg ? *levels.before.terms : judged_->before();
  found.stable_step = stability_.stable_step(levels.space, *of_scheme_, symmetric.mass, settings_.time.end);
  if (found.stable_step) {
    const std::string sentence = certificate::instability_sentence(levels.step, *found.stable_step);
    found.withdraw_guarantee(sentence);
    if (!std::exchange(has_warned_of_instability_, true))
      levels.space.log.warning(
          sentence + (levels.space.problem->matrices_depend_on_time()
                          ? " That is at t = " + rounded_text(levels.before.time) + "; later it may be less."
                          : ""));
  }
  return found;
}

certificate::SafeSteps StepCertifier::safe_steps() const {
  const TimeLevels &levels = equations_.levels;
  const Timers::Scope timer(levels.space.timers, Phase::certificate);
  return certificate::safe_steps(levels.space, judged_->now(), judged_->before(), levels.step.theta);
}

} // namespace acute::simulation
