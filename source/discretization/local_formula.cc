#include <acute/discretization/local_formula.h>

#include <numeric>
#include <set>

namespace acute::discretization {
namespace {

/// At degree 2 a nodal value has the rounding of its neighbours, which an infinite slope would blow up. So
/// there a formula is taken as a straight line from zero up to this value.
double straight_up_to(const NodalValues &u) {
  return std::ldexp(1.0, std::ilogb(u.scale) - 30);
}

Arguments without_ranges(Arguments arguments) {
  for (NodalValues &species : arguments)
    species.range = {};
  return arguments;
}

} // namespace

std::vector<int> first_nodes(int n) {
  std::vector<int> nodes(n);
  std::iota(nodes.begin(), nodes.end(), 0);
  return nodes;
}

LocalFormula::LocalFormula(std::shared_ptr<const Sites> sites, std::vector<Part> parts,
                           std::size_t own_species)
    : sites_(std::move(sites)), parts_(std::move(parts)), own_(own_species) {
  std::set<std::size_t> named;
  for (const Part &part : parts_) {
    for (const std::size_t s : part.coefficient->species())
      named.insert(s);
    if (part.is_factor && !part.coefficient->is_zero())
      named.insert(own_);
  }
  species_.assign(named.begin(), named.end());
  for (const std::size_t s : species_)
    is_affine_.push_back(static_cast<char>(is_affine_in({s})));
  is_straight_ = is_affine_in(species_);
}

bool LocalFormula::is_affine_in(const std::vector<std::size_t> &some) const {
  using Degree = FormulaBounds::Degree;
  const bool has_own = std::count(some.begin(), some.end(), own_) > 0;
  return std::all_of(parts_.begin(), parts_.end(), [&](const Part &part) {
    return part.coefficient->degree_in(some) <=
           (part.is_factor && has_own ? Degree::constant : Degree::affine);
  });
}

bool LocalFormula::depends_on_time() const {
  return std::any_of(parts_.begin(), parts_.end(),
                     [](const Part &part) { return part.coefficient->depends_on_time(); });
}

const Setting &LocalFormula::setting() const {
  const auto found = std::find_if(parts_.begin(), parts_.end(),
                                  [](const Part &part) { return !part.coefficient->species().empty(); });
  return (found == parts_.end() ? parts_.front() : *found).coefficient->setting();
}

void LocalFormula::begin(const When &when, const Arguments &base) {
  when_ = when;
  base_ = base;
  if (species_.size() > 1 || depends_on_time() || ends_.size() > 4)
    ends_.clear();
  if (depends_on_time())
    memories_ = {};
  const DiscretizationBase &space = sites_->space;
  if (line_ || space.degree > 1 || depends_on_time() || !is_straight_)
    return;
  // A large step leaves no rounding of the constant in the slopes.
  constexpr double step = 0x1p100;
  const std::vector<int> nodes = first_nodes(space.n_local());
  const std::vector<double> zeros(nodes.size(), 0.0), steps(nodes.size(), step);
  const Arguments origin(base.size(), {zeros.data(), {}, 1});
  Line line{Lumped(space), {}};
  sample(origin, nodes, line.at_zero);
  for (const std::size_t s : species_) {
    Lumped &slope = line.slopes.emplace_back(space);
    sample(origin, nodes, slope, s, steps.data());
    for (const int i : nodes)
      slope.own[i] = (slope.own[i] - line.at_zero.own[i]) / step;
  }
  line_ = std::move(line);
}

bool LocalFormula::is_straight_near_zero(const Arguments &at) const {
  return sites_->space.degree > 1 && !is_straight_ && species_.size() == 1 &&
         at[species_[0]].range.lower == 0;
}

void LocalFormula::sample(const Arguments &at, const std::vector<int> &nodes, Lumped &value,
                          std::size_t species, const double *exact, bool checks) const {
  const auto state = std::make_shared<PointValues>();
  sites_->sum(
      nodes, when_.with(state),
      [&](Index group, const problem::QuadraturePoints &points, const std::vector<int> &some,
          std::vector<double> &values) {
        for (const std::size_t s : species_) {
          std::vector<double> &given = state->of_species[s];
          given.resize(some.size());
          for (std::size_t k = 0; k < some.size(); ++k)
            given[k] = exact && s == species ? exact[some[k]] : at[s].range.nearest(at[s].values[some[k]]);
        }
        const Part &part = parts_[std::min<std::size_t>(group, parts_.size() - 1)];
        const auto evaluate_part = [&](std::vector<double> &results) {
          checks ? part.coefficient->evaluate(points, results)
                 : part.coefficient->evaluate_unchecked(points, results);
          if (part.is_factor && !part.coefficient->is_zero())
            std::transform(results.begin(), results.end(), state->of_species[own_].begin(), results.begin(),
                           std::multiplies<>());
        };
        evaluate_part(values);
        if (!is_straight_near_zero(at))
          return;
        std::vector<double> &given = state->of_species[species_[0]];
        const std::vector<double> u = given;
        const double end = straight_up_to(at[species_[0]]);
        if (std::none_of(u.begin(), u.end(), [&](double one) { return one > 0 && one < end; }))
          return;
        std::array<std::vector<double>, 2> ends;
        for (const int side : {0, 1}) {
          std::fill(given.begin(), given.end(), side * end);
          evaluate_part(ends[side]);
        }
        for (std::size_t k = 0; k < u.size(); ++k)
          if (u[k] > 0 && u[k] < end)
            values[k] = ends[0][k] + (ends[1][k] - ends[0][k]) * u[k] / end;
      },
      value);
}

void LocalFormula::recall(Memory &memory, const Arguments &at, const std::vector<int> &nodes,
                          const std::vector<double> &arguments, Lumped &value) const {
  memory.arguments.resize(arguments.size(), NAN);
  memory.results.resize(arguments.size());
  std::vector<int> changed;
  for (const int i : nodes)
    if (std::exchange(memory.arguments[i], arguments[i]) != arguments[i])
      changed.push_back(i);
  sample(at, changed, value, species_[0], arguments.data());
  for (const int i : changed)
    memory.results[i] = value.own[i];
  for (const int i : nodes)
    value.own[i] = memory.results[i];
}

void LocalFormula::check(const Arguments &at, const std::vector<int> &nodes) const {
  Lumped value(sites_->space);
  sample(at, nodes, value, 0, nullptr, true);
}

const LocalFormula::End &LocalFormula::end_of(std::size_t species, const NodalValues &now,
                                              bool is_upper) const {
  const double bound = is_upper ? now.range.upper : now.range.lower;
  if (const auto known = ends_.find({species, bound}); known != ends_.end())
    return known->second;
  const DiscretizationBase &space = sites_->space;
  const std::vector<int> nodes = first_nodes(space.n_local());
  const auto at_level = [&](double level) {
    Lumped value(space);
    sample(base_, nodes, value, species, std::vector<double>(nodes.size(), level).data());
    return std::move(value.own);
  };
  // A power of two, so that the line does not follow each small change of the scale.
  const double step = std::ldexp(is_upper ? -1.0 : 1.0, std::ilogb(now.scale) - 10), short_step = 1e-6 * step;
  const std::vector<double> on_bound = at_level(bound), near = bound == 0 ? at_level(short_step) : on_bound;
  End end{at_level(bound + step), false};
  const double yield = yields_.count(species) > 0 ? yields_.at(species) : 0;
  for (const int i : nodes) {
    const double slope = (end.slopes[i] - on_bound[i]) / step;
    end.slopes[i] = std::isfinite(slope) && yield * slope <= 0 ? slope : 0;
    end.steep_nodes.push_back(static_cast<char>(bound == 0 && on_bound[i] == 0 && yield * slope <= 0 &&
                                                std::abs(near[i] / short_step) > 1.2 * std::abs(slope)));
    end.is_steep = end.is_steep || end.steep_nodes.back() != 0;
  }
  if (bound == 0 && is_straight_near_zero(base_)) {
    const std::vector<double> at_end = at_level(straight_up_to(now));
    for (const int i : nodes)
      end.slopes[i] = end.steep_nodes[i] != 0 ? at_end[i] / straight_up_to(now) : end.slopes[i];
  }
  return ends_[{species, bound}] = std::move(end);
}

double LocalFormula::beyond_ranges(const Arguments &at, int i) const {
  double sum = 0;
  for (const std::size_t s : species_)
    if (const double excess = at[s].values[i] - at[s].range.nearest(at[s].values[i]); excess != 0)
      sum += end_of(s, at[s], excess > 0).slopes[i] * excess;
  return sum;
}

void LocalFormula::evaluate_line(const Arguments &at, bool clamps, const std::vector<int> &nodes,
                                 Lumped &value) const {
  const Line &line = line_.value();
  for (const int i : nodes)
    value.own[i] = line.at_zero.own[i];
  for (std::size_t k = 0; k < species_.size(); ++k) {
    const NodalValues &species = at[species_[k]];
    const Range range = clamps ? species.range : Range();
    for (const int i : nodes)
      value.own[i] += line.slopes[k].own[i] * range.nearest(species.values[i]);
  }
}

void LocalFormula::evaluate_within(const Arguments &at, const std::vector<int> &nodes, Lumped &value) const {
  line_ ? evaluate_line(at, true, nodes, value) : sample(at, nodes, value);
}

void LocalFormula::evaluate(const Arguments &at, const std::vector<int> &nodes, Lumped &value) const {
  if (line_)
    return evaluate_line(at, false, nodes, value);
  if (is_straight_)
    return sample(without_ranges(at), nodes, value);
  Arguments positive = at;
  const std::vector<int> mirrored = mirror(positive, nodes);
  evaluate_extended(positive, nodes, value);
  for (const int i : mirrored)
    value.own[i] = -value.own[i];
}

std::vector<int> LocalFormula::mirror(Arguments &at, const std::vector<int> &nodes) const {
  if (is_straight_ || species_.size() > 1 || sites_->space.degree > 1 || at[species_[0]].range.lower != 0)
    return {};
  NodalValues &u = at[species_[0]];
  const End &end = end_of(species_[0], u, false);
  if (!end.is_steep)
    return {};
  std::vector<int> negative;
  mirrored_.resize(sites_->space.n_local());
  for (const int i : nodes) {
    const bool flips = u.values[i] < 0 && end.steep_nodes[i] != 0;
    mirrored_[i] = flips ? -u.values[i] : u.values[i];
    if (flips)
      negative.push_back(i);
  }
  u.values = mirrored_.data();
  return negative;
}

void LocalFormula::evaluate_extended(const Arguments &at, const std::vector<int> &nodes,
                                     Lumped &value) const {
  if (species_.size() == 1 && sites_->space.degree == 1) {
    const NodalValues &u = at[species_[0]];
    shifted_.resize(sites_->space.n_local());
    for (const int i : nodes)
      shifted_[i] = u.range.nearest(u.values[i]);
    recall(memories_[0], at, nodes, shifted_, value);
    for (const int i : nodes)
      value.own[i] += shifted_[i] == u.values[i] ? 0 : beyond_ranges(at, i);
    return;
  }
  sample(at, nodes, value);
  for (const int i : nodes) {
    value.own[i] += beyond_ranges(at, i);
    if (!value.first.empty() && sites_->space.is_at_vertex(i))
      value.first[i] = value.second[i] = value.own[i];
  }
}

void LocalFormula::differentiate(const Arguments &at, std::size_t species, const std::vector<int> &nodes,
                                 const Lumped &value, Lumped &slope) const {
  Arguments positive = at;
  const std::vector<int> mirrored = mirror(positive, nodes);
  if (mirrored.empty())
    return differentiate_extended(at, species, nodes, value, slope);
  Lumped magnitudes = value;
  for (const int i : mirrored)
    magnitudes.own[i] = -value.own[i];
  differentiate_extended(positive, species, nodes, magnitudes, slope);
}

void LocalFormula::differentiate_extended(const Arguments &given, std::size_t species,
                                          const std::vector<int> &nodes, const Lumped &value,
                                          Lumped &slope) const {
  const std::size_t k = std::find(species_.begin(), species_.end(), species) - species_.begin();
  if (line_) {
    for (const int i : nodes)
      slope.own[i] = line_->slopes[k].own[i];
    return;
  }
  const DiscretizationBase &space = sites_->space;
  const Arguments at = is_straight_ ? without_ranges(given) : given;
  const NodalValues &u = at[species];
  const bool is_steep = is_affine_[k] == 0 && u.range.lower == 0 && end_of(species, u, false).is_steep;
  const auto step_at = [&](int i) {
    const double within = u.range.nearest(u.values[i]);
    return is_affine_[k] != 0 ? (within + u.scale) - within
                              : difference_step(within, u.range, u.scale,
                                                !is_steep          ? 1e-3
                                                : space.degree > 1 ? 1e-8
                                                                   : 1e-40);
  };
  shifted_.resize(space.n_local());
  for (const int i : nodes)
    shifted_[i] = u.range.nearest(u.values[i]) + step_at(i);
  if (species_.size() == 1 && space.degree == 1)
    recall(memories_[1], at, nodes, shifted_, slope);
  else
    sample(at, nodes, slope, species, shifted_.data());

  const bool is_extended = species_.size() > 1 && std::any_of(nodes.begin(), nodes.end(), [&](int i) {
                             return beyond_ranges(at, i) != 0;
                           });
  std::optional<Lumped> within;
  if (is_extended)
    sample(at, nodes, within.emplace(space));
  const Lumped &base = within ? *within : value;
  const auto is_beyond = [&](int i) { return u.range.nearest(u.values[i]) != u.values[i]; };
  for (const int i : nodes) {
    slope.own[i] = is_beyond(i) ? end_of(species, u, u.values[i] > u.range.upper).slopes[i]
                                : (slope.own[i] - base.own[i]) / step_at(i);
    if (space.degree == 1)
      continue;
    const auto [a, b] = ends_in_order(space, i);
    slope.first[i] = a == b ? slope.own[i] : is_beyond(a) ? 0 : (slope.first[i] - base.first[i]) / step_at(a);
    slope.second[i] = a == b         ? slope.own[i]
                      : is_beyond(b) ? 0
                                     : (slope.second[i] - base.second[i]) / step_at(b);
  }
}

} // namespace acute::discretization
