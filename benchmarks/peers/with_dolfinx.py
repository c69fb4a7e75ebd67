"""The benchmarks' problems in DOLFINx:  with_dolfinx.py 2d|3d|steps|hole|assembly SUBDIVISIONS FOLDER

The last line printed is JSON: the answer, and the peak memory summed over the ranks. The problems 2d, 3d and
steps run under DOLFINx 0.5.2 and 0.11; hole and assembly are for 0.5.2.
"""
import json
import resource
import sys
import time
from typing import Any

import numpy as np
import ufl
from dolfinx import fem, io, mesh
from dolfinx.fem import petsc as fem_petsc
from mpi4py import MPI
from petsc4py import PETSc

WORLD = MPI.COMM_WORLD
TILTED = [[500.5, 499.5], [499.5, 500.5]]
STEPS, STEP = 200, 1e-4
SECONDS = {"solve": 0.0}


def linear_elements(grid: Any) -> Any:
    """DOLFINx 0.5.2 has only the class; in 0.11 a function makes the space."""
    make_space = fem.functionspace if hasattr(fem, "functionspace") else fem.FunctionSpace
    return make_space(grid, ("Lagrange", 1))


def petsc_vector(function: Any) -> Any:
    """The function's values as PETSc sees them, which the two versions keep in different places."""
    return function.vector if hasattr(function, "vector") else function.x.petsc_vec


def box(dimension: int, n: int, side: float = 16.0) -> Any:
    corners: Any = [np.zeros(dimension), np.full(dimension, side)]
    if dimension == 2:
        return mesh.create_rectangle(WORLD, corners, [n, n], mesh.CellType.triangle)
    return mesh.create_box(WORLD, corners, [n, n, n], mesh.CellType.tetrahedron)


def square_with_hole(n: int) -> Any:
    """Each square is cut from its upper left to its lower right corner."""
    i, j = (index.ravel() for index in np.indices((n, n)))
    low = (i * (n + 1) + j)[np.maximum(abs(2 * i + 1 - n), abs(2 * j + 1 - n)) > n // 9]
    corners = np.stack([low, low + n + 1, low + 1, low + n + 1, low + n + 2, low + 1], axis=1)
    used, cells = np.unique(corners, return_inverse=True)
    points = np.stack(np.divmod(used, n + 1), axis=1) / n
    return mesh.create_mesh(WORLD, cells.reshape(-1, 3), points,
                            ufl.Mesh(ufl.VectorElement("P", "triangle", 1)))


def two_on_the_hole(x: Any) -> Any:
    return 2.0 * (abs(x[:2] - 0.5).max(axis=0) < 0.25)


def ramps(x: Any) -> Any:
    return np.clip(np.minimum(x[1] / 2, 8 - x[0] / 2), 0, 1)


def multigrid_gmres(matrix: Any, dimension: int) -> Any:
    if dimension == 3:
        tuning = {"strong_threshold": 0.5, "coarsen_type": "HMIS", "interp_type": "ext+i", "P_max": 4}
        for option, value in tuning.items():
            PETSc.Options()[f"pc_hypre_boomeramg_{option}"] = value
    solver = PETSc.KSP().create(WORLD)
    solver.setOperators(matrix)
    solver.setType("gmres")
    solver.getPC().setType("hypre")
    solver.setTolerances(rtol=1e-10)
    solver.setFromOptions()
    return solver


def solve(grid: Any, diffusion: Any, speed: float, boundary_values: Any, folder: str, steps: int = 0) -> Any:
    """Steady, or backward Euler from zero with one matrix and one solver."""
    dimension = grid.topology.dim
    space = linear_elements(grid)
    data, state = fem.Function(space), fem.Function(space)
    data.interpolate(boundary_values)
    grid.topology.create_connectivity(dimension - 1, dimension)
    outside = fem.locate_dofs_topological(space, dimension - 1, mesh.exterior_facet_indices(grid.topology))
    conditions = [fem.dirichletbc(data, outside)]
    u, v = ufl.TrialFunction(space), ufl.TestFunction(space)
    integrand = ufl.inner(ufl.as_matrix(diffusion) * ufl.grad(u), ufl.grad(v))
    if speed:
        integrand += ufl.inner(ufl.as_vector([speed] * dimension), ufl.grad(u)) * v
    if steps:
        integrand += u * v / STEP
        fem_petsc.set_bc(petsc_vector(state), conditions)
        state.x.scatter_forward()
    left = fem.form(integrand * ufl.dx)
    right = fem.form((state / STEP if steps else fem.Constant(grid, 0.0)) * v * ufl.dx)
    matrix = fem_petsc.assemble_matrix(left, bcs=conditions)
    matrix.assemble()
    solver = multigrid_gmres(matrix, dimension)
    solver.setInitialGuessNonzero(steps > 0)
    for _ in range(max(steps, 1)):
        load = fem_petsc.assemble_vector(right)
        fem_petsc.apply_lifting(load, [left], [conditions])
        load.ghostUpdate(addv=PETSc.InsertMode.ADD, mode=PETSc.ScatterMode.REVERSE)
        fem_petsc.set_bc(load, conditions)
        start = time.perf_counter()
        solver.solve(load, petsc_vector(state))
        SECONDS["solve"] += time.perf_counter() - start
        state.x.scatter_forward()
        load.destroy()
    with io.XDMFFile(WORLD, f"{folder}/solution.xdmf", "w") as file:
        file.write_mesh(grid)
        file.write_function(state)
    return state


def assemble_example_5_4(n: int) -> dict[str, float]:
    """With a rule of six points, as Acute's; left to itself, the form compiler takes far more."""
    grid = box(2, n, 1.0)
    space = linear_elements(grid)
    (x, y), u, v = ufl.SpatialCoordinate(grid), ufl.TrialFunction(space), ufl.TestFunction(space)
    angle = np.pi * ufl.sin(x) * ufl.cos(y)
    along = ufl.as_vector([ufl.cos(angle), ufl.sin(angle)])
    diffusion = ufl.Identity(2) + 999 * ufl.outer(along, along)
    velocity = 5000 * ufl.as_vector([0.5 - y, x - 0.5])
    form = fem.form(
        (ufl.inner(diffusion * ufl.grad(u), ufl.grad(v)) + ufl.inner(velocity, ufl.grad(u)) * v + 100 * u * v)
        * ufl.dx(degree=4))
    start = time.perf_counter()
    fem_petsc.assemble_matrix(form).assemble()
    return {"assembly": time.perf_counter() - start}


def run(problem: str, n: int, folder: str) -> dict[str, float]:
    if problem == "assembly":
        return assemble_example_5_4(n)
    if problem == "hole":
        u = solve(square_with_hole(n), TILTED, 0, two_on_the_hole, folder)
        return {"integral": fem.assemble_scalar(fem.form(u * ufl.dx)), "min": u.x.array.min()}
    if problem == "3d":
        u = solve(box(3, n), (np.eye(3) + 33).tolist(), 10.0, ramps, folder)
    else:
        u = solve(box(2, n), TILTED, 200.0, ramps, folder, STEPS if problem == "steps" else 0)
    return {"nodal_mean": petsc_vector(u).sum() / petsc_vector(u).getSize()}


if __name__ == "__main__":
    answer = run(sys.argv[1], int(sys.argv[2]), sys.argv[3]) | SECONDS
    answer["megabytes"] = WORLD.allreduce(resource.getrusage(resource.RUSAGE_SELF).ru_maxrss) / 1024
    if WORLD.rank == 0:
        print(json.dumps(answer))
