#include <acute/discretization/basis.h>

#include <deal.II/base/quadrature_lib.h>

namespace acute::discretization {
namespace {

/// Witherden and Vincent's symmetric rule of degree 7.
template <int dim>
simplex::Rule rule_of_degree_seven() {
  const dealii::QWitherdenVincentSimplex<dim> quadrature(4);
  simplex::Rule rule;
  for (unsigned int q = 0; q < quadrature.size(); ++q) {
    Barycentric &lambda = rule.points.emplace_back(Barycentric{1});
    double &weight = rule.weights.emplace_back(quadrature.weight(q));
    for (int k = 0; k < dim; ++k) {
      lambda[0] -= lambda[k + 1] = quadrature.point(q)[k];
      weight *= k + 1;
    }
  }
  return rule;
}

} // namespace

const simplex::Rule &Basis::error_rule(int dim) const {
  if (degree == 1)
    return simplex::error_rule(dim);
  static const std::array<simplex::Rule, 3> rules{rule_of_degree_seven<1>(), rule_of_degree_seven<2>(),
                                                  rule_of_degree_seven<3>()};
  return rules.at(dim - 1);
}

} // namespace acute::discretization
