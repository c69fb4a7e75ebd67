// deal.II's distributed triangulation of the ranks' subdomains.
#pragma once

#include <acute/grid/subdomain.h>

#include <deal.II/distributed/fully_distributed_tria.h>

namespace acute::grid {

/// The active cell with index c is cell c of the subdomain, with its corners in the same order.
///
/// deal.II's own way to fill the base class, from a TriangulationDescription, sorts and copies a record per
/// cell, which takes longer than the solve. A subdomain has one level and needs none of that.
template <int dim, int spacedim = dim>
class Triangulation : public dealii::parallel::fullydistributed::Triangulation<dim, spacedim> {
public:
  /// Collective. The cells must be positively oriented, and the subdomain's cell_ids must outlive this.
  Triangulation(const Subdomain &subdomain, const Communicator &comm);

private:
  unsigned int coarse_cell_id_to_coarse_cell_index(dealii::types::coarse_cell_id id) const override;
  dealii::types::coarse_cell_id coarse_cell_index_to_coarse_cell_id(unsigned int index) const override;
  void create_cells(const Mesh &mesh);

  const std::vector<std::uint32_t> &cell_ids_;
  /// Sorted by id. Ranks name to each other only these cells, which touch a ghost cell.
  std::vector<std::pair<dealii::types::coarse_cell_id, unsigned int>> shared_cells_;
};

} // namespace acute::grid
