#include <acute/simulation/assessment.h>

#include "remedies.h"

#include <acute/base/signals.h>
#include <acute/base/text.h>

namespace acute::simulation {
namespace {

using certificate::CertificateSettings;

/// Empty if the settings ask for an estimate of this run.
std::string why_no_estimate(const Settings &settings, const DiscretizationBase &space, const Result &result) {
  const CertificateSettings &asked = settings.certificate;
  if (asked.error_estimate == CertificateSettings::ErrorEstimate::never)
    return "Certificate/Error estimate is never.";
  if (result.data_have_changed)
    return "the data have changed since the checkpoint, so no one run from t = 0 has this solution.";
  const std::uint64_t limit = CertificateSettings::estimate_limit(space.mesh.dimension);
  const std::string obstacle = !settings.time.is_steady()        ? "in time"
                               : space.n_global_vertices > limit ? "above " + count_text(limit) + " vertices"
                               : asked.inverse_test == CertificateSettings::InverseTest::never
                                   ? "with Inverse test = never"
                                   : "";
  return obstacle.empty() || asked.error_estimate == CertificateSettings::ErrorEstimate::always
             ? ""
             : obstacle + ", that takes Certificate/Error estimate = always.";
}

std::string inaccuracy_warning(const output::Report &report, const output::Estimate &estimate) {
  std::string text = "The error is estimated at " + percent_text(estimate.relative_l2) + " of the solution";
  const auto worst = std::max_element(estimate.points.begin(), estimate.points.end(),
                                      [](const auto &a, const auto &b) { return a.relative < b.relative; });
  if (worst != estimate.points.end() && worst->relative > output::Estimate::warning_level)
    text += ", and at " + percent_text(worst->relative) + " at the point " + quote(worst->name);
  text += ", whatever the verdict.";

  const auto helps = [&](const certificate::Remedy &remedy) {
    return improves_on(remedy, estimate.relative_l2);
  };
  const auto remedy = std::find_if(report.remedies.begin(), report.remedies.end(), helps);
  const std::string finer = std::string(!report.time               ? ""
                                        : report.time->is_adaptive ? "a smaller Time/Step tolerance, or "
                                                                   : "a shorter Time/Step, or ") +
                            "more cells: raise Mesh/Refinements, or set Adaptation/Target error.";
  if (remedy == report.remedies.end())
    return text + " It takes " +
           (report.degree == 1 && report.remedies.empty() ? "Scheme/Degree = 2, or " : "") + finer;
  if (!remedy->relative_l2)
    return text + " " + remedy->options() + " would lower it; so would " + finer;
  text += " " + remedy->options() + " lowers it to " + percent_text(*remedy->relative_l2);
  return text + (*remedy->relative_l2 > output::Estimate::warning_level ? "; less takes " + finer : ".");
}

certificate::Repair repair_of(const output::Report &report) {
  if (!report.adaptation)
    return certificate::Repair::none;
  const output::AdaptationFacts &facts = *report.adaptation;
  const std::string &method = facts.chosen.empty() ? facts.method : facts.chosen;
  return method == "remesh" || (facts.target_error > 0 && facts.kept > 1) ? certificate::Repair::remesh
         : method == "flip"                                               ? certificate::Repair::flip
                                                                          : certificate::Repair::none;
}

bool is_inaccurate(const output::Report &report) {
  return report.estimate && report.estimate->worst() > output::Estimate::warning_level;
}

void estimate_and_try(const Parameters &parameters, const Case &loaded,
                      const std::optional<grid::Subdomain> &given_mesh, Result &result) {
  const DiscretizationBase &space = *loaded.space;
  output::Report &report = result.report;
  // What the other solves have to say is not about this run.
  Context quiet(space.comm);
  ErrorEstimator estimator(quiet);
  report.why_no_estimate = why_no_estimate(loaded.settings, space, result);
  if (report.why_no_estimate.empty()) {
    space.log.line("Estimating the error");
    const std::vector<output::Estimate> estimates = estimator.estimates(loaded.settings, space, result);
    if (estimates.empty())
      report.why_no_estimate = "the more accurate solution could not be computed. " + estimator.failure();
    else
      report.estimate = estimates.front();
    for (std::size_t s = 0; s < std::min(estimates.size(), report.species.size()); ++s)
      report.species[s].estimate = estimates[s];
  }
  if (is_inaccurate(report.least_accurate()) || !has_wanted_guarantee(loaded.settings, report))
    report.remedies = find_remedies({parameters, loaded, given_mesh, report, estimator}, quiet);
}

} // namespace

bool needs_given_mesh(const Settings &settings, const DiscretizationBase &space) {
  return settings.adaptation.is_on() && settings.adaptation.target_error == 0 &&
         space.n_global_vertices <= CertificateSettings::estimate_limit(space.mesh.dimension);
}

void assess(const Parameters &parameters, const Case &loaded,
            const std::optional<grid::Subdomain> &given_mesh, Result &result) {
  const DiscretizationBase &space = *loaded.space;
  const Timers::Scope timer(space.timers, Phase::certificate);
  output::Report &report = result.report;
  report.circumstances.repair = repair_of(report);

  // A run in time may have taken days. A signal now ends only the extra solves, and its results are written.
  std::optional<signals::Deferral> deferral;
  if (report.time)
    deferral.emplace();
  try {
    estimate_and_try(parameters, loaded, given_mesh, result);
  } catch (const Error &error) {
    if (error.code() != ExitCode::stopped)
      throw;
    report.why_no_estimate = "a signal has stopped the extra solves.";
    space.log.warning(
        "A signal has stopped the solves for the estimate and the remedies. The run itself is whole.");
  }
  report.advice = certificate::advise(report.certificate, report.circumstances, report.remedies);
  for (output::Report &own : report.species)
    own.why_no_estimate = report.why_no_estimate;
  if (const output::Report &worst = report.least_accurate(); worst.estimate && is_inaccurate(worst))
    space.log.warning((report.species.size() > 1 ? worst.name + ": " : "") +
                      inaccuracy_warning(report, *worst.estimate));
}

} // namespace acute::simulation
