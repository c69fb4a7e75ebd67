// What each term of the equation adds to the total amount, by account. The entries are made as the terms are
// assembled, so that a budget costs each step one pass over them.
#pragma once

#include <acute/discretization/discretization_base.h>

namespace acute::discretization {

class CellNorms;

/// Per account, the amount that is added per unit of time.
struct Rates {
  explicit Rates(const Accounts &accounts) : net(accounts.size(), 0.0) {}

  void add(Index account, double rate) {
    net[account] += rate;
    gross += account == Accounts::divergence ? 0 : std::abs(rate);
  }
  void add(double factor, const Rates &other);
  /// Collective.
  void sum_over(const Communicator &comm);

  std::vector<double> net;
  double gross = 0; ///< all that enters and all that leaves, before any of it cancels
};

/// F, owned and ghost, and what this rank's rows of it add.
struct Load {
  explicit Load(const DiscretizationBase &space) : rows(space.zero_vector()), rates(space.accounts) {}

  void add(Index account, int dof, double amount) {
    rows[dof] += amount;
    if (dof < static_cast<int>(rows.locally_owned_size()))
      rates.add(account, amount);
  }

  Vector rows;
  Rates rates;
};

/// What is proportional to u, on this rank.
class Ledger {
public:
  explicit Ledger(const DiscretizationBase &space) : space_(space) {}

  /// The account gains weight u_dof, if this rank owns the DoF.
  void add(Index account, int dof, double weight) {
    if (weight != 0 && dof < space_.n_owned())
      entries_.push_back({account, dof, weight});
  }

  /// Where Dirichlet parts meet, the gradient in the cells tells how they share the flux.
  void divide_dirichlet_fluxes(const CellNorms &norms);

  /// The diffusive inflow at an owned Dirichlet DoF, through the faces of one name in one part.
  struct Inflow {
    Index part, name;
    int dof;
    double rate;
  };
  /// Those of a DoF sum to its residual.
  std::vector<Inflow> dirichlet_inflows(const Vector &u, const Vector &residuals) const;

  void add_rates(double factor, const Vector &u, Rates &rates) const;

private:
  struct Entry {
    Index account;
    int dof;
    double weight;
  };
  struct Share {
    Index part, name;
    double measure;
    std::vector<std::pair<int, double>> estimate; ///< of the inflow, as weights of u_j - u_i
  };

  const DiscretizationBase &space_;
  std::vector<Entry> entries_;
  std::map<int, std::vector<Share>> shares_;
};

} // namespace acute::discretization
