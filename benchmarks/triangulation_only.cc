// triangulation_only DIM SUBDIVISIONS: builds deal.II's triangulation and DoFs of a box, and does nothing
// else. No program on deal.II can be faster on that mesh.
#include <acute/base/dimension.h>
#include <acute/base/resources.h>
#include <acute/grid/box.h>
#include <acute/grid/triangulation.h>
#include <acute/simulation/process.h>

#include <deal.II/dofs/dof_handler.h>
#include <deal.II/fe/fe_simplex_p.h>

#include <iostream>

int main(int argc, char **argv) {
  const acute::simulation::Process process(argv[0]);
  const acute::Communicator &comm = process.world();
  if (argc != 3) {
    std::cerr << "Usage: triangulation_only DIM SUBDIVISIONS\n";
    return 2;
  }
  acute::grid::Box box;
  box.dimension = std::clamp(std::stoi(argv[1]), 1, 3);
  std::fill_n(box.subdivisions.begin(), box.dimension, std::stoi(argv[2]));
  const acute::grid::Subdomain subdomain = acute::grid::make_box(box, comm);

  acute::with_dimension(box.dimension, [&](auto dim) {
    const acute::grid::Triangulation<dim> triangulation(subdomain, comm);
    dealii::DoFHandler<dim> dof_handler(triangulation);
    dof_handler.distribute_dofs(dealii::FE_SimplexP<dim>(1));
    const double megabytes = comm.sum(acute::peak_memory_mb());
    if (comm.is_root())
      std::cout << R"({"cells": )" << triangulation.n_global_active_cells() << R"(, "megabytes": )"
                << megabytes << "}\n";
  });
}
