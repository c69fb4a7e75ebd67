"""Series, named data, output times and adaptive steps."""
import xml.etree.ElementTree as xml

import meshio
import numpy as np
import pytest
from conftest import EXAMPLES, RANKS, WITHOUT_ESTIMATE, read_fields
from scipy.special import erfc

DEFAULT_SETTINGS = WITHOUT_ESTIMATE
TANK = {"Mesh/Subdivisions": 4, "Boundary/Type": "closed", "Point spill/Location": 0.5, "Time/End time": 365}
SERIES = "t,rate\n10,0\n20,2.5\n100.5,2.5\n100.5,0\n"
AMOUNT = 10 * 2.5 / 2 + 80.5 * 2.5


def states(run):
    sets = xml.parse(run.directory / "solution.pvd").getroot().iter("DataSet")
    return {float(entry.get("timestep")): run.directory / entry.get("file") for entry in sets}


@pytest.mark.parametrize("source, amount", [
    ("t >= 100 && t <= 101 ? 1000 : 0", 1000), ("if(abs(t - 200) < 1e-4, 5000, 0)", 1),
    ("exp(-((t - 50) / 0.05)^2)", 0.05 * np.sqrt(np.pi))])
@pytest.mark.parametrize("step", ["auto", "adaptive"])
def test_a_pulse_between_two_steps_is_not_skipped(acute, source, amount, step):
    run = acute(settings={**TANK, "Point spill/Source": source, "Time/Step": step, "Scheme/Method": "auto"})
    assert run["solution.integral"] == pytest.approx(amount, rel=1e-6)


def test_a_pulse_at_the_boundary_gets_a_step_of_its_own(acute):
    run = acute(settings={"Dimension": 1, "Boundary/Value": "t > 100 && t < 101", "Time/End time": 365})
    assert {100, 101} < set(run.column("history.csv", "time")) and run["time.max"] == 1


@pytest.mark.parametrize("text", [
    SERIES, "\ufeffSpill of 2019;\r\n\r\nDay;Rate (kg/d)\r\n10;0\r\n20;2,5\r\n100,5;2,5\r\n100,5;0\r\n;\r\n",
    "10\t0\n20\t2.5\n100.5\t2.5\n100.5\t0", ",time,q\n0,10,0\n1,20,2.5\n2,100.5,2.5\n3,100.5,0\n",
    '"rate","Day"\n"0","10"\n"2.5","20"\n"2.5","100.5"\n"0","100.5"\n'])
def test_a_series_reads_as_spreadsheets_save_it(acute, tmp_path, text):
    (tmp_path / "spill.csv").write_bytes(text.encode())
    run = acute(settings={**TANK, "Point spill/Source": "series:spill.csv"})
    assert run["solution.integral"] == pytest.approx(AMOUNT, rel=1e-10)
    assert 100.5 in run.column("history.csv", "time")


@pytest.mark.parametrize("ranks", RANKS)
def test_named_data_stand_in_formulas(acute, tmp_path, ranks):
    (tmp_path / "spill.csv").write_text(SERIES)
    mesh = meshio.read(EXAMPLES / "meshes" / "aquifer.msh")
    centres = mesh.points[mesh.get_cells_type("triangle")].mean(axis=1)
    np.savetxt(tmp_path / "logs.txt", np.log(1 + centres[:, 0]))
    run = acute(ranks=ranks, settings={
        "Mesh/File": EXAMPLES / "meshes" / "aquifer.msh", "Boundary/Type": "closed", "Time/End time": 365,
        "Data rain/From": "series:spill.csv", "Data logk/From": "file:logs.txt",
        "Equation/Source": "2 * rain * exp(logk)"})
    assert run["solution.integral"] == pytest.approx(2 * AMOUNT * 101 * 6000, rel=1e-10)


@pytest.mark.parametrize("text, settings, words", [
    ("t,q\n0,1\n5,2\n4,0\n", {}, ["spill.csv, line 4", "runs backwards"]),
    ("0,1\n5,2\n5,0\n5,1\n", {}, ["line 4", "three rows"]),
    ("t,q\n2019-01-01,1\n2019-02-01,2\n", {}, ["spill.csv", "date"]),
    ("day,q\nn/a,100\n730,100\n730,0\n", {}, ["line 2", "n/a"]),
    (SERIES, {"Data x/From": "series:spill.csv"}, ['"x"', "another name"]),
    (SERIES, {"Time/Output times": "1, -2"}, ["Output times", "negative"]),
    (SERIES, {"Time/Step": "adaptive", "Time/Theta": 0}, ["Theta", "adaptive"])])
def test_bad_control_gets_its_message(acute, tmp_path, text, settings, words):
    (tmp_path / "spill.csv").write_text(text)
    acute(settings={**TANK, "Point spill/Source": "series:spill.csv", **settings}, code=2).says(*words)


@pytest.mark.parametrize("step", ["auto", 7, "adaptive"])
def test_states_lie_on_the_output_times(acute, step):
    run = acute(settings={**TANK, "Point spill/Source": 1, "Time/Step": step, "Scheme/Method": "auto",
                                  "Time/Output interval": 30, "Time/Output times": "100.25, 0.1"})
    assert list(states(run)) == sorted([*range(0, 365, 30), 0.1, 100.25, 365])


def test_adaptive_steps_follow_a_front_over_six_decades(acute):
    times = [10.0**k for k in range(-6, 1)]
    run = acute(settings={
        "Dimension": 1, "Mesh/Upper corner": 5, "Mesh/Subdivisions": 30000, "Scheme/Method": "auto",
        "Boundary xmin/Value": 1, "Boundary xmax/Type": "closed", "Output/Fields": "solution",
        "Time/End time": 1, "Time/Step": "adaptive", "Time/Output times": str(times)[1:-1]})
    assert run["time.steps"] < 500 and run["dmp.verdict"] == "guaranteed"
    for time in times:
        points, fields, _ = read_fields(states(run)[time])
        assert np.abs(fields["u"] - erfc(points[:, 0] / np.sqrt(4 * time))).max() < 0.005


FRONT = {"Mesh/Subdivisions": 12, "Equation/Diffusion": 0.01, "Equation/Velocity": "1; 0.3",
         "Boundary/Type": "inflow", "Boundary/Value": "(y < 0.5) * (t < 0.6)", "Time/End time": 1,
         "Time/Step": "adaptive", "Time/Step tolerance": 0.01}


@pytest.mark.parametrize("scheme", ["upwind", "bounded", "limited"])
def test_adaptive_steps_keep_the_guarantee_and_restart_after_a_jump(acute, scheme):
    settings = {**FRONT, "Scheme/Method": scheme, "Scheme/Mass lumping": "true"}
    run = acute(settings=settings)
    assert run["dmp.verdict"] == "guaranteed" and run["time.min"] > -1e-12 and run["time.max"] < 1 + 1e-12
    assert run["time.second_order_steps"] > run["time.steps"] / 2
    times = run.column("history.csv", "time")
    jump = times.index(0.6)
    assert times[jump + 1] - 0.6 < (0.6 - times[jump - 1]) / 3

    acute(settings={**settings, "Time/End time": 0.6, "Time/Checkpoint interval": 7}, ranks=2, output="two")
    resumed = acute(settings={**settings, "Time/Resume": "true"}, ranks=3, output="two")
    assert resumed.column("history.csv", "time") == pytest.approx(times, rel=1e-12)
    assert resumed["solution.integral"] == pytest.approx(run["solution.integral"], rel=1e-8)


def test_adaptive_steps_have_second_order(acute):
    def run(tolerance):
        result = acute(settings={
            **TANK, "Equation/Reaction": 1, "Equation/Source": "cos(t)", "Time/End time": 3,
            "Equation/Exact solution": "(cos(t) + sin(t) - exp(-t)) / 2", "Time/Step tolerance": tolerance,
            "Time/Step": "adaptive", "Scheme/Mass lumping": "true"})
        assert result["errors.max"] < tolerance
        return np.log([result["time.steps"], result["errors.max"]])

    steps, errors = run(1e-5) - run(1e-3)
    assert -errors / steps > 1.8


@pytest.mark.parametrize("scheme", ["bounded", "limited"])
def test_adaptive_steps_grow_towards_a_steady_state(acute, scheme):
    settings = {**FRONT, "Boundary/Value": "y < 0.5", "Equation/Diffusion": 0.003, "Scheme/Method": scheme}
    run = acute(settings={**settings, "Time/End time": 1000})
    steady = acute(settings={**settings, "Time/End time": 0}, output="steady")
    assert run["time.steps"] < 150
    u, expected = (read_fields(result.directory / "solution.pvtu")[1]["u"] for result in (run, steady))
    assert np.abs(u - expected).max() < 0.02
