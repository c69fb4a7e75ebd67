"""One unknown whose coefficients depend on it, against exact solutions and independent solvers."""
import math

import numpy as np
import pytest
from conftest import RANKS, WITHOUT_ESTIMATE, read_fields
from scipy.optimize import brentq

DEFAULT_SETTINGS = {**WITHOUT_ESTIMATE, "Scheme/Method": "auto", "Output/Pictures": "false"}
LINE = {"Dimension": 1, "Mesh/Subdivisions": 64}
COLUMN = {
    "Dimension": 1, "Mesh/Upper corner": 16, "Mesh/Subdivisions": 160, "Equation/Velocity": 0.037,
    "Equation/Diffusion": 0.037, "Boundary/Type": "inflow", "Boundary/Value": "0.05 * (t < 160)",
    "Point middle/Location": 8, "Time/End time": 800, "Time/Step": "adaptive",
    "Time/Output times": "100, 200, 300, 400, 500, 800"}
FREUNDLICH = "0.37 * u + 0.4761 * u^0.7"
FIELD_LINES = {
    "Mesh/Subdivisions": 24, "Equation/Diffusion model": "fibre", "Equation/Diffusion": 1,
    "Equation/Fibre direction": "cos(0.5); -sin(0.5)", "Equation/Fibre diffusion": "1000 * u^2.5",
    "Boundary/Value": "0.01 + (x < 1e-9) * (y > 0.6) * (y < 0.8)"}
PLUME = {
    "Mesh/Subdivisions": 16, "Equation/Velocity": "1; -0.4", "Equation/Diffusion": 0.003,
    "Equation/Storage": "0.3 * u + 0.2 * u^0.6", "Boundary/Type": "inflow",
    "Boundary/Value": "(x < 1e-9) * (y > 0.5) * (y < 0.8)", "Time/End time": 0.3, "Time/Step": 0.02}


def assert_sound(run):
    assert run["dmp.verdict"] == "guaranteed" and run["dmp.holds_for"] == "this solution"
    assert (run["time"] or run["solution"])["min"] >= 0 and run["budget.relative_defect"] < 1e-9


@pytest.mark.parametrize("ranks", RANKS)
def test_a_conductivity_that_rises_with_the_temperature(acute, ranks):
    run = acute(settings={**LINE, "Equation/Diffusion": "1 + 9 * u", "Boundary/Value": "x",
                          "Equation/Exact solution": "(sqrt(1 + 99 * x) - 1) / 9"}, ranks=ranks)
    assert_sound(run)
    assert run["errors.max"] < 1e-10 and "Newton step 2" in run.stdout and "frozen" in run.stdout


@pytest.mark.parametrize("ranks, degree", [(1, 1), (2, 2), (3, 1)])
@pytest.mark.parametrize("wall", [{"Boundary xmax/Value": "4.536e-8 * (300^4 - u^4)"},
                                  {"Boundary xmax/Value": "4.536e-8 * 300^4",
                                   "Boundary xmax/Transfer": "4.536e-8 * u^3"}])
def test_a_wall_that_radiates(acute, wall, ranks, degree):
    run = acute(ranks=ranks, settings={
        "Mesh/Upper corner": 0.1, "Mesh/Subdivisions": 4, "Equation/Diffusion": 10, "Scheme/Degree": degree,
        "Boundary/Type": "closed", "Boundary xmin/Value": 1000, "Boundary xmax/Type": "flux", **wall})
    outer = brentq(lambda u: 100 * (1000 - u) - 4.536e-8 * (u**4 - 300**4), 300, 1000)
    assert_sound(run)
    assert run["solution.min"] == pytest.approx(outer, rel=1e-9)
    assert run["budget.boundary.xmax"] == pytest.approx(-10 * (1000 - outer), rel=1e-8)


def test_radiation_alone_holds_a_steady_temperature(acute):
    run = acute(settings={**LINE, "Equation/Source": 1000, "Boundary/Type": "flux",
                          "Boundary/Value": "-5e-8 * u^4"})
    assert run["solution.min"] == pytest.approx(1e10**0.25, rel=1e-9)


# MODFLOW 6 and a finite-volume code agree on these to 0.002.
@pytest.mark.parametrize("storage, ranks, curve", [
    (FREUNDLICH, 1, {300: 0.283, 400: 0.340, 500: 0.263, 800: 0.089}),
    (FREUNDLICH, 3, {300: 0.283, 400: 0.340, 500: 0.263, 800: 0.089}),
    ("0.37 * u + 0.4761 * u / (1 + 100 * u)", 2, {100: 0.506, 200: 0.906, 300: 0.218, 400: 0.056})])
def test_a_pulse_through_a_sorbing_column(acute, storage, ranks, curve):
    run = acute(settings={**COLUMN, "Equation/Storage": storage}, ranks=ranks)
    assert_sound(run)
    values = dict(zip(run.column("points.csv", "time"), run.column("points.csv", "middle")))
    assert [values[t] / 0.05 for t in curve] == pytest.approx(list(curve.values()),
                                                              abs=0.005 * max(curve.values()))


@pytest.mark.parametrize("step", [0.02, "adaptive"])
def test_the_front_of_barenblatt(acute, step):
    run = acute(settings={
        "Dimension": 1, "Mesh/Lower corner": -6, "Mesh/Upper corner": 6, "Mesh/Subdivisions": 240,
        "Equation/Diffusion": "2 * u", "Boundary/Type": "closed", "Time/End time": 3, "Time/Step": step,
        "Time/Initial value": "max(0, 1 - x^2 / 12)",
        "Equation/Exact solution": "max(0, 1 - x^2 / (12 * (t + 1)^(2/3))) / (t + 1)^(1/3)"})
    assert_sound(run)
    points, values, _ = read_fields(run.directory / "solution.pvtu")
    front = points[values["u"] > 1e-3, 0].max()
    assert front == pytest.approx(math.sqrt(12) * 4**(1 / 3), abs=0.06) and run["errors.max"] < 0.006


@pytest.mark.parametrize("changes", [
    {}, {"Equation/Diffusion": "u^2.5"}, {"Scheme/Degree": 2},
    {"Boundary/Value": 0, "Equation/Source": "100 * exp(-200 * ((x - 0.7)^2 + (y - 0.5)^2))"},
    {"Boundary/Value": 0.01, "Equation/Source": "1e4 * exp(-200 * ((x - 0.7)^2 + (y - 0.5)^2))",
     "Equation/Fibre direction": "0.5 - y; x - 0.5", "Equation/Diffusion": "u^2.5"}])
def test_conduction_along_field_lines_from_a_cold_start(acute, changes):
    one, three = (acute(settings={**FIELD_LINES, **changes}, ranks=n, output=f"on-{n}") for n in (1, 3))
    assert_sound(one)
    assert one["scheme"] == "bounded" and one["solver.nonlinear_iterations"] <= 20
    assert three["solution.integral"] == pytest.approx(one["solution.integral"], rel=1e-8)


@pytest.mark.parametrize("degree", [1, 2])
@pytest.mark.parametrize("scheme", ["galerkin", "auto"])
def test_the_order_on_a_smooth_solution(acute, degree, scheme):
    u, slope_squared = "(1 + sin(2*x) * cos(y))", "(4 * (cos(2*x) * cos(y))^2 + (sin(2*x) * sin(y))^2)"
    errors = [acute(settings={
        "Mesh/Subdivisions": n, "Scheme/Degree": degree, "Scheme/Method": scheme, "Boundary/Value": u,
        "Equation/Diffusion": "1 + u^2", "Equation/Reaction": "u", "Equation/Exact solution": u,
        "Equation/Source": f"5 * (1 + {u}^2) * ({u} - 1) - 2 * {u} * {slope_squared} + {u}^2"})["errors.l2"]
        for n in (8, 16)]
    assert math.log2(errors[0] / errors[1]) == pytest.approx(degree + 1, abs=0.1)


@pytest.mark.parametrize("theta, order", [(1, 1), (0.5, 2)])
def test_the_order_in_time(acute, theta, order):
    """(u + u^2)' = -u^2 from u = 1."""
    exact = brentq(lambda u: 2 * math.log(u) - 1 / u + 2, 0.1, 1)
    errors = [acute(settings={
        "Dimension": 1, "Mesh/Subdivisions": 2, "Boundary/Type": "closed", "Equation/Storage": "u + u^2",
        "Equation/Reaction": "u", "Time/Initial value": 1, "Time/End time": 1, "Time/Step": step,
        "Time/Theta": theta})["solution.max"] - exact for step in (0.1, 0.05)]
    assert math.log2(errors[0] / errors[1]) == pytest.approx(order, abs=0.05)


@pytest.mark.parametrize("scheme, degree", [("galerkin", 1), ("supg", 1), ("upwind", 1), ("bounded", 1),
                                            ("limited", 1), ("supg", 2), ("bounded", 2)])
def test_every_scheme_sorbs_alike_on_any_ranks(acute, scheme, degree):
    settings = {**PLUME, "Scheme/Method": scheme, "Scheme/Degree": degree, "Mesh/Subdivisions": 16 // degree}
    runs = [acute(settings=settings, ranks=ranks, output=f"on-{ranks}") for ranks in RANKS]
    for run in runs:
        assert run["budget.relative_defect"] < 1e-9
        assert run["solution.nodal_mean"] == pytest.approx(runs[0]["solution.nodal_mean"], rel=1e-7)
    assert (runs[0]["dmp.verdict"] == "guaranteed") == (scheme in ("upwind", "bounded", "limited"))
    assert runs[0]["solution.keeps_bounds"] == (runs[0]["dmp.verdict"] == "guaranteed")


def test_a_storage_that_is_linear_is_a_capacity(acute):
    stored = acute(settings={**PLUME, "Equation/Storage": "(1 + x) * u"})
    plain = acute(settings={**PLUME, "Equation/Storage": "", "Equation/Capacity": "1 + x"}, output="plain")
    assert stored["solution"] == plain["solution"] and stored["dmp.holds_for"] == "all data"
    points, values, cells = read_fields(stored.directory / "solution.pvtu")
    assert cells["storage"].mean() == pytest.approx(stored["solution.integral"], rel=0.01)
    assert "storage" not in read_fields(plain.directory / "solution.pvtu")[2]


def test_logistic_growth_finds_its_bound_and_cuts_no_corner(acute):
    run = acute(settings={**LINE, "Boundary/Type": "closed", "Equation/Source": "20 * u * (1 - u)",
                          "Equation/Diffusion": 1e-3, "Time/Initial value": "0.1 * (x < 0.2)",
                          "Time/End time": 2, "Time/Step": 0.5})
    assert_sound(run)
    assert run["solution.upper_bound"] == pytest.approx(1) and run["solution.max"] > 0.99


def test_a_step_is_cut_before_newton_gives_up(acute):
    """u' = u^2 from u = 1 has no backward Euler step longer than 1/4, and blows up at t = 1."""
    settings = {"Dimension": 1, "Mesh/Subdivisions": 4, "Boundary/Type": "closed", "Equation/Source": "u^2",
                "Time/Initial value": 1, "Time/End time": 0.4, "Time/Step": 0.4}
    run = acute(settings=settings)
    assert run["time.rejected_steps"] > 0 and run["time.end"] == 0.4 and 1 / 0.6 < run["solution.max"] < 3
    failed = acute(settings={**settings, "Time/End time": 2}, code=3, ranks=2)
    failed.says("Newton", "largest at", "cut to")
    assert failed.report == run.report


def test_a_steady_state_that_does_not_exist(acute):
    acute(settings={**LINE, "Equation/Source": "10 * exp(u)", "Boundary/Value": 0}, code=3,
          ranks=2).says("Newton", "largest at (", "no steady state")


@pytest.mark.parametrize("changes, words", [
    ({"Equation/Storage": "1 - u"}, ["Storage", "falls", "for u ="]),
    ({"Equation/Storage": "u - u^2"}, ["Storage", "falls", "for u = 0.5"]),
    ({"Equation/Storage": "0.3"}, ["Storage", "does not name"]),
    ({"Equation/Diffusion": "0.5 - u"}, ["Diffusion", "at (", "for u ="]),
    ({"Equation/Diffusion": "0.5 - u", "Time/End time": 0}, ["Diffusion", "at (", "for u ="]),
    ({"Equation/Diffusion": "2 - u", "Equation/Source": 50}, ["Diffusion", "at (", "for u = 2"]),
    ({"Equation/Source": "log(u)"}, ["Source", "not finite", "for u = 0"]),
    ({"Equation/Velocity": "u"}, ["Velocity", "u"]),
    ({"Boundary xmin/Value": "u"}, ["Value", "u"])])
def test_bad_input(acute, changes, words):
    settings = {**LINE, "Boundary/Value": "x", "Time/End time": 1, **changes}
    acute(settings=settings, code=2, ranks=2).says(*words)


def test_a_diffusion_that_vanishes_gets_an_estimate_and_a_remedy(acute):
    run = acute(settings={**FIELD_LINES, "Mesh/Subdivisions": 12, "Scheme/Method": "galerkin",
                          "Certificate/Error estimate": "auto"})
    assert run["dmp.verdict"] == "refuted" and run["estimate.relative_l2"] > 0.1
    assert run["dmp.remedies"][0]["verdict"] == "guaranteed" and run["dmp.remedies"][0]["tried"]


def test_the_estimate_is_near_the_error(acute):
    run = acute(settings={"Mesh/Subdivisions": 8, "Equation/Diffusion": "1 + u", "Boundary/Type": "closed",
                          "Boundary xmin/Value": 0, "Boundary xmax/Value": 1,
                          "Equation/Exact solution": "sqrt(1 + 3 * x) - 1",
                          "Certificate/Error estimate": "always"})
    assert np.isclose(run["estimate.l2"], run["errors.l2"], rtol=0.1)
