"""The cheap guarantee in time: bounded moves what its linear step leaves beyond the bounds."""
import math
import random

import numpy as np
import pytest
from conftest import EXAMPLES, RANKS, ROOT, WITHOUT_ESTIMATE, read_fields

DEFAULT_SETTINGS = {**WITHOUT_ESTIMATE, "Output/Pictures": "false", "Scheme/Method": "auto"}
SLUG = ROOT / "benchmarks" / "slug.prm"
# The benchmark's cells and steps, over the first part of the way.
SHORT_SLUG = {"Mesh/Lower corner": "50, 550", "Mesh/Upper corner": "450, 850", "Mesh/Subdivisions": "80, 60",
              "Time/End time": 100}
CLOSED_SQUARE = {"Mesh/Subdivisions": 20, "Boundary/Type": "flux", "Scheme/Method": "bounded",
                 "Equation/Diffusion": "500.5; -499.5; -499.5; 500.5", "Time/End time": 1e-5,
                 "Time/Step": 1e-6}


def assert_redistributed(run, lower=0, upper=1):
    assert run["scheme"] == "bounded" and run["dmp.verdict"] == "guaranteed"
    assert lower <= run["time.min"] and run["time.max"] <= upper
    assert run["budget.relative_defect"] <= 1e-12
    assert run["solver.nonlinear_iterations"] == 0
    assert run["time.redistributed"] > 0
    assert run["time.redistributed_globally"] <= 1e-10 * run["time.steps"] * abs(run["budget.stored"])


def sorted_solution(run):
    points, arrays, _ = read_fields(run.directory / "solution.pvtu")
    points, first = np.unique(points, axis=0, return_index=True)
    return points, arrays["u"][first]


@pytest.mark.parametrize("degrees, step, degree", [(-30, 5, 1), (-45, 1, 1), (-10, 25, 1), (20, 5, 1),
                                                   (-30, 5, 2)])
def test_a_plume_is_as_accurate_as_under_galerkin(acute, degrees, step, degree):
    angle = math.radians(degrees)
    settings = {**SHORT_SLUG, "Constants": f"c={math.cos(angle)}, s={math.sin(angle)}, x0=200, y0=700",
                "Time/Step": step, "Scheme/Degree": degree,
                "Mesh/Subdivisions": f"{80 // degree}, {60 // degree}"}
    plain = acute(SLUG, settings={**settings, "Scheme/Method": "galerkin"}, output="plain")
    assert plain["time.min"] < 0 and plain["time.redistributed"] == 0
    run = acute(SLUG, settings=settings)
    assert_redistributed(run)
    assert run["errors.l2"] <= 1.15 * plain["errors.l2"]


@pytest.mark.parametrize("case, settings, bounds", [
    (SLUG, SHORT_SLUG, (0, 1)),
    (ROOT / "benchmarks" / "plume-3d.prm", {"Mesh/Subdivisions": 14, "Time/End time": 30}, (0, 1)),
    (EXAMPLES / "ring.prm", {"Mesh/Subdivisions": 40, "Time/End time": 20}, (10, 12)),
    (EXAMPLES / "doublet.prm", {"Mesh/Subdivisions": 40, "Time/End time": 400}, (0, 1))])
def test_the_ranks_do_not_change_where_the_deficits_go(acute, case, settings, bounds):
    solutions = []
    for ranks in RANKS:
        run = acute(case, settings=settings, ranks=ranks)
        assert_redistributed(run, *bounds)
        solutions.append(sorted_solution(run)[1])
    assert np.ptp(solutions, axis=0).max() <= 1e-9


def test_the_doublet_is_nearer_to_the_converged_curve_than_modflow(acute):
    """That curve is of 400 x 400 squares and steps of second order. MODFLOW 6's tvd is 0.032 from it."""
    run = acute(EXAMPLES / "doublet.prm")
    assert_redistributed(run)
    converged = [0, 0.0244, 0.2289, 0.3836, 0.4671, 0.5305, 0.5738, 0.6070, 0.6400, 0.6736]
    assert run.column("points.csv", "pump")[10::10] == pytest.approx(converged, abs=0.02)


@pytest.mark.parametrize("seed", range(6))
def test_random_patches_keep_their_bounds_and_their_integral(acute, seed):
    draw = random.Random(seed).uniform
    lower = round(draw(-5, 5), 2)
    patches = " || ".join(f"(abs(x - {draw(0, 1)}) < 0.15 && abs(y - {draw(0, 1)}) < 0.15)" for _ in range(3))
    run = acute(settings={**CLOSED_SQUARE, "Time/Initial value": f"{patches} ? {lower + 2} : {lower}",
                          "Equation/Capacity": f"1 + {draw(0, 9)} * x", "Time/Theta": 1 - seed % 2 / 2},
                ranks=1 + seed % 3)
    assert_redistributed(run, lower, lower + 2)
    assert run["budget.stored"] == pytest.approx(run["budget.initial"], rel=1e-13)


def test_nothing_is_taken_from_behind_a_barrier(acute):
    run = acute(settings={
        **CLOSED_SQUARE, "Equation/Diffusion": "k * 500.5; -k * 499.5; -k * 499.5; k * 500.5".replace(
            "k", "(abs(x - 0.5) < 0.05 ? 1e-14 : 1)"),
        "Scheme/Mass lumping": "true",
        "Time/Initial value": "x > 0.52 ? 0.5 : x > 0.28 && x < 0.48 && abs(y - 0.5) < 0.11"})
    assert_redistributed(run)
    points, u = sorted_solution(run)
    assert np.abs(u[points[:, 0] > 0.52] - 0.5).max() <= 1e-7


def test_an_unstable_step_is_not_hidden(acute):
    run = acute(settings={**CLOSED_SQUARE, "Time/Initial value": "x < 0.5", "Time/Theta": 0})
    assert run.warns("unstable") and run["dmp.verdict"] != "guaranteed"


def test_steps_that_are_all_but_steady_give_the_steady_solution(acute):
    """Such a step forgets the one before, so moving its deficits would be mere clipping."""
    settings = {"Mesh/Subdivisions": 27, "Scheme/Method": "bounded", "Adaptation/Method": "none"}
    steady = sorted_solution(acute(EXAMPLES / "hole.prm", settings=settings))[1]
    run = acute(EXAMPLES / "hole.prm", settings={**settings, "Time/End time": 3e4, "Time/Step": 1e4})
    assert run["time.redistributed"] == 0 and run["solver.nonlinear_iterations"] > 0
    assert sorted_solution(run)[1] == pytest.approx(steady, abs=1e-6)


@pytest.mark.parametrize("step", [0.1, 1])
def test_long_steps_keep_a_layer_that_is_at_rest(acute, step):
    settings = {"Mesh/Subdivisions": 16, "Scheme/Method": "bounded"}
    steady = sorted_solution(acute(EXAMPLES / "hughes.prm", settings=settings))[1]
    run = acute(EXAMPLES / "hughes.prm", settings={**settings, "Time/End time": 10, "Time/Step": step})
    assert sorted_solution(run)[1] == pytest.approx(steady, abs=0.06)


def test_a_resumed_run_counts_all_that_was_moved(acute):
    whole = acute(SLUG, settings=SHORT_SLUG, output="whole")
    acute(SLUG, settings={**SHORT_SLUG, "Time/End time": 50, "Time/Checkpoint interval": 100})
    resumed = acute(SLUG, settings={**SHORT_SLUG, "Time/Resume": "true"}, ranks=2)
    for key in "time.redistributed", "errors.l2":
        assert resumed[key] == pytest.approx(whole[key], rel=1e-8)
