"""Darcy flow, wells and the transport in them, against formulas and MODFLOW 6."""
import meshio
import numpy as np
import pytest
from conftest import EXAMPLES, RANKS, WITHOUT_ESTIMATE, read_fields
from scipy.special import erfc

DEFAULT_SETTINGS = WITHOUT_ESTIMATE
DOUBLET = EXAMPLES / "doublet.prm"
SMALL_DOUBLET = {"Mesh/Subdivisions": 20, "Time/Step": 200}
# MODFLOW 6.8.1 with its central scheme and XT3D, on cells centred on the same vertices, in the same steps.
MODFLOW = [0.0005, 0.0437, 0.2141, 0.3705, 0.4626, 0.5252, 0.5711, 0.6072, 0.6402, 0.6721]
# All water has u = 7: that of the heads, of a flux, of recharge and of a well.
CONSTANT = """
subsection Mesh
  set Subdivisions = 8
end
subsection Flow
  set Conductivity = x > 0.25 && x < 0.75 && (y > 0.25 || x < 0.5) ? contrast : 1 + x * y
  set Recharge = 0.3 * sin(7 * x)
  set Recharge value = 7
end
subsection Equation
  set Velocity = flow
  set Diffusion model = dispersion
  set Diffusion = 1e-6
  set Longitudinal dispersivity = 0.05
  set Transverse dispersivity = 0.005
end
subsection Boundary
  set Type = inflow
  set Value = 7
end
subsection Boundary xmin
  set Type = inflow
  set Value = 7
  set Head = 101 + y
end
subsection Boundary xmax
  set Type = inflow
  set Value = 7
  set Head = 100
end
subsection Boundary ymin
  set Type = inflow
  set Value = 7
  set Water flux = x - 0.3
end
subsection Point in
  set Location = 0.31
  set Rate = 0.4
  set Value = 7
end
subsection Point out
  set Location = 0.83
  set Rate = -0.7
end
subsection Time
  set Initial value = 7
end
"""


def test_the_doublet_follows_modflow(acute):
    run = acute(DOUBLET, settings={"Scheme/Method": "galerkin", "Output/Fields": "none"}, ranks=2)
    assert run.column("points.csv", "pump")[10::10] == pytest.approx(MODFLOW, abs=0.005)
    assert run["budget.stored"] == pytest.approx(123957, rel=1e-4)
    assert run["budget.points.injector"] == pytest.approx(200000, rel=1e-12)
    assert run["budget.relative_defect"] < 1e-10 and run["dmp.verdict"] == "refuted"


def test_the_doublet_is_guaranteed_on_any_ranks(acute):
    runs = [acute(DOUBLET, settings=SMALL_DOUBLET, ranks=ranks).report for ranks in RANKS]
    for report in runs:
        assert report["dmp"]["verdict"] == report["flow"]["verdict"] == "guaranteed"
        assert report["time"]["min"] > -1e-12 and report["time"]["max"] < 1 + 1e-12
        assert report["points"]["pump"] == pytest.approx(runs[0]["points"]["pump"], rel=1e-8)
        assert report["flow"]["max"] == pytest.approx(runs[0]["flow"]["max"], rel=1e-9)


@pytest.mark.parametrize("contrast, settings, ranks", [
    (1e8, {}, 1), (1e-8, {"Scheme/Method": "supg"}, 2), (1e8, {"Scheme/Method": "upwind", "Dimension": 3}, 3),
    (1e-8, {"Scheme/Method": "limited", "Adaptation/Method": "flip"}, 1),
    (1e8, {"Scheme/Method": "bounded", "Time/End time": 1, "Time/Step": 0.25}, 2),
    (1e8, {"Scheme/Degree": 2}, 3),
    (1e-8, {"Scheme/Degree": 2, "Scheme/Method": "supg", "Dimension": 3, "Mesh/Subdivisions": 4}, 1),
    (1e8, {"Mesh/Subdivisions": 160, "Time/End time": 1, "Time/Step": 0.5}, 2)])
def test_a_constant_stays_constant(acute, contrast, settings, ranks):
    run = acute(prm=f"set Constants = contrast={contrast}" + CONSTANT, settings=settings, ranks=ranks)
    assert [run["solution.min"], run["solution.max"]] == pytest.approx([7, 7], abs=1e-9)
    assert run["flow.relative_defect"] < 1e-10 and run["budget.relative_defect"] < 1e-10
    assert run["budget.points.out"] == pytest.approx(-0.7 * 7)


@pytest.mark.parametrize("degree, ranks", [(1, 3), (2, 1), (2, 2)])
def test_the_water_balances_on_flat_cells(acute, degree, ranks):
    run = acute(ranks=ranks, settings={
        "Dimension": 3, "Mesh/Upper corner": "1000, 800, 0.01", "Mesh/Subdivisions": 5,
        "Flow/Conductivity": "exp(2 * sin(x / 130) * cos(y / 70))", "Scheme/Degree": degree,
        "Equation/Velocity": "flow", "Equation/Diffusion": "1; 1; 1e-10", "Boundary/Type": "closed",
        "Boundary ends/Where": "abs(x - 500) > 499", "Boundary ends/Head": "100 - x / 100",
        "Boundary ends/Type": "inflow", "Boundary ends/Value": "y > 400"})
    assert run["flow.relative_defect"] < 1e-13 and run["budget.relative_defect"] < 1e-11


def test_a_column_with_an_inlet_of_the_third_type_converges(acute):
    """Ogata and Banks's column, with the formula of Lindstrom for that inlet; v = 1 and D = 0.05."""
    exact = ("erfc((x-t)/sqrt(0.2*t))/2 + sqrt(20*t/pi)*exp(-(x-t)^2/(0.2*t)) - "
             "(1+20*(x+t))/2*exp(20*x)*erfc((x+t)/sqrt(0.2*t))")
    errors = [acute(settings={
        "Dimension": 1, "Mesh/Upper corner": 3, "Mesh/Subdivisions": n, "Equation/Velocity": "flow",
        "Equation/Capacity": 0.25, "Equation/Diffusion model": "dispersion", "Equation/Diffusion": 0,
        "Equation/Longitudinal dispersivity": 0.05, "Equation/Exact solution": exact,
        "Boundary xmin/Type": "inflow", "Boundary xmin/Value": 1, "Boundary xmin/Water flux": 0.25,
        "Boundary xmax/Type": "inflow", "Boundary xmax/Head": 0,
        "Time/End time": 1, "Time/Step": 1 / n, "Time/Theta": 0.5})["errors.l2"] for n in (60, 120, 240)]
    assert errors[0] / errors[1] > 3.8 and errors[1] / errors[2] > 3.8 and errors[2] < 1e-4


def test_a_point_source_with_three_dispersivities_converges(acute):
    """Wexler's continuous source of rate 1, for v = 1 and D = (0.5, 0.125, 0.03125), at t = 2."""
    exact = "(exp(x+R)*erfc((R+t)/sqrt(2*t)) + exp(x-R)*erfc((R-t)/sqrt(2*t))) / (pi/2*R)"
    exact = exact.replace("R", "sqrt(x^2 + 4*y^2 + 16*z^2)")
    places = {"a": (1, 0, 0), "b": (1, 0.5, 0), "c": (1, 0, 0.25), "d": (2, 0.5, 0.25)}
    settings = {
        "Dimension": 3, "Mesh/Lower corner": "-1, -1, -0.5", "Mesh/Upper corner": "3, 1, 0.5",
        "Equation/Velocity": "1; 0; 0", "Equation/Diffusion model": "dispersion", "Equation/Diffusion": 0,
        "Equation/Longitudinal dispersivity": 0.5, "Equation/Transverse dispersivity": 0.125,
        "Equation/Vertical dispersivity": 0.03125, "Boundary/Value": exact, "Point source/Location": 0,
        "Point source/Source": 1, "Time/End time": 2, "Output/Fields": "none", "Time/Theta": 0.5,
        **{f"Point {name}/Location": str(place)[1:-1] for name, place in places.items()}}
    x, y, z = np.array(list(places.values())).T
    r = np.sqrt(x**2 + 4 * y**2 + 16 * z**2)
    expected = (np.exp(x + r) * erfc((r + 2) / 2) + np.exp(x - r) * erfc((r - 2) / 2)) / (np.pi / 2 * r)
    errors = []
    for n in 12, 24:
        points = acute(settings={**settings, "Mesh/Subdivisions": n, "Time/Step": 1 / n})["points"]
        errors.append(np.abs([points[name] for name in places] / expected - 1).max())
    assert errors[1] < errors[0] / 3 and errors[1] < 0.02


def test_the_head_has_the_order_of_the_elements(acute):
    def error(n):
        run = acute(ranks=2, settings={
            "Mesh/Subdivisions": n, "Scheme/Degree": 2, "Equation/Velocity": "flow", "Boundary/Value": 0,
            "Boundary/Head": "sin(x) * exp(y)", "Flow/Conductivity": "1; 2",
            "Flow/Recharge": "-sin(x) * exp(y)"})
        points, of_points, _ = read_fields(run.directory / "solution.pvtu")
        return np.abs(of_points["head"] - np.sin(points[:, 0]) * np.exp(points[:, 1])).max()

    assert error(8) < error(4) / 7 < 1e-4


@pytest.mark.parametrize("ranks", RANKS)
def test_a_screen_draws_on_each_layer_by_its_conductivity(acute, ranks):
    """Layers of K = 1 and 3 bring u = 1 and 0. Equal heads in both mean that no water passes between them."""
    run = acute(ranks=ranks, settings={
        "Dimension": 3, "Mesh/Subdivisions": 8, "Equation/Velocity": "flow", "Equation/Diffusion": 0,
        "Flow/Conductivity": "z < 0.5 ? 1 : 3", "Boundary/Type": "closed", "Scheme/Method": "upwind",
        **{f"Boundary {name}/{key}": value for name, side, u in (("low", "<", 1), ("high", ">", 0))
           for key, value in (("Where", f"x < 1e-9 && z {side} 0.5"), ("Type", "inflow"), ("Head", 0),
                              ("Value", u))},
        "Point well/Location": "0.5, 0.5, 0", "Point well/Screen end": "0.5, 0.5, 1", "Point well/Rate": -4})
    assert run["flow.boundary_flux.low"] == pytest.approx(-1, rel=0.02)
    assert run["flow.boundary_flux.low"] + run["flow.boundary_flux.high"] == pytest.approx(-4, rel=1e-12)
    assert run["points.well"] == pytest.approx(0.25, rel=0.02)
    assert run["budget.points.well"] == pytest.approx(-4 * run["points.well"], rel=1e-10)


def test_the_flow_follows_its_rates(acute, tmp_path):
    (tmp_path / "rate.csv").write_text("t,rate\n0,100\n510,100\n510,0\n1500,0\n1500,40\n")
    run = acute(DOUBLET, ranks=2, settings={
        **SMALL_DOUBLET, "Data q/From": "series:rate.csv", "Point injector/Rate": "q",
        "Point pump/Rate": "-q"})
    assert run["budget.points.injector"] == pytest.approx(510 * 100 + 500 * 40, rel=1e-12)
    assert run["budget.relative_defect"] < 1e-10 and run["dmp.verdict"] == "guaranteed"


def test_fields_of_the_flow_keep_the_order_of_the_file(acute):
    run = acute(EXAMPLES / "aquifer.prm", ranks=3)
    points, of_points, of_cells = read_fields(run.directory / "solution.pvtu")
    mesh = meshio.read(EXAMPLES / "meshes" / "aquifer.msh")
    assert points == pytest.approx(mesh.points[of_points["node_index"]])
    assert of_points["head"][points[:, 0] == 0] == pytest.approx(31)
    corners = mesh.points[mesh.get_cells_type("triangle")[of_cells["cell_index"]]]
    areas = np.abs(np.cross(corners[:, 1] - corners[:, 0], corners[:, 2] - corners[:, 0])[:, 2]) / 2
    # The integral of b_x is that of x times the water that leaves, and all of that lies at a known x.
    moment = 200 * run["flow.boundary_flux.outflow"] + 150 * 1.5 - 42.5 * 0.25
    assert areas @ of_cells["velocity"][:, 0] == pytest.approx(moment)


@pytest.mark.parametrize("settings, words", [
    ({"Point pump/Rate": -90}, ["do not sum to zero", "100 enters and 90 leaves", "Head"]),
    ({"Point pump/Rate": "t < 1000 ? -100 : 0"}, ["do not sum to zero", "t = 1200"]),
    ({"Boundary/Head": 1, "Boundary/Water flux": 1}, ["both a Head and a Water flux"]),
    ({"Point pump/Location": "700, 1300"}, ["pump", "outside"]),
    ({"Point pump/Screen end": "700, -30"}, ["pump", "Screen end", "outside"]),
    ({"Flow/Conductivity": "x - 500"}, ["Conductivity", "positive definite"]),
    ({"Equation/Velocity": 0}, ["Rate", "Velocity = flow"]),
    ({"Boundary/Value": 1}, ["closed", "no value"]),
    ({"Equation/Vertical dispersivity": 1}, ["only in 3D"])])
def test_bad_flow_gets_its_message(acute, settings, words):
    acute(DOUBLET, settings={**SMALL_DOUBLET, **settings}, ranks=2, code=2).says(*words)
