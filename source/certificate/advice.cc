#include <acute/certificate/advice.h>

#include <acute/base/text.h>

namespace acute::certificate {
namespace {

/// Three digits, rounded towards `direction` so that the advice is safe as printed.
std::string safe_text(double value, double direction) {
  const double unit = std::pow(10, std::floor(std::log10(value)) - 2);
  return rounded_text((direction > 0 ? std::ceil(value / unit) : std::floor(value / unit)) * unit, 3);
}

std::string entries(std::uint64_t count) {
  return counted(count, "matrix entry", "matrix entries");
}

std::string remedy_for_mesh(const Circumstances &circumstances) {
  const std::string scheme = circumstances.has_both_bounds ? "bounded or limited" : "limited";
  const bool in_3d = circumstances.dimension == 3;
  if (circumstances.repair == Repair::remesh)
    return std::string("Remeshing has not removed them") + (in_3d ? ", as is usual in 3D" : "") +
           ": for a guarantee, set Scheme/Method = " + scheme + ".";
  return std::string(circumstances.repair == Repair::flip
                         ? "Flips cannot remove these. Set Adaptation/Method = remesh"
                         : "Set Adaptation/Method = flip, or else remesh") +
         (in_3d ? " (in 3D that lessens the violation, but seldom removes it)" : "") +
         "; if the mesh must stay, set Scheme/Method = " + scheme + ".";
}

std::string on_mesh(const Certificate &certificate, const Circumstances &circumstances) {
  return "The mesh gives " + entries(certificate.causes.mesh) +
         " the wrong sign: measured as the diffusion sees them, its angles reach " +
         rounded_text(180 * certificate.conditions.max_angle_over_pi, 4) +
         " degrees, and refining does not change that. " + remedy_for_mesh(circumstances);
}

std::string on_convection(const Certificate &certificate) {
  const double factor = certificate.causes.refinement_for_convection;
  return "Convection gives " + entries(certificate.causes.convection) +
         " the wrong sign (cell Peclet numbers reach " + rounded_text(certificate.conditions.max_peclet, 3) +
         "). " +
         (std::isfinite(factor)
              ? "Refine the mesh by a factor of " + safe_text(factor, 1) + ", or set"
              : std::string(
                    "Refining lessens that but cannot end it, since some edges face right angles. Set")) +
         " Scheme/Method = limited, or upwind (cheaper, but first order).";
}

std::string on_reaction(const Certificate &certificate) {
  const double factor = certificate.causes.refinement_for_reaction;
  return "The reaction or transfer term gives " + entries(certificate.causes.reaction) +
         " the wrong sign. Set Scheme/Mass lumping = true" +
         (std::isfinite(factor) ? ", or refine the mesh by a factor of " + safe_text(factor, 1) : "") + ".";
}

std::string on_time_step(const Certificate &certificate, const Circumstances &circumstances) {
  const SafeSteps &safe = circumstances.safe_steps;
  const std::string cause = "The time step of " + rounded_text(circumstances.step.size, 4) + " gives " +
                            entries(certificate.causes.time_step) + " the wrong sign. ";
  const std::string lump = "Scheme/Mass lumping = true";
  if (!safe.exist())
    return cause + "No step is safe as things stand: set " + lump +
           (circumstances.step.theta < 1 ? " and Time/Theta = 1" : "") +
           (certificate.stable_step ? "." : ", or Scheme/Method = auto.");
  std::string window = safe.smallest > 0 ? "of at least " + safe_text(safe.smallest, 1) : "";
  if (std::isfinite(safe.largest))
    window += (window.empty() ? "of at most " : " and at most ") + safe_text(safe.largest, -1);
  return cause + "Take a step " + window + ", or set " +
         (circumstances.step.size < safe.smallest ? lump : "Time/Theta = 1") + ".";
}

} // namespace

std::string instability_sentence(const discretization::TimeStep &step, double stable_step) {
  return "The time step of " + rounded_text(step.size, 4) +
         " is unstable with Theta = " + rounded_text(step.theta) +
         ": errors grow from step to step, whether or not a scheme keeps them within the bounds. Take a step "
         "of at most " +
         safe_text(stable_step, -1) + ", or set Time/Theta = 0.5 or more.";
}

std::vector<std::string> advise(const Certificate &certificate, const Circumstances &circumstances) {
  std::vector<std::string> advice;
  if (certificate.verdict == Verdict::guaranteed)
    return advice;
  if (certificate.is_of_earlier_run)
    advice.emplace_back(
        "The verdict is that of a step before the checkpoint. For that of the present settings, start "
        "afresh with Time/Resume = false.");
  const MatrixProperties &matrix = certificate.matrix;
  if (certificate.stable_step)
    advice.push_back(instability_sentence(circumstances.step, *certificate.stable_step));
  if (certificate.causes.mesh > 0)
    advice.push_back(on_mesh(certificate, circumstances));
  if (certificate.causes.convection > 0)
    advice.push_back(on_convection(certificate));
  if (certificate.causes.reaction > 0)
    advice.push_back(on_reaction(certificate));
  if (certificate.causes.time_step > 0)
    advice.push_back(on_time_step(certificate, circumstances));
  if (matrix.has_negative_row_sum)
    advice.emplace_back(
        "A reaction or transfer coefficient below 0 makes the true solution grow too, so no mesh "
        "or scheme has a maximum principle. Check its sign: decay is c > 0.");
  if (certificate.negative_loads > 0)
    advice.emplace_back("Streamline diffusion turns a source that varies within a cell into a negative load "
                        "upstream. Set Scheme/Method = limited, or upwind (cheaper, but first order).");
  if (!certificate.why_undecided.empty() &&
      std::find(advice.begin(), advice.end(), certificate.why_undecided) == advice.end())
    advice.push_back(certificate.why_undecided);
  return advice;
}

} // namespace acute::certificate
