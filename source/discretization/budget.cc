#include <acute/discretization/budget.h>

#include <acute/base/text.h>

namespace acute::discretization {

void Budget::open_accounts(const DiscretizationBase &space) {
  std::map<std::string, std::size_t> known;
  for (const auto &term : boundary)
    known.emplace(term.first, known.size());
  places_.clear();
  for (const std::string &name : space.accounts.boundary_names) {
    const auto [place, is_new] = known.emplace(to_utf8(name), boundary.size());
    if (is_new)
      boundary.emplace_back(place->first, 0);
    places_.push_back(place->second);
  }
  for (std::size_t p = points.size(); p < space.points.size(); ++p)
    points.emplace_back(to_utf8(space.points[p].point->name), 0);
}

void Budget::add(double duration, const Rates &rates) {
  const std::vector<double> &net = rates.net;
  sources += duration * net[Accounts::sources];
  reactions += duration * net[Accounts::reactions];
  divergence += duration * net[Accounts::divergence];
  for (std::size_t n = 0; n < places_.size(); ++n)
    boundary[places_[n]].second += duration * (net[Accounts::diffusive(n)] + net[Accounts::convective(n)]);
  for (std::size_t p = 0; p < points.size(); ++p)
    points[p].second += duration * net[net.size() - points.size() + p];
  throughput += duration * rates.gross / 2;
}

double Budget::largest_term() const {
  double largest = 0;
  for (const double term : {initial, stored, sources, reactions, divergence})
    largest = std::max(largest, std::abs(term));
  for (const Terms *terms : {&boundary, &points})
    for (const auto &term : *terms)
      largest = std::max(largest, std::abs(term.second));
  return largest;
}

double Budget::relative_defect() const {
  double gap = (initial - stored) + sources + reactions + divergence;
  for (const Terms *terms : {&boundary, &points})
    for (const auto &term : *terms)
      gap += term.second;
  return gap == 0 ? 0 : std::abs(gap) / scale();
}

} // namespace acute::discretization
