"""Inputs and earlier results outlive a run, and a hangup or a lack of memory is called that."""
import json
import resource
import shutil
import signal
import subprocess
import time

import pytest

from conftest import ENVIRONMENT, RANKS, ROOT, command

LOST = ROOT / "tests" / "faults" / "lost"
CASE, STUDY = LOST / "input-overwritten.prm", LOST / "study-rerun.prm"
FLIP = {"Adaptation/Method": "flip"}
FAILING = {"Solver/Method": "amg", "Solver/Maximum iterations": 1}
SERIES = {"Time/End time": 1, "Time/Step": 0.25, "Time/Output interval": 0.25}


def contents(directory, but=("status.json", ".acute-files", ".acute-staging", "unfinished-study")):
    return {path.relative_to(directory): path.read_bytes() for path in directory.rglob("*")
            if path.is_file() and path.relative_to(directory).parts[0] not in but}


@pytest.mark.parametrize("ranks", RANKS)
@pytest.mark.parametrize("settings, name, files", [
    (FLIP, "mesh.msh", "mesh.msh"),
    ({**FLIP, "Study/Parameter": "Mesh/Subdivisions", "Study/Values": "4, 8"},
     "run-002/mesh.msh", "run-002/mesh.msh"),
    (SERIES, "states/state-000002.pvtu", "states/state-000002.*")], ids=["mesh", "study", "series"])
def test_a_result_that_has_served_as_an_input_stays(acute, ranks, settings, name, files):
    directory = acute(CASE, settings=settings, ranks=ranks).directory
    inputs = {path: path.read_bytes() for path in directory.glob(files)}
    acute(CASE, settings={"Mesh/File": directory / name}, ranks=ranks)
    acute(CASE)
    assert inputs and {path: path.read_bytes() for path in inputs} == inputs


@pytest.mark.parametrize("ranks", RANKS)
def test_a_run_that_would_replace_its_input_is_refused(acute, tmp_path, ranks):
    directory = acute(CASE, settings=FLIP, ranks=2).directory
    earlier = contents(directory)
    (tmp_path / "link.vtu").symlink_to(directory / "solution.0.vtu")
    index = (directory / "solution.pvtu").read_text()
    (tmp_path / "index.pvtu").write_text(index.replace('Source="', 'Source="out/'))
    for mesh in "out/mesh.msh", "out/solution.pvtu", "link.vtu", "index.pvtu":
        more = FLIP if mesh.endswith(".msh") else {}
        acute(CASE, settings={"Mesh/File": mesh, **more}, ranks=ranks, code=2).says("would be replaced")
        assert contents(directory) == earlier
    acute(CASE, settings={"Mesh/File": "out/solution.pvtu", "Output/Fields": "none"}, ranks=ranks)
    assert (directory / "solution.pvtu").read_text() == index and (directory / "solution.1.vtu").exists()


def test_a_table_with_one_of_acutes_names_is_not_set_aside(acute, tmp_path):
    (tmp_path / "points.csv").write_text("1\n" * 8)
    settings = {"Mesh/File": LOST.parent / "tables" / "square.msh", "Equation/Source": "file:points.csv",
                "Point p/Location": 0.5}
    acute(settings=settings, output=".", code=2).says("points.csv", "would be replaced")
    assert (tmp_path / "points.csv").read_text() == "1\n" * 8


def test_a_resumed_run_does_not_drop_the_state_that_it_reads(acute):
    half = {**SERIES, "Time/End time": 0.5, "Time/Checkpoint interval": 1}
    directory = acute(CASE, settings=half).directory
    checkpoint = (directory / "checkpoint.acute").read_bytes()
    acute(CASE, settings={**SERIES, "Time/Resume": "true"})
    (directory / "checkpoint.acute").write_bytes(checkpoint)
    last = directory / "states" / "state-000004.pvtu"
    acute(CASE, settings={**SERIES, "Time/Resume": "true", "Mesh/File": last}, code=2)
    assert last.exists()


def test_parameters_prm_is_kept_when_it_is_the_case(acute):
    case = acute(CASE).directory / "parameters.prm"
    assert not any("parameters" in warning for warning in acute(case)["warnings"])
    edited = "# my notes\n" + case.read_text()
    case.write_text(edited)
    run = acute(case, settings={"Mesh/Subdivisions": 4})
    assert case.read_text() == edited
    assert any("parameters-used.prm" in warning for warning in run["warnings"])
    assert acute(case.with_name("parameters-used.prm"), output="again")["mesh.cells"] == 32


def test_one_run_of_a_study_does_not_replace_the_input_of_another(acute):
    directory = acute(STUDY, settings={**FLIP, "Study/Values": "4"}).directory
    shutil.copy(directory / "run-001" / "mesh.msh", directory.parent / "copy.msh")
    earlier = contents(directory)
    meshes = {"Study/Parameter": "Mesh/File", "Study/Values": "copy.msh, out/run-001/mesh.msh"}
    acute(STUDY, settings={**FLIP, **meshes}, code=2).says("run-001/mesh.msh", "would be replaced")
    assert contents(directory) == earlier
    acute(STUDY, settings=meshes)
    assert (directory / "run-001/mesh.msh").read_bytes() == (directory.parent / "copy.msh").read_bytes()


@pytest.mark.parametrize("ranks", RANKS)
def test_a_study_that_fails_leaves_the_earlier_one_whole(acute, ranks):
    directory = acute(STUDY, ranks=ranks).directory
    earlier = contents(directory)
    for values in "40, 80", "2, 80":
        run = acute(STUDY, settings={"Study/Values": values, **FAILING}, ranks=ranks, code=3)
        run.says("unfinished-study")
        assert contents(directory) == earlier and run.status["state"] == "failed"
    assert (directory / "unfinished-study" / "run-001" / "report.json").exists()
    acute(CASE, settings={"Equation/Diffusion": -1}, code=2)
    assert contents(directory) == earlier

    acute(STUDY, settings={"Study/Values": "2, 3"}, ranks=ranks)
    assert sorted(path.name for path in directory.iterdir() if path.is_dir()) == ["run-001", "run-002"]
    assert json.loads((directory / "run-002/report.json").read_text())["mesh"]["cells"] == 18
    assert "unfinished" not in (directory / "run-002" / "parameters.prm").read_text()


def test_a_study_resumes_its_runs(acute):
    settings = {**SERIES, "Study/Values": "2, 3", "Time/Checkpoint interval": 1, "Time/Resume": "true"}
    acute(STUDY, settings={**settings, "Time/End time": 0.5})
    folder = acute(STUDY, settings=settings, ranks=2).directory / "run-002"
    assert "checkpoint of step 2" in (folder / "log.txt").read_text()
    assert len(list(folder.glob("states/*.pvtu"))) == 5 and not list(folder.glob("*.kept"))


def start(tmp_path, case, settings, **options):
    return subprocess.Popen(command([case], {"Output directory": "out", **settings}), cwd=tmp_path,
                            env={**ENVIRONMENT, "TMPDIR": str(tmp_path)}, stdout=subprocess.DEVNULL,
                            **options)


def wait_until(process, condition):
    while not (result := condition()):
        assert process.poll() is None
        time.sleep(0.02)
    return result


def state_of(directory):
    return json.loads((directory / "status.json").read_text())["state"]


def test_a_study_that_is_stopped_leaves_the_earlier_one_whole(acute, tmp_path):
    directory = acute(STUDY).directory
    earlier = contents(directory)
    with start(tmp_path, STUDY, {"Study/Values": "2, 600"}) as process:
        wait_until(process, (directory / "unfinished-study" / "run-002" / "status.json").exists)
        process.send_signal(signal.SIGHUP)
        assert process.wait(timeout=120) == 5
    assert contents(directory) == earlier and state_of(directory) == "stopped"


def test_a_hangup_ends_the_remesher_too(tmp_path):
    with start(tmp_path, LOST / "hangup-leaves-remesher.prm", {}) as process:
        search = ["pgrep", "--parent", str(process.pid), "--older", "1", "ffbamg"]
        remesher = wait_until(process, lambda: subprocess.run(search, capture_output=True).stdout.strip())
        process.send_signal(signal.SIGHUP)
        assert process.wait(timeout=120) == 5
    assert subprocess.run(["ps", "-p", remesher], capture_output=True).returncode != 0
    assert state_of(tmp_path / "out") == "stopped" and not list(tmp_path.glob("acute-*"))


@pytest.mark.parametrize("disposition, code", [(signal.SIG_DFL, 5), (signal.SIG_IGN, 0)])
def test_a_hangup_leaves_a_checkpoint_unless_it_is_ignored(tmp_path, disposition, code):
    settings = {"Time/End time": 1, "Time/Step": 2e-5}
    with start(tmp_path, CASE, settings,
               preexec_fn=lambda: signal.signal(signal.SIGHUP, disposition)) as process:
        history = tmp_path / "out" / "states" / "history.csv"
        wait_until(process, lambda: history.exists() and history.stat().st_size > 1000)
        process.send_signal(signal.SIGHUP)
        assert process.wait(timeout=120) == code
    assert (tmp_path / "out" / "checkpoint.acute").exists() == (code == 5)


@pytest.mark.parametrize("settings", [{}, {"Solver/Method": "amg", "Mesh/Subdivisions": 500}])
def test_a_lack_of_memory_is_called_that(tmp_path, settings):
    def ends(megabytes, more):
        limit = (megabytes << 20,) * 2
        with start(tmp_path, LOST / "memory-called-singular.prm", more, stderr=subprocess.PIPE, text=True,
                   preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_AS, limit)) as process:
            message = process.communicate(timeout=300)[1]
        return process.returncode, message

    # What the libraries need to start depends on the machine.
    least = next(size for size in range(200, 4000, 30) if ends(size, {"Mesh/Subdivisions": 2})[0] == 0)
    failures = []
    for size in range(least, least + 2000, 30):
        code, message = ends(size, settings)
        if code == 0:
            break
        assert code == 1 and message.startswith("acute: error: The memory ran out"), message
        assert state_of(tmp_path / "out") == "failed"
        failures.append(message)
    assert code == 0 and failures
    assert settings or any("factorisation" in message for message in failures)
