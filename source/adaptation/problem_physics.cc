#include <acute/adaptation/problem_physics.h>

#include <acute/base/dimension.h>
#include <acute/problem/cell_values.h>
#include <acute/problem/group_names.h>

namespace acute::adaptation {
namespace {

/// A singular D gives no metric. It gets the largest anisotropy that a mesh can follow, and zero a tiny
/// value.
template <int dim>
simplex::Tensor<dim> definite(simplex::Tensor<dim> d) {
  constexpr double isotropic_share = 1e-4;
  if (simplex::is_positive_definite<dim>(d))
    return d;
  const double largest = simplex::spectrum<dim>(d).values.back();
  for (int k = 0; k < dim; ++k)
    d[k][k] += largest > 0 ? isotropic_share * largest : in_place_of_no_diffusion;
  return d;
}

MeanDiffusion diffusion_on(const Mesh &mesh, const problem::Problem &problem) {
  return with_dimension(mesh.dimension, [&](auto dim) -> MeanDiffusion {
    return [evaluator = problem::CellEvaluator<dim>(mesh, problem, 0, problem::diffusion)](
               const Index *corners, Index host) mutable {
      return block<3>(definite<decltype(dim)::value>(evaluator.mean_diffusion(corners, host)));
    };
  });
}

/// The rule of discretization::divide_boundary(), for one face at a time.
class BoundaryRule {
public:
  BoundaryRule(const problem::Problem &problem, const Mesh &mesh) : conditions_(problem.boundary_conditions) {
    for (const problem::BoundaryCondition &condition : conditions_)
      named_.push_back(problem::labels_named(mesh, mesh.dimension - 1, condition.name));
  }

  BoundaryPart operator()(const Mesh &mesh, const BoundaryFace &face) const {
    for (auto section = static_cast<Index>(conditions_.size()); section-- > 0;)
      if (takes(section, mesh, face))
        return {section, conditions_[section].type == problem::BoundaryCondition::Type::dirichlet};
    return {no_index, true};
  }

private:
  bool takes(Index section, const Mesh &mesh, const BoundaryFace &face) const {
    const problem::BoundaryCondition &condition = conditions_[section];
    if (!condition.where.given())
      return condition.name.empty() || named_[section].at(face.label);
    std::vector<double> value;
    condition.where.evaluate(
        {mesh, mesh.dimension, face.vertices, &face.cell, 1, simplex::centroid_rule(mesh.dimension - 1), 0},
        value);
    return value[0] != 0;
  }

  const std::vector<problem::BoundaryCondition> &conditions_;
  std::vector<std::vector<bool>> named_; ///< per section and label
};

} // namespace

Physics physics_of(const problem::Problem &problem, const Mesh &mesh) {
  return {[&problem](const Mesh &current) { return diffusion_on(current, problem); },
          BoundaryRule(problem, mesh), problem.flow != nullptr};
}

} // namespace acute::adaptation
