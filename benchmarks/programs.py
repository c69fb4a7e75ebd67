"""Runs Acute and its peers, each as a whole process, and measures them. ACUTE names the program; by
default it is build/acute. ACUTE_DOLFINX_PREFIX names the folder of DOLFINx 0.11; by default it is
build/dolfinx, where scripts/install-dolfinx puts it. ACUTE_MODFLOW_PREFIX does the same for MODFLOW 6, and
ACUTE_MODFLOW_PEER names a script to run in the place of peers/with_modflow.py."""
import json
import os
import statistics
import subprocess
import tempfile
import time
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any, Callable, Sequence

HERE = Path(__file__).resolve().parent
EXAMPLES = HERE.parent / "parameter_files"
BUILD = HERE.parent / "build"
ACUTE = os.environ.get("ACUTE", str(BUILD / "acute"))
TRIANGULATION_ONLY = BUILD / "triangulation_only"
DOLFINX_PREFIX = Path(os.environ.get("ACUTE_DOLFINX_PREFIX") or BUILD / "dolfinx").resolve()
MODFLOW_PREFIX = Path(os.environ.get("ACUTE_MODFLOW_PREFIX") or BUILD / "modflow").resolve()
MODFLOW_PEER = os.environ.get("ACUTE_MODFLOW_PEER") or HERE / "peers" / "with_modflow.py"

# The same for every program: one thread per rank, and shared memory between the ranks of this one machine.
ENVIRONMENT = {
    **os.environ, "OMP_NUM_THREADS": "1", "OPENBLAS_NUM_THREADS": "1", "OMPI_ALLOW_RUN_AS_ROOT": "1",
    "OMPI_ALLOW_RUN_AS_ROOT_CONFIRM": "1", "OMPI_MCA_pml": "ob1", "OMPI_MCA_btl": "self,vader",
    "OMPI_MCA_ess_singleton_isolated": "1"
}


@dataclass
class Measured:
    seconds: float  # of wall time
    megabytes: float  # summed over the ranks
    answer: Any  # Acute's report, or what a peer printed
    repeats: list["Measured"] = field(default_factory=list)  # of which this run took the median time

    def phase(self, name: str) -> float:
        """The median seconds of one phase, of Acute or of a peer."""
        return float(statistics.median(run.answer.get("seconds", run.answer)[name] for run in self.repeats))


def execute(command: Sequence[Any], ranks: int, prefix: Path | None = None) -> Measured:
    """The programs of a conda `prefix` come first on the PATH, since its MPI needs its own mpirun."""
    environment = dict(ENVIRONMENT)
    if prefix:
        environment["PATH"] = f"{prefix / 'bin'}{os.pathsep}{environment['PATH']}"
    launcher = ["mpirun", "--oversubscribe", "-np", ranks] if ranks > 1 else []
    start = time.perf_counter()
    process = subprocess.run([str(word) for word in [*launcher, *command]], env=environment, text=True,
                             capture_output=True)
    seconds = time.perf_counter() - start
    if process.returncode != 0:
        raise SystemExit(f"{command} failed:\n{process.stdout}{process.stderr}")
    return Measured(seconds, 0, process.stdout)


def acute(case: Path, settings: dict[str, Any] | None = None, ranks: int = 1,
          output: Path | None = None) -> Measured:
    """The files are kept only if there is an `output` folder."""
    with tempfile.TemporaryDirectory() as scratch:
        folder = output or Path(scratch)
        assignments = {**(settings or {}), "Output directory": folder}
        run = execute([ACUTE, case, *(f"--set={key}={value}" for key, value in assignments.items())], ranks)
        run.answer = json.loads((folder / "report.json").read_text())
    run.megabytes = run.answer["peak_memory_mb"]
    return run


def peer(command: Sequence[Any], ranks: int = 1, prefix: Path | None = None) -> Measured:
    run = execute(command, ranks, prefix)
    run.answer = json.loads(run.answer.strip().splitlines()[-1])
    run.megabytes = run.answer.get("megabytes", 0)
    return run


def dolfinx(problem: str, subdivisions: int, ranks: int = 1, prefix: Path | None = None) -> Measured:
    """Debian's DOLFINx, or the one in a conda `prefix`."""
    python = (prefix or Path("/usr")) / "bin" / "python3"
    script = HERE / "peers" / "with_dolfinx.py"
    with tempfile.TemporaryDirectory() as folder:
        return peer([python, script, problem, subdivisions, folder], ranks, prefix)


def has_dolfinx_0_11() -> bool:
    return any(DOLFINX_PREFIX.glob("conda-meta/fenics-dolfinx-0.11.*"))


def modflow(case: str, subdivisions: int, steps: int, scheme: str) -> Measured:
    """Its time is that of mf6 alone."""
    python = MODFLOW_PREFIX / "bin" / "python3"
    if not python.exists():
        raise SystemExit(f"MODFLOW 6 is not in {MODFLOW_PREFIX}; scripts/install-modflow installs it.")
    with tempfile.TemporaryDirectory() as folder:
        run = peer([python, MODFLOW_PEER, case, subdivisions, steps, scheme, folder], prefix=MODFLOW_PREFIX)
    return replace(run, seconds=run.answer["seconds"])


def triangulation_only(dimension: int, subdivisions: int, ranks: int = 1) -> Measured:
    """Builds deal.II's triangulation and degrees of freedom, and does nothing with them."""
    return peer([TRIANGULATION_ONLY, dimension, subdivisions], ranks)


def freefem() -> Measured:
    return peer(["FreeFem++-nw", "-v", "0", HERE / "peers" / "with_freefem.edp"])


def side_by_side(program: Callable[[], Measured], copies: int) -> Measured:
    """The slowest of several runs at once."""
    with ThreadPoolExecutor(copies) as pool:
        runs = [pool.submit(program) for _ in range(copies)]
    return max((run.result() for run in runs), key=lambda run: run.seconds)


def in_turn(repeats: int, *programs: Callable[[], Measured]) -> list[Measured]:
    """The median run of each. They alternate, so that a change in the machine's load meets them all."""
    rounds = [[program() for program in programs] for _ in range(repeats)]
    ordered = [sorted(runs, key=lambda run: run.seconds) for runs in zip(*rounds)]
    return [replace(runs[(repeats - 1) // 2], repeats=runs) for runs in ordered]


class Targets:
    """Marks the figures that are past their limit, and remembers that there was one."""

    def __init__(self) -> None:
        self.missed = False

    def at_most(self, figure: float, limit: float) -> str:
        is_met = figure <= limit
        self.missed |= not is_met
        return f"{figure:.3g}" + ("" if is_met else f" (missed: over {limit:.3g})")


def table(*header: str) -> None:
    print()
    row(*header)
    print("|" + "---|" * len(header))


def row(*cells: Any) -> None:
    texts = [
        f"{cell:.2f}" if isinstance(cell, float) else f"{cell:,}" if isinstance(cell, int) else cell
        for cell in cells
    ]
    print("|", " | ".join(texts), "|", flush=True)
