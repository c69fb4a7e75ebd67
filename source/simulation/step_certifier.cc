#include <acute/simulation/step_certifier.h>

#include <acute/base/text.h>
#include <acute/certificate/advice.h>
#include <acute/certificate/scheme_certificate.h>

namespace acute::simulation {

void StepCertifier::update(bool scheme_was_chosen) {
  // A claim may rest on the range of the data, which grows.
  const std::optional<schemes::Claim> claim = equations_.claim();
  is_stale_ =
      (claim && std::exchange(claim_held_, claim->holds) != claim->holds) || scheme_was_chosen || is_stale_;
  if (of_scheme_ == equations_.step_operator())
    return;
  judged_ = of_scheme_ = equations_.step_operator();
  if (claim)
    judged_ = galerkin_operator(equations_.levels, equations_.choice().mass_lumping);
  else if (const TimeLevels &levels = equations_.levels; levels.step.is_trial)
    judged_ = of_scheme_->with_step(levels.space, levels.step.judged());
}

certificate::Certificate StepCertifier::certify() {
  const TimeLevels &levels = equations_.levels;
  const Timers::Scope timer(levels.space.timers, Phase::certificate);
  const std::optional<schemes::Claim> claim = equations_.claim();
  // A linear scheme is judged with a solver for its matrix.
  std::unique_ptr<schemes::Scheme> implicit;
  if (!claim && judged_ != of_scheme_) {
    const SchemeChoice &choice = equations_.choice();
    implicit = schemes::make_scheme(choice.method, levels.space, choice.mass_lumping, settings_.solver);
    implicit->set_operator(judged_);
  }
  certificate::Certificate found =
      certificate::certify_scheme(levels.space, *judged_, implicit ? *implicit : equations_.scheme(), claim,
                                  {settings_.certificate.inverse_test, settings_.solver.tolerance, n_steps});
  // A linear step with a maximum principle is stable.
  if (!claim && found.verdict == certificate::Verdict::guaranteed)
    return found;

  const discretization::Terms &symmetric = levels.space.problem->has_storage() ? of_scheme_->before()
                                           : equations_.choice().method == schemes::Method::supg
                                               ? *levels.before.terms
                                               : judged_->before();
  found.stable_step = stability_.stable_step(levels.space, *of_scheme_, symmetric.mass, settings_.time.end);
  if (found.stable_step) {
    const std::string sentence = certificate::instability_sentence(levels.step, *found.stable_step);
    found.withdraw_guarantee(sentence);
    if (!std::exchange(has_warned_of_instability_, true))
      levels.space.log.warning(sentence + (levels.space.problem->matrices_depend_on_time()
                                               ? " That is at t = " + rounded_text(levels.before.when.time) +
                                                     "; later it may be less."
                                               : ""));
  }
  return found;
}

certificate::SafeSteps StepCertifier::safe_steps() const {
  const TimeLevels &levels = equations_.levels;
  const Timers::Scope timer(levels.space.timers, Phase::certificate);
  return certificate::safe_steps(levels.space, judged_->now(), judged_->before(), judged_->step().theta);
}

} // namespace acute::simulation
