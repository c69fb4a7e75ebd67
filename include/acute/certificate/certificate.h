// The verdict on the discrete maximum principle: the first rung that holds.
#pragma once

#include <acute/certificate/matrix_properties.h>
#include <acute/certificate/mesh_conditions.h>
#include <acute/certificate/safe_steps.h>
#include <acute/certificate/witness.h>
#include <acute/schemes/scheme.h>

namespace acute::certificate {

/// From best to worst.
enum class Verdict { guaranteed, undecided, refuted };
enum class Reason { angle_condition, delaunay_condition, m_matrix, inverse, scheme, counter_example, none };

struct CertificateSettings {
  enum class InverseTest { automatic, always, never };
  enum class Requirement { nothing, bounds, guarantee, dmp };
  InverseTest inverse_test = InverseTest::automatic;
  Requirement requirement = Requirement::nothing;

  /// `automatic` tests the whole inverse up to this many free vertices, and this many negative loads.
  static constexpr std::uint64_t inverse_test_limit = 5000, negative_load_limit = 20000;

  static void declare(Parameters &parameters);
  static CertificateSettings read(const Parameters &parameters);
};

struct Certificate {
  MeshConditions conditions;
  MatrixProperties matrix;
  /// The quadrature points at which a positive source gives a free row a negative load.
  std::uint64_t negative_loads = 0;
  /// If the step is unstable, the longest that is not.
  std::optional<double> stable_step;

  Verdict verdict = Verdict::undecided;
  Reason reason = Reason::none;
  bool only_global_bounds = false; ///< the property that the verdict is about; else the maximum principle
  std::optional<Witness> witness;
  std::string why_undecided;
  /// The verdict was read from a checkpoint: the counts are not those of its step, and its witness has no
  /// values.
  bool is_of_earlier_run = false;

  /// By the verdict, then by the stable step, by how far down the ladder the reason is, and by the positive
  /// entries.
  bool is_worse_than(const Certificate &other) const;

  /// Turns a guarantee into `undecided`, for this reason.
  void withdraw_guarantee(const std::string &why);
};

/// What is judged.
struct Subject {
  const discretization::Space &space;
  /// A linear scheme's own operator; for a nonlinear one, Galerkin's.
  const discretization::StepOperator &step_operator;
  schemes::Scheme &scheme;
  std::optional<schemes::Claim> claim;
  double solver_tolerance;
  std::int64_t n_steps; ///< of the whole run
};

/// Collective.
Certificate certify(const Subject &subject, CertificateSettings::InverseTest inverse_test);

/// The names that report.json uses.
std::string name_of(Verdict verdict);
std::string name_of(Reason reason);
std::string name_of(Witness::Kind kind);

} // namespace acute::certificate
