"""examples/slurm.sh with the real program. A signal and mock commands stand in for Slurm."""
import os
import shutil
import signal
import subprocess
import time

import pytest
from conftest import ACUTE, ENVIRONMENT, ROOT

ENDLESS = {"Mesh/Subdivisions": 8, "Boundary/Value": 0, "Time/Step": 0.01, "Time/End time": 1e5}
# A shell script around the real launcher, as Intel MPI's is: SIGUSR1 would kill it and not reach the ranks.
# Without -np it starts two ranks, as if it had found them in the allocation.
MPIRUN = f"""#!/bin/sh
echo "$1" >mpirun-option
sleep "${{LAUNCH_DELAY:-0}}"
[ "$1" = -np ] || set -- -np 2 "$@"
{shutil.which("mpirun")} "$@"
exit $?
"""


class Job:
    def __init__(self, folder):
        self.folder = folder
        (folder / "bin").mkdir()
        (folder / "bin/acute").symlink_to(ACUTE.resolve())
        for name, text in ("mpirun", MPIRUN), ("scontrol", '#!/bin/sh\necho "$@" >>scontrol-calls\n'):
            (folder / "bin" / name).write_text(text)
            (folder / "bin" / name).chmod(0o755)

    def run(self, settings, signal_at=None, **variables):
        """Signals the script once the file `signal_at` is new, and returns the exit code."""
        environment = {key: value for key, value in ENVIRONMENT.items() if not key.startswith("SLURM_")}
        environment.update(variables, SLURM_JOB_ID="7", PATH=f"{self.folder}/bin:{os.environ['PATH']}")
        words = [word for key, value in {"Output directory": "my results", **settings}.items()
                 for word in ("--set", f"{key}={value}")]
        start, before = time.time(), signal_at and self.written(signal_at)
        with subprocess.Popen([ROOT / "examples/slurm.sh", *words], cwd=self.folder, env=environment,
                              text=True, stdout=subprocess.PIPE, stderr=subprocess.PIPE,
                              start_new_session=True) as script:
            try:
                while signal_at and script.poll() is None and self.written(signal_at) == before:
                    assert time.time() < start + 120
                    time.sleep(0.01)
                if signal_at:
                    script.send_signal(signal.SIGUSR1)
                self.stdout, self.stderr = script.communicate(timeout=120)
            finally:
                if script.poll() is None:
                    os.killpg(script.pid, signal.SIGTERM)
        return script.returncode

    def written(self, name):
        return (self.folder / name).exists() and (self.folder / name).stat().st_mtime_ns

    @property
    def requeues(self):
        calls = self.folder / "scontrol-calls"
        return calls.read_text().splitlines() if calls.exists() else []


@pytest.fixture
def job(tmp_path):
    return Job(tmp_path)


def stop_in_time_loop(job, **variables):
    """The first periodic checkpoint shows that the loop has begun."""
    return job.run({**ENDLESS, "Time/Checkpoint interval": 20}, "my results/checkpoint.acute", **variables)


@pytest.mark.parametrize("tasks", ["1", "2", "3", None])
def test_a_run_in_time_is_requeued_and_resumes(job, tasks):
    variables = {"SLURM_NTASKS": tasks} if tasks else {}
    assert stop_in_time_loop(job, **variables) == 5
    assert f"on {tasks or 2} rank" in job.stdout and "with a checkpoint" in job.stderr
    assert ((job.folder / "mpirun-option").read_text() == "-np\n") == bool(tasks)
    assert stop_in_time_loop(job, SLURM_RESTART_COUNT="1", **variables) == 5
    assert "Resuming from the checkpoint" in job.stdout
    assert job.requeues == ["requeue 7"] * 2


def test_requeues_are_limited(job):
    assert stop_in_time_loop(job, SLURM_RESTART_COUNT="50") == 5
    assert job.requeues == [] and "after 50 restarts" in job.stderr


@pytest.mark.parametrize("in_time", [False, True])
def test_a_run_without_progress_is_not_requeued(job, in_time):
    if in_time:
        stop_in_time_loop(job)  # leaves a checkpoint, which is no progress of the next run
        (job.folder / "scontrol-calls").unlink()
    settings = {**(ENDLESS if in_time else {"Boundary/Value": 0}), "Mesh/Subdivisions": 1200}
    assert job.run(settings, "my results/status.json") == 5
    assert job.requeues == [] and "no new checkpoint" in job.stderr


def test_a_signal_before_the_ranks_have_started_still_ends_the_run(job):
    assert job.run(ENDLESS, "mpirun-option", LAUNCH_DELAY="0.8") == 5
    assert bool(job.requeues) == (job.folder / "my results/checkpoint.acute").exists()


@pytest.mark.parametrize("value, code", [(0, 0), ("nonsense", 2)])
def test_a_run_that_ends_by_itself_gives_its_exit_code(job, value, code):
    assert job.run({"Boundary/Value": value}) == code
    assert job.requeues == [] and ("nonsense" in job.stderr) == (code == 2)
