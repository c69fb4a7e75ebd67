"""Inputs on which a guarantee would be false, or an answer wrong in silence."""
import math
import re
import shutil

import numpy as np
import pytest

from conftest import RANKS, ROOT, WITHOUT_ESTIMATE, read_fields

DEFAULT_SETTINGS = WITHOUT_ESTIMATE
FAULTS = ROOT / "tests" / "faults"
RESUME = {"Time/Resume": "true"}


def warnings_of(run):
    return " ".join(run["warnings"])


@pytest.mark.parametrize("ranks", RANKS)
def test_an_entry_that_is_tiny_in_its_row_decides(acute, ranks):
    case = FAULTS / "verdicts" / "hidden-entry.prm"
    # Along y the nodal values are r^k, for the root r of the stencil that lies within the unit circle.
    side, centre = 1 / 6 - 1e-4 * 16 ** 2, 4 / 6 + 2e-4 * 16 ** 2
    least = (math.sqrt(centre ** 2 - 4 * side ** 2) - centre) / (2 * side)
    run = acute(case, ranks=ranks)
    assert run["dmp.verdict"] == "refuted" and run["solution.min"] == pytest.approx(least, abs=1e-9)
    assert run["dmp.causes.reaction"] > 0 and "Mass lumping" in run["dmp.advice"][0]
    cured = acute(case, settings={"Scheme/Method": "auto"}, ranks=ranks)
    assert cured["dmp.verdict"] == "guaranteed" and cured["solution.min"] >= 0


def test_an_entry_that_is_tiny_beside_the_mass_is_seen(acute):
    run = acute(settings={"Equation/Diffusion": "1e-13; -9e-14; -9e-14; 1e-13", "Scheme/Mass lumping": "true",
                          "Time/End time": 100, "Time/Step": 0.01})
    assert run["dmp.verdict"] != "guaranteed" and run["dmp.causes.mesh"] > 0


@pytest.mark.parametrize("ranks", RANKS)
def test_a_negative_load_of_supg_refutes_it(acute, ranks):
    case = FAULTS / "verdicts" / "supg-source.prm"
    run = acute(case, ranks=ranks)
    assert run["matrix.m_matrix"] and run["matrix.negative_loads"] > 0
    assert run["dmp.verdict"] == "refuted" and "limited" in run["dmp.advice"][0]
    witness = run["dmp.witness"]
    assert witness["kind"] == "cell source"
    source = f"abs(x - {witness['points'][0][0]}) < 1e-9"
    again = acute(case, settings={"Equation/Source": source}, ranks=ranks)
    peak = max(again["solution.max"], -again["solution.min"])
    assert again["solution.min"] / peak == pytest.approx(witness["min"], abs=1e-9)
    assert acute(case, settings={"Equation/Diffusion": 1}, ranks=ranks)["dmp.verdict"] == "guaranteed"


@pytest.mark.parametrize("ranks", RANKS)
def test_a_resumed_run_keeps_the_verdict_on_its_past(acute, ranks):
    case = FAULTS / "verdicts" / "resume-guarantee.prm"
    witness = acute(case)["dmp.witness"]
    for end in 4e-4, 6e-4:
        run = acute(case, settings={**RESUME, "Time/End time": end, "Scheme/Mass lumping": "true",
                                    "Certificate/Require": "guarantee"}, ranks=ranks, code=4)
        assert run["dmp.verdict"] == "refuted" and run["dmp.witness"] == witness and run["time.min"] < -0.01


def test_a_past_that_kept_its_bounds_by_luck_earns_no_guarantee(acute):
    case, smooth = FAULTS / "verdicts" / "resume-guarantee.prm", {"Time/Initial value": "sin(pi * x)"}
    acute(case, settings=smooth)
    run = acute(case, settings={**smooth, **RESUME, "Time/End time": 4e-4, "Scheme/Mass lumping": "true"})
    assert run["solution.keeps_bounds"] and run["dmp.verdict"] == "refuted"


@pytest.mark.parametrize("ranks", RANKS)
def test_an_unstable_step_gets_the_stable_one_and_no_guarantee(acute, ranks):
    case = FAULTS / "verdicts" / "auto-explicit.prm"
    run = acute(case, ranks=ranks)
    step = re.search(r"unstable.*? at most ([\d.e-]+\d)", warnings_of(run))[1]
    assert run["dmp.verdict"] == "undecided"
    assert 0.99 * run["time.stable_step"] < float(step) <= run["time.stable_step"]
    for scheme in "auto", "bounded":
        cured = acute(case, settings={"Time/Step": step, "Scheme/Method": scheme}, ranks=ranks)
        assert cured["dmp.verdict"] == "guaranteed" and not cured["warnings"]
        assert cured["solution.max"] == pytest.approx(math.exp(-0.2 * math.pi ** 2), rel=0.03)


def test_a_run_that_an_unstable_step_ends_names_the_stable_one(acute):
    settings = {"Scheme/Method": "galerkin", "Time/End time": 10}
    run = acute(FAULTS / "verdicts" / "auto-explicit.prm", settings=settings, code=3)
    run.says("unstable", "at most 0.00029")


@pytest.mark.parametrize("ranks, settings, injected", [
    (1, {}, 365), (2, {}, 365), (3, {}, 365),
    (2, {"Point source/Source": -1}, -365),
    (1, {"Point source/Location": "10, 340", "Time/End time": 1, "Time/Step": 0.1}, 1),
    (2, {"Dimension": 3, "Mesh/Subdivisions": 8, "Equation/Velocity": "0.2; -0.2; 0.1",
         "Point source/Location": "100, 300, 100", "Time/End time": 100}, 100)])
def test_bounded_draws_no_mass_through_a_boundary_at_its_bound(acute, ranks, settings, injected):
    run = acute(FAULTS / "mass" / "bounded-makes-mass.prm", settings=settings, ranks=ranks)
    assert 0.9 < run["solution.integral"] / injected < 1 + 1e-9 and not run["warnings"]
    assert run["solution.keeps_bounds"] and run["balance.relative_defect"] < 1e-10


@pytest.mark.parametrize("ranks", RANKS)
def test_a_pumping_well_needs_no_reaction(acute, ranks):
    case = FAULTS / "mass" / "well-halved.prm"
    assert "Point pump/Reaction" in warnings_of(acute(case, ranks=ranks))
    run = acute(case, settings={"Point pump/Reaction": 0}, ranks=ranks)
    assert [run["solution.min"], run["solution.max"]] == pytest.approx([1, 1], abs=1e-12)
    assert "Reaction" not in warnings_of(run)


@pytest.mark.parametrize("ranks, solver", [(1, "amg"), (1, "direct"), (2, "auto"), (3, "amg")])
def test_a_small_change_on_a_large_value_is_resolved(acute, ranks, solver):
    steady = acute(FAULTS / "offsets" / "offset-steady.prm", settings={"Solver/Method": solver}, ranks=ranks)
    assert steady["errors.max"] < 1e-12
    settings = {"Solver/Method": solver, "Time/Step": 1e-5 if ranks == 1 else 2e-4}
    run = acute(FAULTS / "offsets" / "frozen-steps.prm", settings=settings, ranks=ranks)
    assert (run["solution.max"] - 293.15) / 1e-6 == pytest.approx(math.exp(-0.1 * math.pi ** 2), rel=0.012)


def test_changes_below_the_last_digit_add_up(acute):
    # Each step adds 1e-14 to 293.15, whose last digit is worth 6e-14.
    run = acute(settings={"Dimension": 1, "Boundary/Type": "flux", "Equation/Source": 1e-11,
                          "Time/End time": 1, "Time/Step": 1e-3, "Time/Initial value": 293.15})
    assert run["solution.max"] - 293.15 == pytest.approx(1e-11, abs=1e-13)


@pytest.mark.parametrize("scheme", ["galerkin", "supg", "upwind", "bounded", "limited"])
@pytest.mark.parametrize("ranks, solver, end",
                         [(1, "direct", 0), (2, "amg", 0), (1, "amg", 0.05), (3, "auto", 0.05)])
def test_shifted_and_scaled_data_give_the_solution_shifted_and_scaled(acute, scheme, ranks, solver, end):
    def solution(offset, scale):
        run = acute(ranks=ranks, settings={
            "Constants/a": offset, "Constants/s": scale, "Mesh/Subdivisions": 24, "Mesh/Split": "left",
            "Equation/Diffusion": "1; 0.9; 0.9; 1", "Equation/Velocity": "20; 60 * x", "Equation/Reaction": 4,
            "Equation/Source": "4 * s * (a + (x > 0.7))", "Boundary/Value": "s * (a + (y > 0.5) - 0.25)",
            "Boundary ymax/Type": "flux", "Boundary ymax/Transfer": 2, "Boundary ymax/Value": "2 * s * a",
            "Time/End time": end, "Time/Step": 0.01, "Time/Theta": 0.7, "Time/Initial value": "s * a",
            "Scheme/Method": scheme, "Solver/Method": solver, "Output/Pictures": "false"})
        return read_fields(run.directory / "solution.pvtu")[1]["u"] / scale - offset

    plain = solution(0, 1)
    # The data round to 1e-10 beside 1e6.
    for offset, scale, tolerance in (1e6, 1, 1e-9), (0, 1e-12, 1e-11), (0, 1e12, 1e-11):
        np.testing.assert_allclose(solution(offset, scale), plain, rtol=0, atol=tolerance)


@pytest.fixture
def filling(tmp_path):
    """A finished run's case, whose source is a table."""
    for name in "stale-checkpoint.prm", "square.msh":
        shutil.copy(FAULTS / "tables" / name, tmp_path)
    (tmp_path / "stale-checkpoint.csv").write_text("1.0\n" * 8)
    return tmp_path / "stale-checkpoint.prm"


@pytest.mark.parametrize("ranks", RANKS)
def test_a_checkpoint_tells_which_data_have_changed(acute, filling, ranks):
    assert acute(filling)["solution.integral"] == pytest.approx(1)

    def warnings(settings):
        return warnings_of(acute(filling, settings=settings, ranks=ranks))

    assert not warnings({"Equation/Exact solution": "t", "Solver/Method": "amg"})
    assert "(Time/Initial value)" in warnings({"Time/Initial value": 5})
    assert "faces of the boundary" in warnings({"Boundary left/Where": "x < 1e-9"})
    filling.with_suffix(".csv").write_text("1.0\n" * 7 + "100.0\n")
    assert "(Equation/Source)" in warnings({})


def test_a_checkpoint_knows_the_cells_of_a_material_but_not_where_the_files_lie(acute, filling, tmp_path):
    mesh = tmp_path / "square.msh"
    mesh.write_text(mesh.read_text().replace("8 2 2 1 1", "8 2 2 2 2"))
    settings = {"Material 2/Capacity": 3}
    acute(filling, settings=settings)
    moved = shutil.copytree(tmp_path, tmp_path / "moved", ignore=shutil.ignore_patterns("out"))
    assert not acute(moved / filling.name, settings=settings)["warnings"]
    mesh.write_text(mesh.read_text().replace("7 2 2 1 1", "7 2 2 2 2"))
    assert "(the cells of the materials)" in warnings_of(acute(filling, settings=settings))
