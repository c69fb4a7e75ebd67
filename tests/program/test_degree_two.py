"""Quadratic elements: their order, what they solve exactly, and bounds that hold between the nodes."""
import base64
import itertools
import math

import meshio
import numpy as np
import pytest
from vtkmodules.util.numpy_support import vtk_to_numpy
from vtkmodules.vtkIOXML import vtkXMLPUnstructuredGridReader

from conftest import EXAMPLES, RANKS, read_fields, read_with_vtk

QUADRATIC = {"Scheme/Degree": 2, "Certificate/Error estimate": "never"}
BOUNDED = {"Scheme/Method": "bounded"}
RESUME = {"Time/Resume": "true"}
VTK_TYPES = {1: 21, 2: 22, 3: 24}
# The edges whose midpoints follow the vertices in VTK's quadratic cells.
VTK_EDGES = [(0, 1), (1, 2), (2, 0), (0, 3), (1, 3), (2, 3)]


def known(exact, source, diffusion):
    return {"Equation/Exact solution": exact, "Boundary/Value": exact, "Equation/Source": source,
            "Equation/Diffusion": diffusion}


FVCA5 = known("16 * x * (1 - x) * y * (1 - y)",
              "48 * (x * (1 - x) + y * (1 - y)) - 16 * (1 - 2*x) * (1 - 2*y)", "1.5; 0.5; 0.5; 1.5")
FVCA6 = known("1 + sin(pi*x) * sin(pi*(y + 1/2)) * sin(pi*(z + 1/3))",
              "pi^2 * (3 * sin(pi*x) * sin(pi*(y + 1/2)) * sin(pi*(z + 1/3))"
              " - cos(pi*(y + 1/2)) * sin(pi*(x + z + 1/3)))",
              "1; 0.5; 0; 0.5; 1; 0.5; 0; 0.5; 1") | {"Dimension": 3}
TOUCHING = known("(sin(pi*x) * sin(pi*y))^2",
                 "-pi^2 * (3 * cos(2*pi*x) * sin(pi*y)^2 + 3 * cos(2*pi*y) * sin(pi*x)^2"
                 " + sin(2*pi*x) * sin(2*pi*y))", "1.5; 0.5; 0.5; 1.5") | {"Scheme/Lower bound": 0}
CARRIED = known("sin(2*x) * cos(3*y)",
                "(1.3 * (1 + x + y) * sin(2*x) + 3.8 * cos(2*x)) * cos(3*y) - 2.7 * sin(2*x) * sin(3*y)",
                "0.1 * (1 + x + y)") | {"Equation/Velocity": "2; 1"}
SOVINEC = known("cos(pi*x) * cos(pi*y)", "2 * pi^2 * cos(pi*x) * cos(pi*y)", 1) | {
    "Mesh/Lower corner": -0.5, "Mesh/Upper corner": 0.5, "Mesh/Subdivisions": 64, "Boundary/Value": 0,
    "Equation/Diffusion model": "fibre",
    "Equation/Fibre direction": "cos(pi*x) * sin(pi*y); -sin(pi*x) * cos(pi*y)"}
HOLES = {2: ("hole.prm", {"Mesh/Subdivisions": 18}),
         3: ("hole-3d.prm", {"Mesh/Subdivisions": 5, "Mesh/Hole lower corner": 0.4,
                             "Mesh/Hole upper corner": 0.6, "Adaptation/Method": "none"})}
LAYER = {"Mesh/Subdivisions": 8, "Equation/Diffusion": 1e-4, "Equation/Reaction": 1,
         "Boundary/Value": "x < 1e-9"}
STEP = {"Mesh/Subdivisions": 8, "Mesh/Split": "left", "Equation/Diffusion": "50.5; 49.5; 49.5; 50.5",
        "Boundary/Type": "flux", "Time/Initial value": "x < 0.45 && y < 0.7", "Time/End time": 1e-3,
        "Time/Step": 1e-4, "Time/Checkpoint interval": 5, **BOUNDED}
HALF_WAY = {"Time/End time": 5e-4}


@pytest.fixture
def solve(acute):
    def run(settings, *arguments, **options):
        return acute(*arguments, settings=QUADRATIC | settings, **options)

    return run


@pytest.fixture
def hole(solve):
    def run(dimension, settings, **options):
        case, coarser = HOLES[dimension]
        return solve(coarser | settings, EXAMPLES / case, **options)

    return run


def refined(solve, settings, *sizes):
    return [solve(settings | {"Mesh/Subdivisions": size}, output=f"n{size}") for size in sizes]


def order(coarse, fine):
    return (math.log(coarse["errors.l2"] / fine["errors.l2"])
            / math.log(coarse["mesh.largest_cell_size"] / fine["mesh.largest_cell_size"]))


def samples(run, count=1000):
    """Random points, and u at them from the nodal values of the VTU."""
    dimension = run["mesh.dimension"]
    grid = read_with_vtk(run.directory / "solution.pvtu", vtkXMLPUnstructuredGridReader)
    assert set(vtk_to_numpy(grid.GetCellTypesArray())) == {VTK_TYPES[dimension]}
    cells = vtk_to_numpy(grid.GetCells().GetConnectivityArray()).reshape(run["mesh.cells"], -1)
    random = np.random.default_rng(1)
    nodes = cells[random.integers(len(cells), size=count)]
    weights = random.dirichlet(np.ones(dimension + 1), count)
    i, j = np.transpose(VTK_EDGES[:math.comb(dimension + 1, 2)])
    places = vtk_to_numpy(grid.GetPoints().GetData())[nodes, :dimension]
    np.testing.assert_allclose(places[:, dimension + 1:], (places[:, i] + places[:, j]) / 2, atol=1e-12)
    basis = np.hstack([weights * (2 * weights - 1), 4 * weights[:, i] * weights[:, j]])
    values = vtk_to_numpy(grid.GetPointData().GetArray("u")).ravel()[nodes]
    return np.einsum("pn,pnd->pd", basis, places), (basis * values).sum(axis=1)


def values_by_position(run):
    points, fields, _ = read_fields(run.directory / "solution.pvtu")
    return fields["u"][np.unique(points.round(12), axis=0, return_index=True)[1]]


def assert_within(run, lower, upper):
    _, u = samples(run)
    assert lower - 1e-10 <= run["solution.min"] <= u.min() + 1e-12
    assert u.max() - 1e-12 <= run["solution.max"] <= upper + 1e-10


@pytest.mark.parametrize("scheme", ["upwind", "limited"])
def test_schemes_for_linear_elements_are_refused(solve, scheme):
    solve({"Scheme/Method": scheme}, code=2).says(scheme, "Degree")


@pytest.mark.parametrize("dimension, degree", [(1, 2), (2, 1), (2, 2), (3, 2)])
def test_the_report_tells_unknowns_from_vertices(solve, dimension, degree):
    run = solve({"Dimension": dimension, "Mesh/Subdivisions": 3, "Scheme/Degree": degree})
    assert run["degree"] == degree
    assert run["unknowns"] == (3 * degree + 1)**dimension
    assert run["mesh.vertices"] == 4**dimension


@pytest.mark.parametrize("scheme", ["galerkin", "bounded"])
@pytest.mark.parametrize("problem, sizes", [(FVCA5, (8, 16)), (FVCA6, (4, 8))], ids=["fvca5", "fvca6"])
def test_the_order_is_three(solve, problem, sizes, scheme):
    assert order(*refined(solve, problem | {"Scheme/Method": scheme}, *sizes)) >= 2.8


def test_a_bound_that_the_solution_touches_costs_no_order(solve):
    plain = refined(solve, TOUCHING, 16, 32)
    assert [run["errors.l2"] for run in plain] == pytest.approx([1.61e-4, 2.03e-5], rel=0.01)
    assert all(run["solution.min"] < -1e-6 for run in plain)
    bounded = refined(solve, TOUCHING | BOUNDED, 16, 32)
    assert order(*bounded) >= 2.8
    assert bounded[1]["errors.l2"] < 1.2 * 2.03e-5
    assert all(run["solution.min"] >= -1e-12 for run in bounded)


def test_supg_keeps_the_order_under_a_variable_diffusion(solve):
    assert order(*refined(solve, CARRIED | {"Scheme/Method": "supg"}, 8, 16)) == pytest.approx(3, abs=0.2)


class Parabola:
    """u = 1 + g . x + x . H x / 2 on the unit box, under constant coefficients and a unit reaction."""

    def __init__(self, dimension):
        self.dimension = dimension
        self.g = np.array([1, -2, 0.5])[:dimension]
        self.h = np.array([[2, 1, -1], [1, -4, 3], [-1, 3, 6]])[:dimension, :dimension]
        self.d = np.array([[1, 0.5, 0], [0.5, 2, 0.25], [0, 0.25, 1]])[:dimension, :dimension]
        self.b = np.array([3, -2, 1])[:dimension]
        self.normals = {"xyz"[axis] + end: sign * np.eye(dimension)[axis]
                        for axis in range(dimension) for end, sign in (("min", -1), ("max", 1))}

    def value(self, points):
        return 1 + points @ self.g + np.sum(points @ self.h * points, axis=-1) / 2

    def slope(self, direction):
        """The formula of direction . grad u."""
        return f"({direction @ self.g}" + "".join(
            f" + ({factor}) * {x}" for factor, x in zip(self.h @ direction, "xyz")) + ")"

    def settings(self, transfers):
        """Sides in `transfers` have a flux condition with that coefficient; the others are Dirichlet."""
        axes = zip("xyz", np.eye(self.dimension), self.g)
        u = "(1" + "".join(f" + {x} * ({self.slope(axis)} + ({g})) / 2" for x, axis, g in axes) + ")"
        source = f"{u} + {self.slope(self.b)} - ({np.sum(self.d * self.h)})"
        settings = known(u, source, "; ".join(map(str, self.d.ravel()))) | {
            "Dimension": self.dimension, "Mesh/Subdivisions": 3, "Equation/Reaction": 1,
            "Equation/Velocity": "; ".join(map(str, self.b))}
        for side in transfers.keys() & self.normals.keys():
            inflow = self.slope(self.d @ self.normals[side])
            settings |= {f"Boundary {side}/Type": "flux", f"Boundary {side}/Transfer": transfers[side],
                         f"Boundary {side}/Value": f"{inflow} + {transfers[side]} * {u}"}
        return settings

    def fluxes(self, side):
        """Outward, by the two-point Gauss rule along each axis of the side."""
        normal = self.normals[side]
        gauss = 0.5 + np.array([-0.5, 0.5]) / math.sqrt(3)
        points = np.array(list(itertools.product(*([max(n, 0)] if n else gauss for n in normal))))
        diffusive = -np.mean((self.g + points @ self.h) @ self.d @ normal)
        convective = self.b @ normal * np.mean(self.value(points))
        return {"diffusive": diffusive, "convective": convective, "total": diffusive + convective}


@pytest.mark.parametrize("dimension", [1, 2, 3])
@pytest.mark.parametrize("scheme, transfers", [
    ("galerkin", {}),
    ("galerkin", {"xmax": 2, "ymin": 0, "ymax": 0, "zmin": 1, "zmax": 0}),
    ("supg", {"xmin": 0, "ymin": 3, "ymax": 0, "zmin": 0, "zmax": 0})], ids=["dirichlet", "mixed", "supg"])
def test_a_quadratic_solution_is_exact(solve, dimension, scheme, transfers):
    u = Parabola(dimension)
    place = np.array([0.21, 0.58, 0.87])[:dimension]
    run = solve(u.settings(transfers) | {"Scheme/Method": scheme,
                                         "Point probe/Location": "; ".join(map(str, place))})
    assert max(run["errors"].values()) < 1e-9
    assert run["points.probe"] == pytest.approx(u.value(place), abs=1e-9)
    points, values = samples(run)
    np.testing.assert_allclose(values, u.value(points), rtol=0, atol=1e-9)
    assert run["balance.relative_defect"] < 1e-9
    for side in u.normals:
        assert run["balance.boundary_flux"][side] == pytest.approx(u.fluxes(side), abs=1e-8), side


@pytest.mark.parametrize("ratio, peak, tolerance", [(1e3, 0.9999, 1e-4), (1e6, 0.965, 2e-3)])
def test_heat_stays_on_closed_field_lines(solve, ratio, peak, tolerance):
    run = solve(SOVINEC | {"Equation/Fibre diffusion": ratio, "Scheme/Method": "auto"})
    assert run["solution.max"] == pytest.approx(peak, abs=tolerance)
    assert (run["dmp.verdict"], run["dmp.property"]) == ("guaranteed", "lower bound")
    assert run["solution.min"] >= -1e-12


@pytest.mark.parametrize("dimension", [2, 3])
def test_bounds_hold_between_the_nodes_on_any_ranks(hole, dimension):
    runs = [hole(dimension, BOUNDED, ranks=ranks, output=f"on{ranks}") for ranks in RANKS]
    for run in runs:
        assert_within(run, 0, 2)
        assert run["dmp.verdict"] == "guaranteed" and run["solution.keeps_bounds"]
        assert run["unknowns"] == len(values_by_position(run))
        assert run["solution"] == pytest.approx(runs[0]["solution"], abs=1e-8)
        np.testing.assert_allclose(values_by_position(run), values_by_position(runs[0]), rtol=0, atol=1e-8)


@pytest.mark.parametrize("dimension", [1, 2])
def test_bounds_hold_in_a_thin_layer_and_where_boundary_values_jump(solve, dimension):
    assert_within(solve(LAYER | BOUNDED | {"Dimension": dimension}), 0, 1)


@pytest.mark.parametrize("dimension", [2, 3])
def test_the_minimum_of_galerkin_is_below_every_sample(hole, dimension):
    run = hole(dimension, {})
    _, u = samples(run)
    assert run["solution.min"] <= u.min() < 0 and u.max() <= run["solution.max"]
    assert run["dmp.verdict"] == "refuted" and not run["solution.keeps_bounds"]


@pytest.mark.skipif(base64.b64decode("YQ==YQ==YQ==YQ==") != b"a",
                    reason="meshio cannot read appended data with this Python")
@pytest.mark.parametrize("dimension, cell_type", [(1, "line3"), (2, "triangle6"), (3, "tetra10")])
def test_meshio_opens_a_piece(solve, dimension, cell_type):
    u = Parabola(dimension)
    run = solve(u.settings({}))
    piece = meshio.read(run.directory / "solution.0.vtu")
    assert [(block.type, len(block.data)) for block in piece.cells] == [(cell_type, run["mesh.cells"])]
    np.testing.assert_allclose(piece.point_data["u"].ravel(), u.value(piece.points[:, :dimension]), atol=1e-9)


def test_a_step_keeps_its_bounds_and_its_integral(solve):
    assert solve(STEP | {"Scheme/Method": "galerkin"}, output="plain")["time.min"] < -1e-3
    run = solve(STEP)
    assert run["time.min"] >= -1e-10 and run["time.max"] <= 1 + 1e-10 and run["solution.keeps_bounds"]
    assert_within(run, 0, 1)
    integrals = np.genfromtxt(run.directory / "history.csv", delimiter=",", names=True)["integral"]
    assert len(integrals) == 11 and integrals[0] == pytest.approx(0.45 * 0.7, rel=0.1)
    np.testing.assert_allclose(integrals, integrals[0], rtol=1e-10)


def test_a_run_resumes_on_other_ranks(solve):
    whole = solve(STEP, output="whole")
    solve(STEP | HALF_WAY, ranks=2)
    resumed = solve(STEP | RESUME, ranks=3)
    assert "checkpoint of step 5" in resumed.stdout
    for part in "solution", "time":
        assert resumed[part] == pytest.approx(whole[part], abs=1e-9)
    np.testing.assert_allclose(values_by_position(resumed), values_by_position(whole), rtol=0, atol=1e-9)


@pytest.mark.parametrize("written, read", [(1, 2), (2, 1)])
def test_a_checkpoint_of_another_degree_is_refused(solve, written, read):
    path = solve(STEP | HALF_WAY | {"Scheme/Degree": written}).directory / "checkpoint.acute"
    checkpoint = path.read_bytes()
    solve(STEP | RESUME | {"Scheme/Degree": read}, code=2).says("checkpoint")
    assert path.read_bytes() == checkpoint


def test_flips_give_the_solution_of_the_other_split(solve):
    problem = FVCA5 | {"Mesh/Subdivisions": 8}
    flipped = solve(problem | {"Mesh/Split": "left", "Adaptation/Method": "flip"})
    right = solve(problem, output="right")
    assert (flipped["degree"], flipped["unknowns"]) == (2, 17**2)
    assert flipped["errors"] == pytest.approx(right["errors"], rel=1e-6)
    assert (flipped.directory / "mesh.msh").exists()


@pytest.mark.parametrize("dimension", [1, 2, 3])
def test_the_page_has_a_picture(solve, dimension):
    run = solve(LAYER | {"Dimension": dimension, "Mesh/Subdivisions": 4})
    page = (run.directory / "report.html").read_text()
    assert "</html>" in page and ("<svg" if dimension == 1 else "data:image/png") in page
