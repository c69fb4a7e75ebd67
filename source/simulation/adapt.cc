#include <acute/simulation/adapt.h>

#include "trial.h"

#include <acute/discretization/gather.h>

#include <acute/adaptation/flip.h>
#include <acute/adaptation/mesh_file.h>
#include <acute/adaptation/metric.h>
#include <acute/adaptation/polish.h>
#include <acute/adaptation/problem_physics.h>
#include <acute/adaptation/remesher.h>
#include <acute/adaptation/zones.h>
#include <acute/base/error.h>
#include <acute/base/resources.h>
#include <acute/base/text.h>
#include <acute/grid/distribute.h>

namespace acute::simulation {
namespace {

using adaptation::AdaptationSettings;
using output::CycleFacts;

/// Around flips, the solutions serve only the comparison; on a larger mesh they are not worth the time.
constexpr std::uint64_t most_cells_to_compare = 200'000;

constexpr double count_tolerance = 0.1;

/// With dmp+adap the first meshes follow a poor solution, so a later one replaces them however they fare.
constexpr std::size_t cycles_to_resolve = 3;

double relative_violation(const CycleFacts &cycle) {
  if (!cycle.solution || cycle.solution->violation == 0)
    return 0;
  const discretization::Range &range = cycle.solution->range;
  return cycle.solution->violation / std::max(std::abs(range.lower), std::abs(range.upper));
}

/// The threshold is fixed, since the solver's own estimate of its error depends on the ranks.
bool violates(const CycleFacts &cycle) {
  return relative_violation(cycle) > 1e-11;
}

/// Collective. The whole mesh on rank 0, and apart from it the values of one more array.
std::pair<Mesh, Array> gather_with(const DiscretizationBase &space, Array array) {
  Mesh mesh = discretization::gather(space, {std::move(array)});
  if (!space.comm.is_root())
    return {};
  Array gathered = std::move(mesh.vertex_arrays.back());
  mesh.vertex_arrays.pop_back();
  return {std::move(mesh), std::move(gathered)};
}

/// Every Mesh here is whole on rank 0, and empty elsewhere.
class Adapter {
public:
  Adapter(const Settings &settings, std::unique_ptr<DiscretizationBase> &space, Context &context)
      : settings_(settings), own_(settings.adaptation), problem_(*space->problem), space_(space),
        context_(context), physics_(adaptation::physics_of(problem_, space->mesh)),
        target_(own_.cells > 0 ? own_.cells : space->n_global_cells) {
    facts_.method = adaptation::name_of(own_.method);
  }

  output::AdaptationFacts run(const Path &mesh_file) {
    if (own_.method == AdaptationSettings::Method::flip)
      flip(mesh_file);
    else
      remesh(mesh_file);
    return std::move(facts_);
  }

private:
  void distribute(Mesh mesh) {
    space_.reset();
    space_ = make_discretization(grid::distribute(std::move(mesh), "the adapted mesh", context_), context_);
    space_->set_problem(problem_);
  }

  /// Judges the present mesh, which this work has made.
  void record(bool solve, const adaptation::PolishCounts &work = {}) {
    Trial trial = try_mesh(settings_, *space_, solve);
    trial.facts.flips = context_.comm.sum(work.flips);
    trial.facts.moves = context_.comm.sum(work.moves);
    u_ = std::move(trial.u);
    facts_.history.push_back(trial.facts);
    output::log_cycle(context_.log, facts_);
  }

  Mesh gather_original() {
    const bool solved = facts_.history.front().solution.has_value();
    auto [mesh, u] = solved ? gather_with(*space_, {"u", 1, u_.local_values()})
                            : std::pair(discretization::gather(*space_), Array());
    auto before = std::make_shared<Mesh>(mesh);
    before->vertex_arrays = before->cell_arrays = {};
    facts_.mesh_before = std::move(before);
    facts_.u_before = std::move(u.values);
    return std::move(mesh);
  }

  void flip(const Path &mesh_file) {
    const bool solve = space_->n_global_cells <= most_cells_to_compare;
    record(solve);
    Mesh mesh = gather_original();
    space_.reset();
    adaptation::PolishCounts work;
    context_.comm.on_root([&] {
      work.flips = adaptation::flip(mesh, physics_);
      adaptation::write_adapted_mesh(mesh, mesh_file);
    });
    distribute(std::move(mesh));
    record(solve, work);
    facts_.kept = facts_.flips() > 0 ? 1 : 0;
  }

  void remesh(const Path &mesh_file) {
    facts_.metric = adaptation::name_of(own_.metric);
    record(true);
    Mesh original = gather_original();
    context_.comm.on_root([&] { adaptation::label_zones(original); });
    const adaptation::DataOrigin origin(original);
    adaptation::Remesher remesher(physics_, own_.time_limit);
    Mesh best = original;
    while (facts_.cycles() < static_cast<std::size_t>(own_.cycles) && !has_settled()) {
      Mesh mesh;
      adaptation::PolishCounts work;
      if (!make_mesh(remesher, origin, mesh, work))
        break;
      distribute(mesh);
      record(true, work);
      if (latest_is_best()) {
        facts_.kept = facts_.cycles();
        best = std::move(mesh);
      }
    }
    warn_of_missed_count();
    context_.comm.on_root([&] { adaptation::write_adapted_mesh(best, mesh_file); });
    if (facts_.kept != facts_.cycles())
      distribute(std::move(best));
  }

  bool follows_solution() const { return own_.metric == AdaptationSettings::Metric::dmp_adap; }

  /// Where the solver gave up, dmp+adap goes on with the metric before, and false is returned. If that
  /// happens on the first mesh, it starts from dmp.
  bool update_metric(const adaptation::DataOrigin &origin) {
    const bool has_u = facts_.history.back().solution || !settings_.time.is_steady();
    if (follows_solution() && !has_u && facts_.cycles() > 0)
      return false;
    std::tie(background_, metric_) =
        gather_with(*space_, follows_solution() && has_u ? adaptation::dmp_adap_metric(*space_, physics_, u_)
                                                         : adaptation::dmp_metric(*space_, physics_));
    if (facts_.cycles() == 0)
      background_ = origin.mesh(); // with its zones
    return true;
  }

  /// One cycle's metric, new mesh and polish. False, after a warning, if the remesher fails.
  bool make_mesh(adaptation::Remesher &remesher, const adaptation::DataOrigin &origin, Mesh &mesh,
                 adaptation::PolishCounts &work) {
    // The same metric needs another count, or it would give the same mesh again.
    const std::uint64_t extra = update_metric(origin) ? 0 : target_ * (1 + facts_.cycles() % 3) / 100;
    const auto cells = static_cast<Index>(target_ + extra);
    std::string failure;
    context_.comm.on_root([&] {
      try {
        mesh = remesher.remesh(background_, metric_, cells, origin);
        work = adaptation::polish(mesh, physics_, origin);
      } catch (const adaptation::RemesherFailure &error) {
        failure = error.what();
      }
    });
    context_.comm.broadcast(failure);
    if (!failure.empty())
      context_.log.warning("Remeshing stopped in cycle " + std::to_string(facts_.cycles() + 1) + ", and " +
                           (facts_.kept == 0 ? "the mesh stays as it was" : "the best mesh so far is kept") +
                           ": " + failure);
    return failure.empty();
  }

  bool misses_count(const CycleFacts &cycle) const {
    return std::abs(static_cast<double>(cycle.cells) / static_cast<double>(target_) - 1) > count_tolerance;
  }

  /// Tetrahedra always keep some positive entries.
  std::uint64_t avoidable_entries(const CycleFacts &cycle) const {
    return space_->mesh.dimension < 3 ? cycle.positive_diffusion_entries : 0;
  }

  /// The lower the better. The violation is rounded to quarter decades, so that the last digits of the solver
  /// do not choose the mesh.
  auto demerits(const CycleFacts &cycle) const {
    const auto &solution = cycle.solution;
    return std::tuple(misses_count(cycle), !solution,
                      !solution || solution->verdict != certificate::Verdict::guaranteed,
                      avoidable_entries(cycle),
                      violates(cycle) ? std::round(4 * std::log10(relative_violation(cycle))) : -HUGE_VAL);
  }

  /// Of equals the later wins, since its metric was computed on a better mesh.
  bool latest_is_best() const {
    const CycleFacts &latest = facts_.history.back(), &best = facts_.history[facts_.kept];
    if (follows_solution() && facts_.kept < cycles_to_resolve && (latest.solution || !best.solution))
      return true;
    return (facts_.kept == 0 && misses_count(best)) || demerits(latest) <= demerits(best);
  }

  /// The metric dmp does not depend on u, so it cannot improve on a mesh without a fault. Mmg is slow, so
  /// in 3D the loop also ends with the first cycle that gains nothing.
  bool has_settled() const {
    const std::size_t cycles = facts_.cycles();
    if (cycles < (follows_solution() ? cycles_to_resolve + 1 : 1))
      return false;
    const CycleFacts &latest = facts_.history.back();
    if (!follows_solution() && !misses_count(latest) && avoidable_entries(latest) == 0 && !violates(latest))
      return true;
    return space_->mesh.dimension == 3 && cycles > 1 &&
           !(demerits(latest) < demerits(facts_.history[cycles - 1]));
  }

  void warn_of_missed_count() const {
    const CycleFacts &kept = facts_.history[facts_.kept];
    if (facts_.kept > 0 && misses_count(kept))
      context_.log.warning(
          "The new mesh has " + counted(kept.cells, "cell") + " in place of " + count_text(target_) +
          ". Every corner of the boundary and of the interfaces is kept, so a small Adaptation/Cells "
          "may be out of reach.");
  }

  const Settings &settings_;
  const AdaptationSettings &own_;
  const problem::Problem &problem_;
  std::unique_ptr<DiscretizationBase> &space_;
  Context &context_;
  adaptation::Physics physics_;
  std::uint64_t target_;
  algebra::Vector u_;
  Mesh background_; ///< on whose vertices metric_ is given
  Array metric_;
  output::AdaptationFacts facts_;
};

} // namespace

output::AdaptationFacts adapt(const Settings &settings, std::unique_ptr<DiscretizationBase> &space,
                              Context &context, const Path &mesh_file) {
  const Timers::Scope timer(context.timers, Phase::adaptation);
  if (space->n_global_cells > AdaptationSettings::most_cells)
    throw InputError("Adaptation/Method",
                     "the mesh has " + counted(space->n_global_cells, "cell") +
                         ", but adaptation gathers it on one " + "rank and is limited to " +
                         count_text(AdaptationSettings::most_cells),
                     "Adapt a coarser mesh, and refine its mesh.msh with Mesh/Refinements");
  return Adapter(settings, space, context).run(mesh_file);
}

} // namespace acute::simulation
