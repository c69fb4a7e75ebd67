"""The conservative form, and the budget of a run."""
import meshio
import numpy as np
import pytest
from conftest import RANKS, WITHOUT_ESTIMATE

DEFAULT_SETTINGS = WITHOUT_ESTIMATE
# Every term of the budget is at work, but for the divergence.
CASE = """
subsection Mesh
  set Subdivisions = 10
end
subsection Flow
  set Conductivity = 1 + x; 0.3; 0.3; 1
  set Recharge = 0.2 - x
  set Recharge value = 0.5
end
subsection Equation
  set Velocity = flow
  set Diffusion model = dispersion
  set Diffusion = 1e-3
  set Longitudinal dispersivity = 0.1
  set Transverse dispersivity = 0.005
  set Capacity = 0.3 + 0.1 * y
  set Reaction = 0.2
  set Source = 0.1 * (x < 0.5) * (1 + sin(9 * t))
end
subsection Boundary
  set Type = closed
end
subsection Boundary xmin
  set Head = 1
  set Value = y > 0.5
end
subsection Boundary xmax
  set Type = inflow
  set Head = 0
end
subsection Boundary ymin
  set Type = flux
  set Transfer = 0.3
  set Value = 0.1
end
subsection Boundary ymax
  set Type = inflow
  set Water flux = 0.4
  set Value = x
end
subsection Point in
  set Location = 0.33, 0.27
  set Rate = 0.3
  set Value = t < 0.25
end
subsection Point out
  set Location = 0.71, 0.62
  set Rate = -0.5
end
subsection Time
  set End time = 0.4
  set Step = 0.1
  set Initial value = x * y
end
"""
SCHEMES = ["galerkin", "supg", "upwind", "bounded", "limited", "auto"]
GIVEN_VELOCITY = {"Equation/Velocity": "1 - x; x * y"}
VARIANTS = [
    {}, {"Adaptation/Method": "flip"}, {"Adaptation/Method": "remesh", "Adaptation/Cycles": 1},
    {"Mesh/Refinements": 1, "Time/End time": 0},
    {"Time/Step": "adaptive", "Time/Step tolerance": 0.1, "Mesh/Subdivisions": 6},
    {**GIVEN_VELOCITY, "Time/Theta": 0.5, "Equation/Capacity": "1 + t * x"},
    {**GIVEN_VELOCITY, "Equation/Convection form": "conservative", "Equation/Capacity": "1 - t * x"}]


def terms_of(budget):
    return [budget["initial"], -budget["stored"], budget["sources"], budget["reactions"],
            budget["divergence"], *budget["boundary"].values(), *budget["points"].values()]


def assert_closed(run):
    terms = terms_of(run["budget"])
    assert abs(sum(terms)) < 1e-10 * np.abs(terms).max() and run["budget.relative_defect"] < 1e-10


@pytest.mark.parametrize("scheme", SCHEMES)
@pytest.mark.parametrize("variant", range(len(VARIANTS)))
def test_the_budget_closes(acute, scheme, variant):
    ranks = RANKS[(SCHEMES.index(scheme) + variant) % 3]
    assert_closed(acute(prm=CASE, settings={"Scheme/Method": scheme, **VARIANTS[variant]}, ranks=ranks))


@pytest.mark.parametrize("scheme, ranks", [("galerkin", 1), ("supg", 2), ("bounded", 3)])
def test_the_budget_closes_at_degree_two(acute, scheme, ranks):
    assert_closed(acute(prm=CASE, settings={"Scheme/Method": scheme, "Scheme/Degree": 2}, ranks=ranks))


@pytest.mark.parametrize("settings", [
    {"Scheme/Method": "auto"}, {"Time/Theta": 0.5, "Adaptation/Method": "flip"}])
def test_a_resumed_run_has_the_whole_budget(acute, settings):
    whole = acute(prm=CASE, settings=settings, output="whole")
    acute(prm=CASE, settings={**settings, "Time/End time": 0.2, "Time/Checkpoint interval": 1}, ranks=2)
    resumed = acute(prm=CASE, settings={**settings, "Time/Resume": "true"}, ranks=3)
    assert_closed(resumed)
    assert terms_of(resumed["budget"]) == pytest.approx(terms_of(whole["budget"]), abs=1e-9)
    for name in "time", "stored", "points.in", "boundary.xmax":
        assert resumed.column("budget.csv", name) == pytest.approx(whole.column("budget.csv", name), abs=1e-9)
    assert resumed.column("budget.csv", "stored") == resumed.column("history.csv", "integral")


def test_the_advective_form_tells_what_it_loses(acute):
    """u = 1 stays so in b = 2 - x, although twice as much water enters as leaves."""
    belt = {"Dimension": 1, "Mesh/Subdivisions": 200, "Equation/Velocity": "2 - x", "Equation/Diffusion": 0,
            "Boundary/Type": "inflow", "Boundary/Value": 1, "Scheme/Method": "auto"}
    run = acute(settings=belt)
    assert run["budget.divergence"] == pytest.approx(-1) and run.warns("Convection form = conservative")
    run = acute(ranks=2, settings={
        **belt, "Equation/Convection form": "conservative", "Equation/Exact solution": "2 / (2 - x)"})
    assert run["budget.divergence"] == 0 and not run["warnings"] and run["errors.l2"] < 1e-3
    assert (run["dmp.verdict"], run["dmp.property"]) == ("guaranteed", "lower bound")


def test_a_density_in_phase_space_tends_to_its_gaussian(acute):
    """Kramers's equation has noise in the velocity alone, and so a singular D."""
    run = acute(ranks=2, settings={
        "Mesh/Lower corner": -6, "Mesh/Upper corner": 6, "Mesh/Subdivisions": 40, "Boundary/Type": "closed",
        "Equation/Convection form": "conservative", "Equation/Velocity": "-x - y; x", "Scheme/Method": "auto",
        "Equation/Diffusion": "1; 0", "Equation/Exact solution": "exp(-(x^2 + y^2) / 2) / (2 * pi)",
        "Time/End time": 20, "Time/Step": 0.5, "Time/Initial value": "2 / pi * exp(-2 * (x^2 + (y - 2)^2))"})
    assert run["dmp.verdict"] == "guaranteed" and run["time.min"] > -1e-13
    assert run["solution.integral"] == pytest.approx(1, abs=1e-9) and run["errors.max"] < 0.01


@pytest.mark.parametrize("form", ["advective", "conservative"])
def test_a_velocity_per_cell_loses_no_mass_unseen_in_remeshing(acute, tmp_path, form):
    """The curl of a stream function has no divergence on its own mesh, but it has on another."""
    x, y = (axis.ravel() for axis in np.meshgrid(np.linspace(0, 1, 9), np.linspace(0, 1, 9)))
    first = np.flatnonzero((x < 1) & (y < 1))[:, None]
    cells = np.vstack([first + [0, 1, 10], first + [0, 10, 9]])
    stream = np.sin(np.pi * x) * np.sin(np.pi * y)
    corners = np.stack([x[cells], y[cells], np.ones(cells.shape)], axis=2)
    slopes = np.linalg.solve(corners, stream[cells][..., None])
    meshio.write_points_cells(tmp_path / "eddy.vtu", np.column_stack([x, y, 0 * x]), {"triangle": cells},
                              cell_data={"b": [np.column_stack([slopes[:, 1, 0], -slopes[:, 0, 0]])]})
    run = acute(settings={
        "Mesh/File": "eddy.vtu", "Equation/Velocity": "field:b", "Equation/Diffusion": "0.01; 0.001",
        "Equation/Convection form": form, "Boundary/Type": "closed", "Adaptation/Method": "remesh",
        "Adaptation/Cycles": 1, "Scheme/Method": "upwind", "Time/End time": 1, "Time/Initial value": "x^2"})
    assert_closed(run)
    lost = abs(run["budget.stored"] / run["budget.initial"] - 1)
    assert lost < 1e-10 if form == "conservative" else lost > 1e-3 and run.warns("advective form")
    assert run.warns("cross the walls")
