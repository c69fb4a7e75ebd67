#include "checkpoint_header.h"

#include <acute/base/text.h>

#include <nlohmann/json.hpp>

// By name, since the enumerators may be reordered. An unknown name reads as the first.
namespace acute::certificate {
NLOHMANN_JSON_SERIALIZE_ENUM(Verdict, {{Verdict::undecided, "undecided"},
                                       {Verdict::guaranteed, "guaranteed"},
                                       {Verdict::refuted, "refuted"}})
NLOHMANN_JSON_SERIALIZE_ENUM(Witness::Kind, {{Witness::Kind::source, "source"},
                                             {Witness::Kind::boundary, "boundary"},
                                             {Witness::Kind::initial, "initial"},
                                             {Witness::Kind::cell_source, "cell source"}})
} // namespace acute::certificate

namespace acute::simulation {
namespace {

using Json = nlohmann::json;

/// Calls visit(key, member) for all that is stored of the whole run. These keys are the format: add, but
/// never change one.
template <typename Visitor>
void for_each_member(CheckpointHeader &header, double &requested_step, int format, const Visitor &visit) {
  RunState &state = header.state;
  visit("cells", header.cells);
  visit("vertices", header.vertices);
  visit("mesh_fingerprint", header.fingerprints.mesh);
  visit("points", header.points);
  visit("grid_start", state.grid.start);
  visit("grid_end", state.grid.end);
  visit("grid_first", state.grid.first);
  visit("grid_last", state.grid.last);
  visit("requested_step", requested_step);
  visit("step", state.step);
  visit("linear_iterations", state.solver.linear_iterations);
  visit("nonlinear_iterations", state.solver.nonlinear_iterations);
  visit("residual", state.solver.residual);
  visit("series_folder", header.series.folder);
  visit("series_states", header.series.states);
  visit("history_bytes", header.series.history_bytes);
  visit("points_bytes", header.series.points_bytes);
  if (format == 1)
    return visit("problem_fingerprint", header.fingerprints.formulas);
  visit("data_fingerprints", header.fingerprints.data);
  if (format == 2)
    return;
  visit("step_size", state.last_step.size);
  visit("step_theta", state.last_step.theta);
  visit("steps_since_jump", state.steps_since_jump);
  visit("next_step_size", state.next_size);
  if (format == 3)
    return;
  visit("scheme_iterations", state.solver.scheme_iterations);
  visit("species", header.species);
  visit("has_amounts", header.has_amounts);
}

/// The same for one species. The first one's keys stand beside those above, and the others' in
/// "other_species".
template <typename Visitor>
void for_each_member(SpeciesRecord &state, int format, const Visitor &visit) {
  visit("given_lower", state.ranges.given.lower);
  visit("given_upper", state.ranges.given.upper);
  visit("data_lower", state.ranges.all.lower);
  visit("data_upper", state.ranges.all.upper);
  visit("smallest_safe_step", state.facts.safe_steps.smallest);
  visit("largest_safe_step", state.facts.safe_steps.largest);
  visit("min", state.facts.range.lower);
  visit("max", state.facts.range.upper);
  visit("undershoot", state.facts.violation.undershoot);
  visit("overshoot", state.facts.violation.overshoot);
  visit("worst_step_end", state.worst_step_end);
  visit("worst_step_size", state.worst_step_size);
  if (format == 1)
    return;
  visit("violation_of_data", state.ranges.violation);
  visit("verdict", state.past.verdict);
  visit("only_global_bounds", state.past.only_global_bounds);
  visit("why_undecided", state.past.why_undecided);
  visit("witness_kind", state.past.witness.kind);
  visit("witness_points", state.past.witness.points);
  visit("witness_min", state.past.witness.min);
  visit("witness_min_at", state.past.witness.min_at);
  if (format == 2)
    return;
  visit("has_guide", state.has_guide);
  visit("longest_step", state.facts.step);
  visit("shortest_step", state.facts.shortest_step);
  visit("rejected_steps", state.facts.rejected_steps);
  visit("second_order_steps", state.facts.second_order_steps);
  discretization::Budget &budget = state.budget ? *state.budget : state.budget.emplace();
  visit("budget_start", budget.start);
  visit("budget_initial", budget.initial);
  visit("budget_stored", budget.stored);
  visit("budget_sources", budget.sources);
  visit("budget_reactions", budget.reactions);
  visit("budget_divergence", budget.divergence);
  visit("budget_boundary", budget.boundary);
  visit("budget_points", budget.points);
  visit("budget_throughput", budget.throughput);
  visit("redistributed", state.facts.redistributed.amount);
  visit("redistributed_globally", state.facts.redistributed.globally);
}

template <typename T>
constexpr bool is_real = std::is_same_v<std::decay_t<T>, double>;

// Reals are stored as text, since JSON has no infinity.
auto writer_to(Json &tree) {
  return [&tree](const char *key, const auto &member) {
    if constexpr (is_real<decltype(member)>)
      tree[key] = exact_text(member);
    else
      tree[key] = member;
  };
}

auto reader_from(const Json &tree) {
  return [&tree](const char *key, auto &member) {
    if constexpr (is_real<decltype(member)>)
      member = std::strtod(tree.at(key).get<std::string>().c_str(), nullptr);
    else
      tree.at(key).get_to(member);
  };
}

} // namespace

std::string state_text(const std::pair<double, std::int64_t> &state) {
  return Json(state).dump();
}

std::string to_line(CheckpointHeader header, const std::string &states) {
  Json tree;
  double requested_step = header.state.requested_step.value_or(0);
  for_each_member(header, requested_step, checkpoint_format, writer_to(tree));
  for (std::size_t s = 0; s < header.state.species.size(); ++s)
    for_each_member(header.state.species[s], checkpoint_format,
                    writer_to(s == 0 ? tree : tree["other_species"][s - 1]));
  tree.erase("series_states");
  std::string line = tree.dump();
  line.pop_back();
  return line.append(R"(,"series_states":[)").append(states).append("]}\n");
}

std::optional<CheckpointHeader> header_from(const std::string &line, int format) {
  CheckpointHeader header;
  double requested_step = 0;
  try {
    // These keys may be missing.
    Json tree{{"redistributed", "0"}, {"redistributed_globally", "0"}};
    tree.update(Json::parse(line));
    for_each_member(header, requested_step, format, reader_from(tree));
    const std::size_t n_species = header.species.size();
    if (n_species == 0 || header.has_amounts.size() != n_species)
      return std::nullopt;
    header.state.now = header.state.before = Solution(n_species);
    header.state.species.resize(n_species);
    for (std::size_t s = 0; s < n_species; ++s)
      for_each_member(header.state.species[s], format,
                      reader_from(s == 0 ? tree : tree.at("other_species").at(s - 1)));
  } catch (const Json::exception &) {
    return std::nullopt;
  }
  SpeciesRecord &first = header.state.species.front();
  if (format == 1)
    first.ranges.violation = first.facts.violation.worst();
  if (requested_step > 0)
    header.state.requested_step = requested_step;
  const TimeGrid &grid = header.state.grid;
  if (!(grid.first < header.state.step && header.state.step <= grid.last && grid.start < grid.end))
    return std::nullopt;
  if (format < 3) {
    header.state.last_step.size = first.facts.step = first.facts.shortest_step = grid.size();
    header.state.steps_since_jump = header.state.step;
  }
  return header;
}

} // namespace acute::simulation
