"""The error estimate, and the adaptation that rests on it."""
import math
import sys

import numpy as np
import pytest
from conftest import EXAMPLES, RANKS, ROOT, read_fields

sys.path.append(str(ROOT / "benchmarks"))
import scheme_measures as measures  # noqa: E402
from known_solutions import PROBLEMS  # noqa: E402

FAULTS = ROOT / "tests" / "faults"
SMOOTH = {"Mesh/Subdivisions": 8, "Equation/Source": "2 * pi^2 * sin(pi*x) * sin(pi*y)",
          "Equation/Exact solution": "sin(pi*x) * sin(pi*y)", "Point p/Location": "0.3, 0.4"}
DECAY = {"Mesh/Subdivisions": 16, "Time/Initial value": "sin(pi*x) * sin(pi*y)", "Time/End time": 0.1,
         "Time/Step": 0.02, "Scheme/Mass lumping": "true",
         "Equation/Exact solution": "exp(-2 * pi^2 * t) * sin(pi*x) * sin(pi*y)"}
QUICK = ["jump-in-cells", "inclusion", "sovinec-1e6-coarse", "outflow-thin", "outflow-1d-thin", "slit",
         "cooled", "insulated-3d", "heat-crank-nicolson", "streaks-3d"]


@pytest.mark.parametrize("name", QUICK)
def test_the_estimate_is_near_the_error(acute, name):
    run = acute(settings=PROBLEMS[name])
    assert 0.5 <= run["estimate.l2"] / run["errors.l2"] <= 2
    assert any("estimated" in warning for warning in run["warnings"]) == (run["estimate.relative_l2"] > 0.05)


@pytest.mark.parametrize("degree", [1, 2])
def test_the_estimate_is_everywhere_and_on_any_ranks(acute, degree):
    estimates = []
    for ranks in RANKS:
        run = acute(settings={**SMOOTH, "Scheme/Degree": degree}, ranks=ranks)
        estimate = run["estimate"]
        assert estimate["l2"] == pytest.approx(run["errors.l2"], rel=0.05)
        assert estimate["relative_l2"] == pytest.approx(2 * estimate["l2"], rel=1e-3)
        at_point = abs(run["points.p"] - math.sin(0.3 * math.pi) * math.sin(0.4 * math.pi))
        assert estimate["points"]["p"] == pytest.approx(at_point, rel=0.3)
        cells = read_fields(run.directory / "solution.pvtu")[2]["error_estimate"]
        assert np.linalg.norm(cells) == pytest.approx(estimate["l2"], rel=1e-12)
        assert "Accuracy: The error is estimated at" in run.stdout
        assert "The estimated error" in (run.directory / "report.html").read_text()
        estimates.append(estimate["l2"])
    assert estimates == pytest.approx(3 * [estimates[0]], rel=1e-8)


@pytest.mark.parametrize("settings, has_estimate", [
    ({"Certificate/Error estimate": "never"}, False),
    ({"Certificate/Inverse test": "never"}, False),
    ({"Certificate/Inverse test": "never", "Certificate/Error estimate": "always"}, True),
    ({"Dimension": 1, "Mesh/Subdivisions": 49999}, True),
    ({"Dimension": 1, "Mesh/Subdivisions": 50000}, False),
    (DECAY, False),
])
def test_when_there_is_an_estimate(acute, settings, has_estimate):
    run = acute(settings={"Equation/Source": 1, **settings})
    assert (run["estimate"] is not None) == has_estimate == ("Not estimated" not in run.stdout)


@pytest.mark.parametrize("ranks", RANKS)
def test_the_estimate_sees_a_long_step(acute, ranks):
    run = acute(settings={**DECAY, "Certificate/Error estimate": "always"}, ranks=ranks)
    assert run["estimate.l2"] == pytest.approx(run["errors.l2"], rel=0.15)
    assert "Time/Step=0.002" in run["dmp.remedies"][0]["set"] and "Time/Step=0.002" in run["warnings"][0]


def test_a_reference_that_fails_costs_only_the_estimate(acute):
    """The boundary value is undefined at the middle of an edge, where degree 1 never looks."""
    run = acute(settings={"Mesh/Subdivisions": 1, "Boundary/Value": "1 / (x - 0.5)"}, ranks=2)
    assert run["estimate"] is None and "could not be computed" in " ".join(run.stdout.split())


@pytest.mark.parametrize("name, key, true_value", [("sovinec-flip", "solution.max", 1),
                                                   ("auto-smears-plume", "points.monitor", 0.033)])
def test_a_guaranteed_answer_that_is_wrong_warns(acute, name, key, true_value):
    case = FAULTS / "accuracy" / f"{name}.prm"
    run = acute(case)
    remedy = run["dmp.remedies"][0]
    assert run["dmp.verdict"] == "guaranteed" and run[key] < 0.8 * true_value
    assert all(option in run["warnings"][0] for option in remedy["set"])
    cured = acute(case, *(f"--set={option}" for option in remedy["set"]),
                  settings={"Certificate/Error estimate": "never"})
    assert cured["dmp.verdict"] == "guaranteed" and cured[key] == pytest.approx(true_value, rel=0.05)


def test_limited_has_order_two_where_diagonals_alternate(acute, tmp_path):
    errors = []
    for n in 8, 16, 32:
        nodes = [f"{i / n} {j / n} 0" for j in range(n + 1) for i in range(n + 1)]
        cells = []
        for j, i in np.ndindex(n, n):
            a, b, c, d = j * (n + 1) + i + 1 + np.array([0, 1, n + 2, n + 1])
            cells += [f"{a} {b} {d} 1", f"{b} {c} {d} 1"] if j % 2 else [f"{a} {b} {c} 1", f"{a} {c} {d} 1"]
        (tmp_path / "rows.mesh").write_text("\n".join(
            ["MeshVersionFormatted 2", "Dimension 2", "Vertices", str(len(nodes)), *nodes, "Triangles",
             str(len(cells)), *cells, "End", ""]))
        errors.append([acute(FAULTS / "accuracy" / "limited-order.prm", ranks=ranks,
                             settings={"Mesh/File": "rows.mesh"})["errors.l2"]
                       for ranks in (RANKS if n == 8 else [1])])
    assert errors[0] == pytest.approx(3 * errors[0][:1], rel=1e-8)
    assert min(math.log2(coarse[0] / fine[0]) for coarse, fine in zip(errors, errors[1:])) >= 1.8


@pytest.mark.parametrize("ranks", RANKS)
def test_auto_adapts_where_that_helps(acute, ranks):
    settings = {"Adaptation/Method": "auto", "Mesh/Subdivisions": 18, "Adaptation/Cycles": 1,
                "Certificate/Inverse test": "never"}
    run = acute(EXAMPLES / "hole.prm", settings=settings, ranks=ranks)
    errors = [cycle["relative_l2"] for cycle in run["adaptation.history"]]
    assert run["adaptation.chosen"] == ["none", "flip", "remesh"][np.argmin(errors)] != "none"
    assert run["estimate.relative_l2"] == pytest.approx(min(errors), rel=1e-8)


def test_auto_keeps_the_mesh_where_flips_would_harm(acute):
    run = acute(FAULTS / "accuracy" / "sovinec-flip.prm",
                settings={"Adaptation/Method": "auto", "Adaptation/Cycles": 1,
                          "Certificate/Inverse test": "never"})
    assert run["adaptation.chosen"] != "flip" and run["solution.max"] > 0.735


def test_flips_that_worsen_the_minimum_are_undone(acute, tmp_path):
    """Whether they do depends on the mesh, so there are several: a cube with a hole, its vertices shaken."""
    import meshio
    box = {"Mesh/Subdivisions": 9, "Certificate/Inverse test": "never", "Adaptation/Method": "flip",
           "Equation/Diffusion": 1, "Equation/Fibre diffusion": 1}
    acute(EXAMPLES / "hole-3d.prm", settings=box)
    mesh = meshio.read(tmp_path / "out" / "mesh.msh")
    is_free = np.all((mesh.points > 0.01) & (mesh.points < 0.99), axis=1) & (
        np.abs(mesh.points - 0.5).max(axis=1) > 0.06)
    settings = {"Mesh/File": "shaken.vtk", "Equation/Diffusion": "50.5; -49.5; 0; -49.5; 50.5; 0; 0; 0; 1",
                "Boundary hole/Where": "max(abs(x - 0.5), abs(y - 0.5), abs(z - 0.5)) < 0.2",
                "Boundary hole/Value": 1, "Adaptation/Method": "flip", "Certificate/Inverse test": "never"}
    undone = 0
    for seed in range(6):
        shift = np.random.default_rng(seed).uniform(-0.028, 0.028, mesh.points.shape) * is_free[:, None]
        meshio.Mesh(mesh.points + shift, {"tetra": mesh.cells_dict["tetra"]}).write(tmp_path / "shaken.vtk")
        run = acute(settings=settings, ranks=1 + seed % 3)
        before, after = (cycle["min"] for cycle in run["adaptation.history"])
        assert run["solution.min"] == pytest.approx(max(before, after), abs=1e-9)
        assert any("stays as it was" in warning for warning in run["warnings"]) == (after < before)
        undone += after < before
    assert undone > 0


def test_the_target_error_is_reached(acute):
    case, no_mesh_first = EXAMPLES / "example-5.4.prm", {"Adaptation/Method": "none"}
    run = acute(case, settings={**no_mesh_first, "Adaptation/Target error": 0.01})
    assert run["dmp.verdict"] == "guaranteed" and run["estimate.relative_l2"] <= 0.01 and not run["warnings"]
    finer = acute(case, output="finer", settings={**no_mesh_first, "Adaptation/Target error": 0.003})
    assert measures.relative_distance(run.directory, measures.Solution(finer.directory)) < 0.015 - 0.003


@pytest.mark.parametrize("ranks, degree", [(1, 1), (2, 2), (3, 1)])
def test_a_target_out_of_reach_stops_at_the_limit(acute, ranks, degree):
    run = acute(ranks=ranks, settings={**SMOOTH, "Adaptation/Target error": 1e-9, "Scheme/Degree": degree,
                                       "Adaptation/Maximum cells": 1000})
    assert 800 < run["mesh.cells"] <= 1000 and "limit of 1,000 cells" in run["warnings"][0]
    assert run["errors.l2"] < 0.25 * 0.5 * run["adaptation.history"][0]["relative_l2"]


@pytest.mark.parametrize("settings, words", [
    ({"Adaptation/Target error": 5}, ["Target error", "0.01 stands for 1%"]),
    ({"Adaptation/Method": "auto", "Certificate/Error estimate": "never"}, ["Error estimate", "auto"]),
    ({"Scheme/Degree": 3}, ["Degree"]),
])
def test_bad_input(acute, settings, words):
    acute(settings=settings, code=2).says(*words)
