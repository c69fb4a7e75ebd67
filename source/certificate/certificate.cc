#include <acute/certificate/certificate.h>

#include <acute/base/log.h>
#include <acute/base/mpi.h>
#include <acute/base/resources.h>
#include <acute/base/text.h>
#include <acute/certificate/inverse_test.h>

#include <tuple>

namespace acute::certificate {
namespace {

using Effort = CertificateSettings::InverseTest;

/// Rungs 1 and 2 only name the reason, and only for the problem of the paper's theorems.
Reason reason_for_m_matrix(const Subject &subject, const MeshConditions &conditions) {
  if (subject.scheme.name() != "galerkin" || !subject.step_operator.step().is_steady() ||
      subject.step_operator.now().has_consistent_transfer)
    return Reason::m_matrix;
  if (conditions.cells_failing_angle == 0)
    return Reason::angle_condition;
  if (conditions.edges_failing_delaunay == std::uint64_t{0} && conditions.free_boundary_edges_failing == 0)
    return Reason::delaunay_condition;
  return Reason::m_matrix;
}

/// Rungs 4 and 5.
void decide_by_solving(const Subject &subject, Effort effort, Certificate &certificate) {
  Prober prober(subject.space, subject.step_operator, subject.scheme, subject.solver_tolerance);
  const bool has_negative_row_sum = certificate.matrix.has_negative_row_sum;
  certificate.witness = search_witness(prober, certificate.matrix, certificate.negative_loads > 0);
  const std::uint64_t n_free = prober.solver.n_free();
  const bool has_many_vertices = n_free > CertificateSettings::inverse_test_limit;
  if (!certificate.witness && effort == Effort::automatic &&
      (has_many_vertices || certificate.negative_loads > CertificateSettings::negative_load_limit)) {
    certificate.why_undecided =
        "No counter-example turned up, and with " +
        (has_many_vertices ? count_text(n_free) + " free vertices"
                           : count_text(certificate.negative_loads) + " negative loads") +
        " the whole inverse is tested only under Certificate/Inverse test = always.";
    return;
  }
  if (!certificate.witness) {
    InverseTest test = test_inverse(prober, subject.n_steps);
    certificate.witness = std::move(test.witness);
    if (test.non_negative && !has_negative_row_sum) {
      certificate.verdict = Verdict::guaranteed;
      certificate.reason = Reason::inverse;
      return;
    }
  }
  if (certificate.witness) {
    certificate.verdict = Verdict::refuted;
    certificate.reason = Reason::counter_example;
  } else {
    certificate.why_undecided =
        has_negative_row_sum
            ? "A negative reaction rules out a guarantee, though no violation above 1e-9 turned up."
            : "The inverse is too near the limit of rounding to prove or refute it.";
  }
}

} // namespace

void CertificateSettings::declare(Parameters &parameters) {
  parameters.declare({"Certificate",
                      "The verdict on the discrete maximum principle.",
                      {{"Inverse test", "auto",
                        "If the matrix is no M-matrix, a few more solves look for a counter-example; failing "
                        "that, the whole "
                        "inverse is tested: up to " +
                            count_text(inverse_test_limit) +
                            " free vertices (auto) or at any size (always). never: no extra solve at all."},
                       {"Require", "nothing",
                        "Exit with 4 unless this holds. bounds: this solution has bounds and keeps them. "
                        "guarantee: the verdict "
                        "is \"guaranteed\". dmp: and it is on the maximum principle itself."}}});
}

CertificateSettings CertificateSettings::read(const Parameters &parameters) {
  const Section &section = parameters.section("Certificate");
  return {section["Inverse test"].choice<InverseTest>({"auto", "always", "never"}),
          section["Require"].choice<Requirement>({"nothing", "bounds", "guarantee", "dmp"})};
}

bool Certificate::is_worse_than(const Certificate &other) const {
  const auto key = [](const Certificate &c) {
    return std::tuple(c.verdict, -c.stable_step.value_or(HUGE_VAL), c.only_global_bounds, c.reason,
                      c.matrix.positive_off_diagonals + c.matrix.negative_right_entries);
  };
  return key(other) < key(*this);
}

void Certificate::withdraw_guarantee(const std::string &why) {
  if (verdict != Verdict::guaranteed)
    return;
  verdict = Verdict::undecided;
  reason = Reason::none;
  why_undecided = why;
}

Certificate certify(const Subject &subject, Effort effort) {
  const PhaseTimer timer(&Seconds::certificate);
  Certificate certificate;
  certificate.conditions = check_mesh(subject.space, subject.step_operator.now());
  certificate.matrix = check_matrix(subject.space, subject.step_operator);
  if (certificate.conditions.max_anisotropy > 1.000001e4)
    log::warning(
        "The anisotropy of D exceeds 1e4: a mesh that is not aligned with it leaks across the strong "
        "direction, whatever the verdict.");

  if (!subject.claim) {
    for_each_negative_load(subject.step_operator, subject.scheme,
                           [&](const auto &, int) { ++certificate.negative_loads; });
    certificate.negative_loads = mpi::sum(certificate.negative_loads);
  }

  if (subject.claim) {
    certificate.only_global_bounds = subject.claim->only_global_bounds;
    certificate.verdict = subject.claim->holds ? Verdict::guaranteed : Verdict::undecided;
    certificate.reason = subject.claim->holds ? Reason::scheme : Reason::none;
    certificate.why_undecided = subject.claim->remark;
  } else if (certificate.matrix.m_matrix && certificate.negative_loads == 0) {
    certificate.verdict = Verdict::guaranteed;
    certificate.reason = reason_for_m_matrix(subject, certificate.conditions);
  } else if (!certificate.matrix.is_anchored) {
    certificate.why_undecided =
        "The equations are singular, or nearly singular: convection cuts a part of the mesh off from every "
        "boundary value, so the solution there is arbitrary. Give the inflow a Dirichlet value.";
    log::warning(certificate.why_undecided);
  } else if (effort == Effort::never) {
    certificate.why_undecided = "Certificate/Inverse test = never rules out the solves that would decide it.";
  } else {
    decide_by_solving(subject, effort, certificate);
  }
  return certificate;
}

std::string name_of(Verdict verdict) {
  return std::array{"guaranteed", "undecided", "refuted"}.at(static_cast<int>(verdict));
}

std::string name_of(Reason reason) {
  return std::array{"angle condition", "delaunay condition", "m-matrix", "inverse",
                    "scheme",          "counter-example",    ""}
      .at(static_cast<int>(reason));
}

std::string name_of(Witness::Kind kind) {
  return std::array{"source", "boundary", "initial", "cell source"}.at(static_cast<int>(kind));
}

} // namespace acute::certificate
