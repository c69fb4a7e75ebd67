"""The schemes as users meet them: the benchmarks, the choice of auto, the claims and the failures."""
import csv
import sys

import numpy as np
import pytest
from conftest import EXAMPLES, RANKS, ROOT, WITHOUT_ESTIMATE, read_fields

sys.path.append(str(ROOT / "benchmarks"))
import scheme_measures as measures  # noqa: E402

DEFAULT_SETTINGS = WITHOUT_ESTIMATE
SQUARE = {"Mesh/Subdivisions": 20, "Boundary/Type": "flux"}
BOX = "abs(x - 0.5) < 0.11 && abs(y - 0.5) < 0.11"
MOVING_BOX = {**SQUARE, "Equation/Diffusion": 1e-3, "Equation/Velocity": "1; 0.5", "Time/Initial value": BOX,
              "Time/End time": 0.2, "Time/Step": 0.01}
SOURCE = {"Mesh/Subdivisions": 20, "Equation/Diffusion": 0.005, "Equation/Velocity": "1; 0",
          "Equation/Source": 1}


def case(acute, name, method, settings=None, **options):
    return acute(EXAMPLES / f"{name}.prm", settings={"Scheme/Method": method, **(settings or {})}, **options)


def assert_bounded(run):
    assert run["dmp.verdict"] == "guaranteed"
    assert run["solution.undershoot"] <= 1e-10 and (run["solution.overshoot"] or 0) <= 1e-10
    assert run["balance.relative_defect"] <= 1e-9


@pytest.mark.parametrize("subdivisions, figure", [(32, 0.067), (64, 0.051), (128, 0.037)])
@pytest.mark.parametrize("method, factor", [("limited", 1.1), ("bounded", 1.3)])
def test_hughes_layer_is_sharp(acute, method, factor, subdivisions, figure):
    run = case(acute, "hughes", method, {"Mesh/Subdivisions": subdivisions})
    assert_bounded(run)
    assert run["dmp.reason"] == "scheme" and run["matrix.positive_off_diagonals"] > 0
    assert run["dmp.property"] == {"limited": "maximum principle", "bounded": "global bounds"}[method]
    assert measures.hughes_distance(run.directory) <= factor * figure


@pytest.mark.parametrize("method", ["limited", "bounded"])
def test_hemker_layer_has_its_width(acute, method):
    run = case(acute, "hemker", method)
    assert_bounded(run)
    assert run["mesh.cells"] <= 100000
    assert measures.hemker_width(run.directory) == pytest.approx(0.0723, rel=0.25)


def test_limited_places_its_fronts_on_a_fine_misaligned_mesh(acute):
    run = case(acute, "hole", "limited", {"Mesh/Subdivisions": 315, "Output/Fields": "none"})
    assert_bounded(run)
    assert run["solver.nonlinear_iterations"] <= 150 and not run["warnings"]


def test_limited_finds_one_solution_of_an_eddy_on_any_ranks(acute):
    runs = [acute(ROOT / "benchmarks" / "eddy.prm", ranks=ranks,
                  settings={"Mesh/Subdivisions": 32, "Scheme/Method": "limited"}) for ranks in RANKS]
    assert runs[0]["solver.nonlinear_iterations"] <= 70
    for run in runs:
        assert_bounded(run)
        assert not run["warnings"]
        assert run["solution.integral"] == pytest.approx(runs[0]["solution.integral"], rel=1e-8)


def test_remesh_and_upwind_guarantee_example_5_4(acute):
    run = case(acute, "example-5.4", "upwind", {"Adaptation/Cells": 5000})
    assert_bounded(run)
    assert run["dmp.reason"] == "m-matrix" and run["mesh.cells"] <= 10000


@pytest.mark.parametrize("name", [
    "chaste-box_heart.node", "chaste-heart_decimation.vtu", "devsim-gmsh_diode3d.msh",
    "mfem-nested_cubes.msh", "mmg-cube.vtu", "mmg-torus.mesh", "petsc-FourBrickTet-large.exo",
    "petsc-gmsh-3d-binary-64.msh", "petsc-mesh-3d-box-innersphere_bin.msh", "scikit-fem-cuubat.msh",
    "scikit-fem-quadratic_sphere_tet.msh"])
def test_public_meshes_with_a_tilted_tensor(acute, public_meshes, name):
    tensor = {"Equation/Diffusion": "34; 33; 33; 33; 34; 33; 33; 33; 34"}
    points, _, _ = read_fields(acute(public_meshes / name).directory / "solution.pvtu")
    step = {"Boundary/Value": f"x > {points[:, 0].mean()}"}
    for method in "auto", "limited":
        run = acute(public_meshes / name, settings={**tensor, **step, "Scheme/Method": method})
        assert (run["solution.lower_bound"], run["solution.upper_bound"]) == (0, 1)
        assert_bounded(run)


@pytest.mark.parametrize("method", ["supg", "upwind", "bounded", "limited"])
@pytest.mark.parametrize("name, settings", [
    ("example-5.4", {"Adaptation/Method": "none", "Mesh/Subdivisions": 27}),
    ("rotation", {"Mesh/Subdivisions": 20, "Time/End time": 0.2, "Time/Step": 0.04})])
def test_the_ranks_do_not_change_the_answer(acute, method, name, settings):
    first, *others = (measures.Solution(case(acute, name, method, settings, ranks=ranks).directory).u
                      for ranks in RANKS)
    for u in others:
        assert np.abs(u - first).max() <= 1e-9


@pytest.mark.parametrize("settings, key, value, cause, remedy, choice", [
    (SOURCE, "max", 1.616840, "convection", "limited", "bounded"),
    ({**SQUARE, "Equation/Diffusion": 1e-4, "Equation/Reaction": 1, "Boundary xmin/Value": 1},
     "min", -0.299745, "reaction", "Mass lumping", "galerkin"),
    ({"Mesh/Subdivisions": 36, "Mesh/Split": "left", "Mesh/Hole lower corner": "4/9",
      "Mesh/Hole upper corner": "5/9", "Boundary hole/Value": 2,
      "Equation/Diffusion": "500.5; 499.5; 499.5; 500.5"}, "min", -0.0537, "mesh", "flip", "bounded")])
def test_auto_removes_what_users_reported(acute, settings, key, value, cause, remedy, choice):
    galerkin = acute(settings=settings)
    assert galerkin[f"solution.{key}"] == pytest.approx(value, rel=1e-3)
    assert galerkin[f"dmp.causes.{cause}"] > 0 and remedy in " ".join(galerkin["dmp.advice"])
    run = acute(settings={**settings, "Scheme/Method": "auto"})
    assert run["scheme"] == choice
    assert_bounded(run)
    # A source gives no upper bound, so only the maximum principle itself keeps the ramp from overshooting.
    run = acute(settings={**settings, "Scheme/Method": "auto", "Certificate/Require": "dmp"})
    assert run["solution.max"] <= (run["solution.upper_bound"] or 1) + 1e-10


@pytest.mark.parametrize("settings, choice", [
    (MOVING_BOX, "bounded"),
    ({**SQUARE, "Boundary xmin/Value": 1, "Time/End time": 1e-4, "Time/Step": 1e-5}, "galerkin")])
def test_auto_removes_what_users_reported_in_time(acute, settings, choice):
    run = acute(settings={**settings, "Scheme/Method": "auto"})
    assert run["scheme"] == choice and run["time.min"] >= -1e-10 and run["time.max"] <= 1 + 1e-10
    assert_bounded(run)


@pytest.mark.parametrize("method", ["bounded", "limited"])
@pytest.mark.parametrize("theta, lumping", [(1, "true"), (0.5, "false")])
def test_the_ring_keeps_bounds_and_heat(acute, method, theta, lumping):
    run = case(acute, "ring", method, {"Mesh/Subdivisions": 30, "Time/End time": 20, "Time/Theta": theta,
                                       "Scheme/Mass lumping": lumping}, ranks=2)
    assert_bounded(run)
    assert run["time.min"] >= 10 - 1e-10 and run["time.max"] <= 12 + 1e-10 and run["solution.max"] < 11.5
    with open(run.directory / "history.csv") as table:
        assert np.ptp([float(row["integral"]) for row in csv.DictReader(table)]) <= 1e-10


def test_rotation_comes_back(acute):
    run = case(acute, "rotation", "limited", {"Time/Output interval": 0})
    assert_bounded(run)
    assert run["time.min"] >= -1e-10 and run["time.max"] <= 1 + 1e-10
    assert measures.rotation_error(run.directory) <= 0.03


@pytest.mark.parametrize("method", ["supg", "bounded", "limited"])
@pytest.mark.parametrize("theta, expected", [(1, 0.9), (0.5, 1.8)])
def test_order_in_time(acute, method, theta, expected):
    exact = "(1 + x + 2 * y) * exp(t)"
    settings = {"Mesh/Subdivisions": 8, "Mesh/Split": "left", "Equation/Diffusion": "0.2; 0.1; 0.1; 0.2",
                "Equation/Velocity": "4; 1", "Equation/Source": f"{exact} + 6 * exp(t)",
                "Equation/Exact solution": exact, "Boundary/Value": exact, "Time/Initial value": exact,
                "Time/End time": 1, "Time/Theta": theta, "Scheme/Method": method}
    coarse, fine = (acute(settings={**settings, "Time/Step": step})["errors.max"] for step in (0.1, 0.05))
    assert np.log2(coarse / fine) >= expected


def test_bounded_converges_ahead_of_a_front_on_a_long_mesh(acute):
    run = acute(settings={
        "Dimension": 1, "Mesh/Subdivisions": 20000, "Boundary/Value": "1 - x", "Time/End time": 1e-11,
        "Time/Step": 1e-11, "Scheme/Method": "bounded", "Output/Fields": "none"})
    assert run["dmp.verdict"] == "guaranteed" and run["solver.nonlinear_iterations"] < 100


def test_limited_names_its_step_limit_for_crank_nicolson(acute):
    settings = {**SQUARE, "Equation/Reaction": 100, "Time/Initial value": BOX, "Time/End time": 0.1,
                "Time/Theta": 0.5, "Scheme/Method": "limited"}
    assert_bounded(acute(settings={**settings, "Time/Step": 0.0199}))
    run = acute(settings={**settings, "Time/Step": 0.05})
    assert run["dmp.verdict"] == "undecided" and "steps up to 0.02" in run["warnings"][0]


def test_limited_claims_nothing_under_a_negative_reaction(acute):
    run = acute(settings={"Equation/Reaction": -1, "Boundary/Value": 1, "Scheme/Method": "limited"})
    assert run["dmp.verdict"] == "undecided" and run["solution.max"] > 1


def test_bounded_enforces_a_user_s_bound_without_a_guarantee(acute):
    run = acute(settings={**SOURCE, "Scheme/Method": "bounded", "Scheme/Upper bound": 0.9})
    assert run["solution.max"] == 0.9 and run["balance.relative_defect"] <= 1e-9
    assert run["dmp.verdict"] == "undecided" and "upper bound 0.9" in " ".join(run["dmp.advice"])
    assert "tighter" in run["warnings"][0]


def test_bounds_that_cannot_hold_the_mass_end_the_run_at_once(acute):
    settings = {**SQUARE, "Equation/Source": 1, "Equation/Reaction": 1, "Scheme/Upper bound": 0.5}
    run = acute(settings={**settings, "Scheme/Method": "bounded"}, code=3, ranks=2)
    run.says("no state within the bounds")


def test_a_bound_against_the_boundary_values_is_bad_input(acute):
    case(acute, "hughes", "bounded", {"Scheme/Upper bound": 0.5}, code=2, ranks=2).says("Upper bound", "0.5")


@pytest.mark.parametrize("method", ["bounded", "limited"])
def test_no_convergence_no_claim(acute, method):
    run = case(acute, "hughes", method, {"Solver/Maximum iterations": 3}, code=3, ranks=2)
    run.says("did not converge", method)
    assert run.status["state"] == "failed" and "guaranteed" not in run.stdout
    assert not (run.directory / "report.json").exists()


@pytest.mark.parametrize("ranks", RANKS)
def test_auto_changes_to_limited_where_bounded_fails(acute, ranks):
    inflow_without_a_value = {
        "Mesh/Upper corner": 1000, "Mesh/Subdivisions": 2, "Equation/Velocity": "-600; -900",
        "Equation/Reaction": 1, "Boundary/Type": "flux", "Boundary/Transfer": 1, "Boundary/Value": "y > 430",
        "Scheme/Mass lumping": "true"}
    acute(settings={**inflow_without_a_value, "Scheme/Method": "bounded"}, ranks=ranks, code=3)
    run = acute(settings={**inflow_without_a_value, "Scheme/Method": "auto"}, ranks=ranks)
    assert run["scheme"] == "limited"
    assert_bounded(run)


@pytest.mark.parametrize("end", [0, 0.003])
@pytest.mark.parametrize("method", ["supg", "upwind", "bounded", "limited"])
def test_a_rank_without_cells_changes_nothing(acute, method, end):
    settings = {"Mesh/Subdivisions": 1, "Mesh/Split": "acute", "Equation/Velocity": "30; 10",
                "Equation/Reaction": 1, "Boundary/Value": "y", "Time/Initial value": "x < 0.5",
                "Time/End time": end, "Time/Step": 0.001, "Scheme/Method": method}
    one, three = (acute(settings=settings, ranks=ranks) for ranks in (1, 3))
    assert three["solution.integral"] == pytest.approx(one["solution.integral"], rel=1e-10)
    assert three["solver.nonlinear_iterations"] == one["solver.nonlinear_iterations"]


@pytest.mark.parametrize("method", ["galerkin", "limited"])
def test_a_reaction_that_rounding_loses_is_no_violation(acute, method):
    run = acute(settings={
        "Dimension": 1, "Mesh/Subdivisions": 30000,
        "Equation/Diffusion": "sin(9*x) * cos(7*x) > 0.2 ? 1e-6 : 1",
        "Equation/Reaction": 1, "Equation/Source": 1, "Boundary/Value": "x", "Scheme/Mass lumping": "true",
        "Scheme/Method": method, "Certificate/Require": "bounds"})
    assert run["dmp.verdict"] == "guaranteed"
    assert run["solution.overshoot"] <= (1e-10 if method == "limited" else 1e-6)
