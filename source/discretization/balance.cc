#include <acute/discretization/balance.h>

#include <numeric>

namespace acute::discretization {

Rates SolvedStep::rates() const {
  Rates sums(space.accounts);
  sums.add(step.theta, load_now.rates);
  if (local_rates)
    sums.add(1, *local_rates);
  terms_now.ledger->add_rates(step.theta, u, sums);
  if (step.theta < 1) {
    sums.add(1 - step.theta, load_before.rates);
    terms_before.ledger->add_rates(1 - step.theta, before, sums);
  }
  for (const Ledger::Inflow &inflow :
       terms_now.ledger->dirichlet_inflows(step.weighted(u, before), residuals))
    sums.add(Accounts::diffusive(inflow.name), inflow.rate);

  // s du/dt misses u ds/dt.
  if (!step.is_steady() && !space.problem->is_conservative && &terms_now != &terms_before)
    for (int i = 0; i < space.n_owned(); ++i)
      sums.add(Accounts::divergence, (terms_now.mass_sums[i] - terms_before.mass_sums[i]) / step.size *
                                         ((1 - step.theta) * u[i] + step.theta * before[i]));
  sums.sum_over(space.comm);
  return sums;
}

double SolvedStep::rounding() const {
  Vector scale = space.zero_vector();
  algebra::add_absolute_product(terms_now.stiffness, u, scale);
  double sum = 0;
  for (int i = 0; i < space.n_owned(); ++i)
    sum += (space.fixed[i] ? 1e-11 : 1e-15) * scale[i];
  return space.comm.sum(sum);
}

Balance balance(const SolvedStep &solved) {
  const Rates rates = solved.rates();
  double gap = std::accumulate(rates.net.begin(), rates.net.end(), 0.0),
         magnitudes = rates.gross + std::abs(rates.net[Accounts::divergence]);
  // The storage counts as two terms, so that a closed system has something to be relative to.
  if (!solved.step.is_steady())
    for (const double term : solved.amounts ? std::array{-(*solved.amounts)[1], (*solved.amounts)[0]}
                                            : std::array{-(solved.terms_now.mass_sums * solved.u),
                                                         solved.terms_before.mass_sums * solved.before}) {
      gap += term / solved.step.size;
      magnitudes += std::abs(term) / solved.step.size;
    }
  // Where nothing flows, as for a constant solution, all terms are rounding errors: that is 0/0.
  Balance result{magnitudes > solved.rounding() ? std::abs(gap) / magnitudes : 0, {}};
  const std::vector<std::string> &names = solved.space.accounts.boundary_names;
  for (std::size_t n = 0; n < names.size(); ++n)
    result.boundary_flux.push_back(
        {names[n], 0 - rates.net[Accounts::diffusive(n)], 0 - rates.net[Accounts::convective(n)]});
  return result;
}

} // namespace acute::discretization
