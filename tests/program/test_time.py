"""Series, tables, checkpoints, signals and full disks."""
import csv
import json
import random
import re
import resource
import shutil
import signal
import subprocess
import time
import xml.etree.ElementTree as xml

import numpy as np
import pytest
from conftest import ENVIRONMENT, ROOT, WITHOUT_ESTIMATE, command, read_fields

DEFAULT_SETTINGS = WITHOUT_ESTIMATE
CASE = """
subsection Mesh
  set Subdivisions = 12
end
subsection Equation
  set Diffusion = 0.05 * (1 + t)
  set Velocity = 1; 0.5
  set Source = sin(3 * t) * x
end
subsection Boundary
  set Value = y * t
end
subsection Point =probe, "A"
  set Location = 0.3, 0.6
end
subsection Time
  set End time = 1
  set Step = 0.05
  set Theta = 0.5
  set Initial value = x * (1 - x)
  set Output interval = 0.25
  set Checkpoint interval = 3
end
"""
RESUME = {"Time/Resume": "true"}


def series(directory):
    sets = xml.parse(directory / "solution.pvd").getroot().iter("DataSet")
    return {float(entry.get("timestep")): directory / entry.get("file") for entry in sets}


def table(path):
    return np.loadtxt(path, delimiter=",", skiprows=1)


def values_by_position(path):
    points, fields, _ = read_fields(path)
    return fields["u"][np.unique(points, axis=0, return_index=True)[1]]


def assert_same_results(a, b):
    assert list(series(a)) == pytest.approx(list(series(b)), abs=1e-14)
    for first, second in zip(series(a).values(), series(b).values()):
        np.testing.assert_allclose(values_by_position(first), values_by_position(second), rtol=0, atol=1e-10)
    for name in "history.csv", "points.csv":
        np.testing.assert_allclose(table(a / name), table(b / name), rtol=0, atol=1e-10)
    reports = [json.loads((folder / "report.json").read_text()) for folder in (a, b)]
    for part in "time", "matrix":
        assert reports[0][part] == pytest.approx(reports[1][part], abs=1e-10)
    assert reports[0]["dmp"]["causes"] == reports[1]["dmp"]["causes"]
    assert reports[0]["dmp"]["verdict"] == reports[1]["dmp"]["verdict"]
    assert reports[1]["balance"]["relative_defect"] < 1e-9


def start(tmp_path, settings, ranks=1, **options):
    words = command(["case.prm"], {"Output directory": "run", **settings}, ranks)
    return subprocess.Popen(words, cwd=tmp_path, env=ENVIRONMENT, stdout=subprocess.DEVNULL,
                            stderr=subprocess.PIPE, text=True, **options)


def signal_ranks(process, how):
    """Each rank by itself, as a batch system does it."""
    if process.args[0] != "mpirun":
        return process.send_signal(how)
    subprocess.run(["pkill", f"-{how.value}", "--parent", str(process.pid)], check=True)


def wait_for_step(process, directory, step):
    history = directory / "states" / "history.csv"
    while process.poll() is None and not (history.exists() and history.read_text().count("\n") > step + 1):
        time.sleep(0.002)


def test_series_and_tables(acute):
    run = acute(prm=CASE, ranks=3)
    assert list(series(run.directory)) == [0, 0.25, 0.5, 0.75, 1]
    history = table(run.directory / "history.csv")
    assert history[:, 1] == pytest.approx(np.linspace(0, 1, 21), abs=1e-15)
    assert list(history[-1, 2:]) == [run["solution.min"], run["solution.max"], run["solution.integral"]]
    assert [history[:, 2].min(), history[:, 3].max()] == [run["time.min"], run["time.max"]]
    assert next(csv.reader((run.directory / "points.csv").open())) == ["time", "'=probe, \"A\""]
    assert table(run.directory / "points.csv")[-1, 1] == run["points"]['=probe, "A"']

    again = acute(prm=CASE, settings={"Time/Output interval": 0, "Time/Checkpoint interval": 0})
    assert list(series(again.directory)) == [0, 1]
    assert len(list(again.directory.glob("*/*.vtu"))) == 2
    assert not (again.directory / "checkpoint.acute").exists()


@pytest.mark.parametrize("ranks", [(1, 3), (3, 2)])
def test_end_time_may_grow_on_other_ranks(acute, ranks):
    whole = acute(prm=CASE, output="whole")
    acute(prm=CASE, settings={"Time/End time": 0.5, **RESUME}, ranks=ranks[0])
    resumed = acute(prm=CASE, settings=RESUME, ranks=ranks[1])
    assert "Resuming" in resumed.stdout
    assert_same_results(whole.directory, resumed.directory)
    assert_same_results(whole.directory, acute(prm=CASE, settings=RESUME).directory)


def test_killed_at_random_moments(acute, tmp_path):
    long = {"Time/Step": 0.002, "Time/Checkpoint interval": 7, "Time/Output interval": 0.05}
    whole = acute(prm=CASE, settings=long, output="whole")
    for step, ranks in zip(sorted(random.Random(6).sample(range(1, 200), 4)), (1, 3, 2, 1)):
        process = start(tmp_path, {**long, **RESUME}, ranks)
        wait_for_step(process, tmp_path / "run", step)
        signal_ranks(process, signal.SIGKILL)
        assert process.wait() in (-signal.SIGKILL, 128 + signal.SIGKILL)
        assert all(read_fields(path) for path in series(tmp_path / "run").values())
        assert json.loads((tmp_path / "run" / "status.json").read_text())["state"] == "running"
    assert_same_results(whole.directory,
                        acute(prm=CASE, settings={**long, **RESUME}, ranks=3, output="run").directory)


@pytest.mark.parametrize("ranks, how", [(1, signal.SIGTERM), (2, signal.SIGUSR1), (3, signal.SIGTERM)])
def test_a_signal_leaves_a_checkpoint(acute, tmp_path, ranks, how):
    long = {"Time/Step": 0.001, "Time/Checkpoint interval": 0}
    whole = acute(prm=CASE, settings=long, output="whole")
    process = start(tmp_path, long, ranks)
    wait_for_step(process, tmp_path / "run", 5)
    if how == signal.SIGUSR1:
        process.send_signal(how)
    else:
        signal_ranks(process, how)
    assert process.wait() == 5 and "Resume" in process.stderr.read()
    assert json.loads((tmp_path / "run" / "status.json").read_text())["state"] == "stopped"
    resumed = acute(prm=CASE, settings={**long, **RESUME}, output="run")
    assert "Resuming" in resumed.stdout
    assert_same_results(whole.directory, resumed.directory)


def test_a_signal_during_the_estimate_costs_no_result(tmp_path):
    (tmp_path / "case.prm").write_text(CASE)
    settings = {"Mesh/Subdivisions": 48, "Time/Step": 0.001, "Time/Checkpoint interval": 0,
                "Output directory": "run", "Certificate/Error estimate": "always"}
    process = subprocess.Popen(command(["case.prm"], settings), cwd=tmp_path, env=ENVIRONMENT, text=True,
                               stdout=subprocess.PIPE)
    next(line for line in process.stdout if line.startswith("Estimating"))
    process.terminate()
    assert "The run itself is whole" in process.stdout.read() and process.wait() == 0
    assert json.loads((tmp_path / "run" / "report.json").read_text())["estimate"] is None


def test_progress_shows_the_time_left_and_not_the_inner_solvers(tmp_path):
    (tmp_path / "case.prm").write_text(CASE)
    words = command(["case.prm"], {"Time/Step": 1e-7, "Time/Checkpoint interval": 0})
    with subprocess.Popen(words, cwd=tmp_path, env=ENVIRONMENT, stdout=subprocess.PIPE, text=True) as process:
        first = next(line for line in process.stdout if line.startswith("  "))
        process.kill()
    assert re.fullmatch(r"  Step [\d,]+ of 10,000,000, t = .* left\n", first)


def test_a_full_disk_leaves_the_checkpoint_usable(acute, tmp_path):
    whole = acute(prm=CASE, output="whole")
    half = acute(prm=CASE, settings={"Time/End time": 0.5}, output="run")
    checkpoint = (half.directory / "checkpoint.acute").read_bytes()
    limits = (len(checkpoint) - 100,) * 2
    process = start(tmp_path, RESUME, preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, limits))
    assert process.wait() == 1 and "cannot be written" in process.stderr.read()
    assert half.status["state"] == "failed"
    assert (half.directory / "checkpoint.acute").read_bytes() == checkpoint
    assert_same_results(whole.directory, acute(prm=CASE, settings=RESUME, ranks=2, output="run").directory)


def test_a_failed_run_leaves_the_earlier_series(acute):
    good = acute(prm=CASE, settings={"Time/Checkpoint interval": 0})
    files = {path: path.read_bytes() for path in good.directory.rglob("*") if path.is_file()}
    acute(prm=CASE, settings={"Equation/Source": "sqrt(0.6 - t)", "Time/Checkpoint interval": 0},
          code=2).says("t = 0.65")
    changed = {path.name for path, content in files.items() if path.read_bytes() != content}
    assert changed == {"status.json", ".acute-files"}


def test_unusable_checkpoints_are_refused(acute):
    path = acute(prm=CASE, settings={"Time/End time": 0.5}).directory / "checkpoint.acute"
    good = path.read_bytes()
    acute(prm=CASE, settings={**RESUME, "Mesh/Split": "left"}, code=2, ranks=2).says("another mesh")
    acute(prm=CASE, settings={**RESUME, "Mesh/Upper corner": 2}, code=2).says("another mesh")
    acute(prm=CASE, settings={**RESUME, "Time/End time": 0.2}, code=2).says("already at t = 0.5")
    flipped = good[:-99] + bytes([good[-99] ^ 1]) + good[-98:]
    for content, cause in [(b"", "damaged"), (good[:-9], "damaged"), (flipped, "checksum"),
                           (good.replace(b"format 4", b"format 9"), "format")]:
        path.write_bytes(content)
        acute(prm=CASE, settings=RESUME, code=2).says("checkpoint.acute", cause)
        assert path.read_bytes() == content


@pytest.fixture(params=[1, 2, 3])
def stored_format(request, tmp_path):
    (tmp_path / "out").mkdir()
    stored = ROOT / "tests" / "data" / f"checkpoint-format-{request.param}.acute"
    shutil.copy(stored, tmp_path / "out" / "checkpoint.acute")
    return request.param


def test_a_stored_checkpoint_opens(acute, stored_format):
    resumed, whole = acute(prm=CASE, settings=RESUME, ranks=2), acute(prm=CASE, output="whole")
    assert "checkpoint of step 10" in resumed.stdout and "differ" not in resumed.stdout
    assert resumed["solution"] == pytest.approx(whole["solution"], abs=1e-10)
    assert resumed["dmp.verdict"] == whole["dmp.verdict"]
    assert resumed["budget.start"] == (0.5 if stored_format < 3 else 0)
    assert resumed["budget.relative_defect"] < 1e-12


def test_a_stored_checkpoint_lends_no_guarantee_to_another_scheme(acute, stored_format):
    resumed = acute(prm=CASE, settings={**RESUME, "Scheme/Method": "limited"})
    assert "differ" in resumed.stdout
    assert resumed["dmp.verdict"] == {1: "undecided", 2: "refuted", 3: "refuted"}[stored_format]
