"""Studies over a parameter or a constant."""
import csv
import json
import re
import shutil
import signal
import subprocess
import time

import pytest

from conftest import ENVIRONMENT, EXAMPLES, RANKS, command


def study(parameter, values, **more):
    return {"Study/Parameter": parameter, "Study/Values": values, **more}


def rows_of(directory):
    with open(directory / "study.csv", newline="") as table:
        return list(csv.DictReader(table))


def column(run, key):
    return [float(row[key]) if row[key] else None for row in rows_of(run.directory)]


def state_of(directory):
    return json.loads((directory / "status.json").read_text())["state"]


def test_the_undershoot_of_example_5_1_vanishes_between_9800_and_20000_cells(acute):
    run = acute(EXAMPLES / "study-undershoot.prm")
    undershoots = dict(zip(column(run, "mesh.cells"), column(run, "solution.undershoot")))
    assert undershoots[9800] == pytest.approx(4.007774194e-06, rel=1e-5) and undershoots[20000] < 1e-13
    assert {row["dmp.verdict"] for row in rows_of(run.directory)} == {"refuted"}
    assert "9,800" in run.stdout and run.stdout == (run.directory / "log.txt").read_text()


def test_the_undershoot_of_example_5_1_appears_between_beta_4_and_5(acute):
    run = acute(EXAMPLES / "example-5.1.prm",
                settings=study("Constants/beta", "4, 5", **{"Mesh/Subdivisions": 20}))
    assert column(run, "mesh.cells") == [3200, 3200]
    assert column(run, "solution.undershoot") == pytest.approx([0, 1.268367920e-07], abs=1e-12)


@pytest.mark.parametrize("ranks", RANKS)
def test_orders_in_space(acute, ranks):
    run = acute(EXAMPLES / "study-convergence.prm", settings={"Study/Values": "8; 16; 48"}, ranks=ranks)
    assert column(run, "h") == pytest.approx([2 ** 0.5 / n for n in (8, 16, 48)])
    assert column(run, "errors.l2_order") == pytest.approx([None, 2, 2], abs=0.02)
    assert column(run, "errors.h1_order") == pytest.approx([None, 1, 1], abs=0.02)


@pytest.mark.parametrize("theta, order", [(1, 1), (0.5, 2)])
def test_orders_in_time(acute, theta, order):
    decay = {"Dimension": 1, "Boundary/Type": "flux", "Equation/Reaction": 1, "Time/Initial value": 1,
             "Equation/Exact solution": "exp(-t)", "Time/End time": 1, "Time/Theta": theta}
    run = acute(settings=study("Time/Step", "1/20, 1/40", **decay))
    assert column(run, "errors.l2_order") == pytest.approx([None, order], abs=0.03)


def test_a_subfolder_repeats_its_single_run(acute):
    whole = acute(EXAMPLES / "example-5.2.prm", settings=study("equation/velocity", "100; 0, 0; 300"))
    row = rows_of(whole.directory)[1]
    single = acute(whole.directory / row["folder"] / "parameters.prm", output="again")
    assert row["value"] == "0; 300" and single["solution.integral"] == float(row["solution.integral"])
    assert not (single.directory / "study.csv").exists()


@pytest.mark.parametrize("ranks", RANKS)
def test_a_failed_value_loses_no_other(acute, ranks):
    settings = study("Solver/Maximum iterations", "500, 1, 400", **{"Solver/Method": "amg"})
    run = acute(EXAMPLES / "example-5.3.prm", settings=settings, ranks=ranks, code=3)
    run.says("Study/Values", '"1"')
    assert column(run, "exit_code") == [0, 3, 0]
    assert [value is None for value in column(run, "solution.min")] == [False, True, False]
    assert [state_of(run.directory / row["folder"]) for row in rows_of(run.directory)] == [
        "finished", "failed", "finished"]
    assert run.status["exit_code"] == 3 and (run.directory / "report.html").exists()


def test_the_first_code_that_is_not_zero_wins_and_the_columns_stay(acute):
    case = EXAMPLES / "example-5.3.prm"
    settings = {"Solver/Method": "amg", "Certificate/Require": "dmp"}
    mixed = acute(case, settings=study("Solver/Maximum iterations", "500, 1", **settings), code=4, output="a")
    failed = acute(case, settings=study("Solver/Maximum iterations", "1", **settings), code=3, output="b")
    assert column(mixed, "exit_code") == [4, 3]
    columns = list(rows_of(failed.directory)[0])
    by_name = re.compile(r"\.boundary(_flux)?\.").search
    assert columns == [key for key in rows_of(mixed.directory)[0] if not by_name(key)]
    assert {"errors.l2", "time.steps", "adaptation.flips", "dmp.witness.min"} <= set(columns)


@pytest.mark.parametrize("parameter, values, words", [
    ("Mesh/Subdivision", "4, 8", ["Study/Parameter", 'Did you mean "Subdivisions"']),
    ("Constants/betta", "1, 2", ["betta", "neither defined nor used"]),
    ("Mesh/Subdivisions", "4, eight", ["Study/Values", '"eight"']),
    ("Mesh/Subdivisions", "4, , 8", ["empty value"]),
    ("Equation/Diffusion", "1, -1", ['"-1"', "positive"]),
    ("Mesh/File", "absent.msh", ["absent.msh"]),
    ("Scheme/Method", "galerkin, upwnd", ["upwnd"]),
    ("Mesh/Subdivisions", "", ["no values"]),
    ("", "4, 8", ["no parameter"]),
    ("Output directory", "a, b", ["cannot be studied"]),
    ("Study/Values", "1", ["cannot be studied"]),
    ("Mesh/Subdivisions", "1," * 1000, ["limit of 999"]),
], ids=lambda value: str(value)[:20])
def test_a_bad_path_or_value_is_refused_before_the_first_run(acute, parameter, values, words):
    run = acute(settings=study(parameter, values), code=2)
    run.says(*words)
    assert run.status["state"] == "failed" and not list(run.directory.glob("run-*"))


def test_validate_checks_every_value_and_writes_nothing(acute):
    acute("--validate", settings=study("Mesh/Split", "left, rihgt"), code=2, ranks=2).says("rihgt")
    assert not acute("--validate", settings=study("Mesh/Split", "left, right")).directory.exists()


def test_paths_are_relative_to_the_case_and_text_stays_text(acute, tmp_path):
    (tmp_path / "case").mkdir()
    names = ["=1+1.msh", '<b>"x".msh']
    for name in names:
        shutil.copy(EXAMPLES / "meshes" / "leaking-tank.msh", tmp_path / "case" / name)
    (tmp_path / "case" / "meshes.prm").write_text(
        "subsection Boundary\nend\n"
        f"subsection Study\nset Parameter = Mesh/File\nset Values = {', '.join(names)}\nend\n")
    run = acute("case/meshes.prm")
    assert [row["value"] for row in rows_of(run.directory)] == ["'=1+1.msh", names[1]]
    page = (run.directory / "report.html").read_text()
    assert "&lt;b&gt;&quot;x&quot;.msh" in page and "<b>" not in page
    assert column(acute(settings=study("Boundary/Value", "-1, +2.5e0")), "value") == [-1, 2.5]


def test_a_shorter_study_removes_only_its_own_stale_runs(acute):
    directory = acute(settings=study("Mesh/Subdivisions", "2, 3, 4")).directory
    (directory / "run-003" / "notes.txt").write_text("mine")
    acute(settings=study("Mesh/Subdivisions", "5"))
    assert not (directory / "run-002").exists()
    assert [path.name for path in (directory / "run-003").iterdir()] == ["notes.txt"]


@pytest.mark.parametrize("ranks, settings, sign_of_life", [
    (1, study("Mesh/Subdivisions", "2, 500, 3"), "status.json"),
    (2, study("Time/End time", "0.01, 1e5, 0.02", **{"Time/Step": 0.01}), "solution.pvd")])
def test_a_signal_stops_the_whole_study(tmp_path, ranks, settings, sign_of_life):
    directory = tmp_path / "output"
    with subprocess.Popen(command([], settings, ranks), cwd=tmp_path, env=ENVIRONMENT) as process:
        while process.poll() is None and not (directory / "run-002" / sign_of_life).exists():
            time.sleep(0.02)
        time.sleep(0.05)
        process.send_signal(signal.SIGUSR1)
        assert process.wait(timeout=120) == 5
    assert [state_of(directory / name) for name in (".", "run-001", "run-002")] == [
        "stopped", "finished", "stopped"]
    assert rows_of(directory)[0]["exit_code"] == "0" and not (directory / "run-003").exists()
