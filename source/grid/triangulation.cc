// deal.II's triangulation and DoFHandler. With simplex_connectivity.h, this is all that depends on its
// version.
#include <acute/grid/grid.h>

#include "simplex_connectivity.h"

#include <acute/base/dimension.h>
#include <acute/base/mpi.h>

#include <deal.II/base/multithread_info.h>
#include <deal.II/distributed/fully_distributed_tria.h>
#include <deal.II/dofs/dof_accessor.h>
#include <deal.II/dofs/dof_handler.h>
#include <deal.II/fe/fe_simplex_p.h>
#include <deal.II/grid/tria_description.h>

namespace acute::grid {
namespace {

#ifdef ACUTE_SPECIALISES_CONNECTIVITY
/// Only deal.II calls the specialisations, so without this the linker would leave them out.
[[gnu::used]] const auto keep_specialisations =
    &dealii::internal::TriangulationImplementation::build_connectivity<unsigned int, 3>;
#endif

/// deal.II's own way to fill this class, from a TriangulationDescription, sorts and copies a record per
/// cell and takes several times as long as the solve. A piece has one level, and needs none of that.
template <int dim>
class PieceTriangulation : public dealii::parallel::fullydistributed::Triangulation<dim> {
public:
  explicit PieceTriangulation(const Piece &piece)
      : dealii::parallel::fullydistributed::Triangulation<dim>(MPI_COMM_WORLD), piece_(piece) {
    // A triangulation cannot be empty: a rank without cells gets an artificial one.
    Mesh stand_in;
    stand_in.dimension = dim;
    stand_in.coordinates.resize((dim + 1) * dim, 0.0);
    for (Index i = 0; i <= dim; ++i) {
      stand_in.cells.push_back(i);
      if (i > 0)
        stand_in.coordinates[i * dim + i - 1] = 1;
    }
    const bool empty = piece.mesh.n_cells() == 0;
    create_cells(empty ? stand_in : piece.mesh);
    for (const auto &cell : this->active_cell_iterators())
      cell->set_subdomain_id(empty ? dealii::numbers::artificial_subdomain_id
                                   : piece.cell_owners[cell->index()]);
    index_shared_cells();
    // NOLINTNEXTLINE(bugprone-parent-virtual-call): the override needs the records that were left out.
    this->dealii::parallel::TriangulationBase<dim>::update_number_cache();
  }

  unsigned int coarse_cell_id_to_coarse_cell_index(const dealii::types::coarse_cell_id id) const override {
    return std::lower_bound(shared_cells_.begin(), shared_cells_.end(), IdAndIndex(id, 0))->second;
  }

  dealii::types::coarse_cell_id coarse_cell_index_to_coarse_cell_id(const unsigned int index) const override {
    return piece_.cell_ids.empty() ? 0 : piece_.cell_ids[index];
  }

private:
  using IdAndIndex = std::pair<dealii::types::coarse_cell_id, unsigned int>;

  void create_cells(const Mesh &mesh) {
    std::vector<dealii::Point<dim>> points(mesh.n_vertices());
    for (Index v = 0; v < mesh.n_vertices(); ++v)
      for (int k = 0; k < dim; ++k)
        points[v][k] = mesh.vertex(v)[k];
    std::vector<dealii::CellData<dim>> cells(mesh.n_cells(), dealii::CellData<dim>(dim + 1));
    for (Index c = 0; c < mesh.n_cells(); ++c)
      std::copy(mesh.cell(c), mesh.cell(c + 1), cells[c].vertices.begin());
    // NOLINTNEXTLINE(bugprone-parent-virtual-call): the override refuses plain cells.
    this->dealii::Triangulation<dim>::create_triangulation(points, cells, dealii::SubCellData());
  }

  /// Ranks name to each other only cells that touch a ghost cell.
  void index_shared_cells() {
    const Mesh &mesh = piece_.mesh;
    const int rank = mpi::rank();
    std::vector<char> shared(mesh.n_vertices(), false);
    for (Index c = 0; c < mesh.n_cells(); ++c)
      for (int i = 0; i <= dim && piece_.cell_owners[c] != rank; ++i)
        shared[mesh.cell(c)[i]] = true;
    for (Index c = 0; c < mesh.n_cells(); ++c)
      if (std::any_of(mesh.cell(c), mesh.cell(c + 1), [&](Index v) { return shared[v]; }))
        shared_cells_.emplace_back(piece_.cell_ids[c], c);
    std::sort(shared_cells_.begin(), shared_cells_.end());
  }

  const Piece &piece_;
  std::vector<IdAndIndex> shared_cells_;
};

struct Numbering {
  std::vector<std::uint64_t> of_vertex;
  std::uint64_t first_owned = 0, n_owned = 0;
};

template <int dim>
Numbering number_vertices(const Piece &piece) {
  const PieceTriangulation<dim> triangulation(piece);
  dealii::DoFHandler<dim> dofs(triangulation);
  dofs.distribute_dofs(dealii::FE_SimplexP<dim>(1));

  constexpr std::uint64_t unset = UINT64_MAX;
  Numbering numbering{std::vector<std::uint64_t>(piece.mesh.n_vertices(), unset)};
  for (Index c = 0; c < piece.mesh.n_cells(); ++c)
    for (int i = 0; i <= dim; ++i)
      if (std::uint64_t &number = numbering.of_vertex[piece.mesh.cell(c)[i]]; number == unset)
        number = typename dealii::DoFHandler<dim>::active_cell_iterator(&triangulation, 0, c, &dofs)
                     ->vertex_dof_index(i, 0);
  numbering.n_owned = dofs.n_locally_owned_dofs();
  if (numbering.n_owned > 0)
    numbering.first_owned = dofs.locally_owned_dofs().nth_index_in_set(0);
  return numbering;
}

} // namespace

Grid make_grid(Piece piece) {
  // The ranks fill the cores.
  dealii::MultithreadInfo::set_thread_limit(1);
  orient_cells(piece);
  const Numbering numbering =
      with_dimension(piece.mesh.dimension, [&](auto dim) { return number_vertices<dim>(piece); });

  const auto is_owned = [&](std::uint64_t number) {
    return number - numbering.first_owned < numbering.n_owned;
  };
  std::vector<std::uint64_t> ghosts;
  std::copy_if(numbering.of_vertex.begin(), numbering.of_vertex.end(), std::back_inserter(ghosts),
               [&](std::uint64_t number) { return !is_owned(number); });
  std::sort(ghosts.begin(), ghosts.end());
  std::vector<Index> local;
  local.reserve(numbering.of_vertex.size());
  for (const std::uint64_t number : numbering.of_vertex)
    local.push_back(is_owned(number)
                        ? number - numbering.first_owned
                        : numbering.n_owned +
                              (std::lower_bound(ghosts.begin(), ghosts.end(), number) - ghosts.begin()));
  renumber_vertices(piece, local);

  const std::uint64_t n_cells = std::count(piece.cell_owners.begin(), piece.cell_owners.end(), mpi::rank());
  algebra::Layout layout(static_cast<int>(numbering.n_owned), std::move(ghosts));
  return {std::move(piece), std::move(layout), mpi::sum(n_cells), mpi::rank()};
}

} // namespace acute::grid
