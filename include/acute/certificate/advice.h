// What to do about each cause.
#pragma once

#include <acute/certificate/certificate.h>
#include <acute/certificate/safe_steps.h>
#include <acute/discretization/step_operator.h>

namespace acute::certificate {

/// What adaptation has already tried.
enum class Repair { none, flip, remesh };

struct Circumstances {
  int dimension;
  discretization::TimeStep step;
  SafeSteps safe_steps; ///< for a run in time
  bool has_both_bounds;
  Repair repair = Repair::none;
};

std::string instability_sentence(const discretization::TimeStep &step, double stable_step);

/// Whole sentences, the most effective first. There is nothing to say about a guarantee.
std::vector<std::string> advise(const Certificate &certificate, const Circumstances &circumstances);

} // namespace acute::certificate
