#!/usr/bin/python3
"""Acute beside DOLFINx and FreeFEM, on the same problems, tolerance and ranks. It checks that the answers
agree, and prints medians and ratios as Markdown. "scripts/install-packages benchmark" installs the peers,
and scripts/install-dolfinx adds DOLFINx 0.11."""
import argparse
from functools import partial
from typing import Any, Callable

from programs import (DOLFINX_PREFIX, EXAMPLES, HERE, TRIANGULATION_ONLY, Measured, acute, dolfinx,
                      has_dolfinx_0_11, in_turn, row, side_by_side, table, triangulation_only)
from programs import freefem as run_freefem

CASES = {"2d": (HERE / "speed-2d.prm", 700), "3d": (HERE / "speed-3d.prm", 56)}
MULTIGRID_PROBLEMS = ["aligned", "hole", "rotating-tensor", "high-contrast", "recirculation", "tetrahedra"]


def check_agreement(ours: Measured, theirs: float) -> None:
    mean = ours.answer["solution"]["nodal_mean"]
    if abs(mean - theirs) > 1e-7:
        raise SystemExit(f"The nodal means differ: {mean} and {theirs}")


def peer_programs(name: str, count: int) -> dict[str, Callable[[], Measured]]:
    """Those of the table `peers` that are installed, for one case on `count` ranks."""
    case, n = CASES[name]
    programs: dict[str, Callable[[], Measured]] = {
        "Acute": partial(acute, case, {"Mesh/Subdivisions": n}, count),
        "0.5.2": partial(dolfinx, name, n, count)
    }
    if has_dolfinx_0_11():
        programs["0.11"] = partial(dolfinx, name, n, count, DOLFINX_PREFIX)
    if TRIANGULATION_ONLY.exists():
        programs["triangulation"] = partial(triangulation_only, int(name[0]), n, count)
    return programs


def beside_dolfinx(run: Measured, old: Measured, new: Measured | None) -> list[Any]:
    """The columns that compare a run with DOLFINx 0.5.2 and, where it is installed, 0.11."""
    beside_new: list[Any] = [new.seconds, run.seconds / new.seconds] if new else ["", ""]
    return [run.seconds, old.seconds, run.seconds / old.seconds, *beside_new,
            round(run.megabytes), round(old.megabytes), run.megabytes / old.megabytes]


def peers(repeats: int) -> None:
    """The rows "triangulation only" show the part of Acute's cost that deal.II's mesh alone takes."""
    table("case", "ranks", "program", "seconds", "DOLFINx 0.5.2, s", "ratio", "DOLFINx 0.11, s", "ratio",
          "MB", "DOLFINx 0.5.2, MB", "ratio", "speed-up", "share of rungs 1 to 3")
    for name in CASES:
        dolfinx(name, 4)  # compiles the forms
        if has_dolfinx_0_11():
            dolfinx(name, 4, prefix=DOLFINX_PREFIX)
        programs = {(title, count): program for count in (1, 2)
                    for title, program in peer_programs(name, count).items()}
        runs = dict(zip(programs, in_turn(repeats, *programs.values())))
        for count in 1, 2:
            ours, old, new = runs["Acute", count], runs["0.5.2", count], runs.get(("0.11", count))
            for theirs in filter(None, (old, new)):
                check_agreement(ours, theirs.answer["nodal_mean"])
            row(name.upper(), count, "Acute", *beside_dolfinx(ours, old, new),
                runs["Acute", 1].seconds / ours.seconds, ours.phase("certificate") / ours.seconds)
            if bare := runs.get(("triangulation", count)):
                cells = ours.answer["mesh"]["cells"], bare.answer["cells"]
                if cells[0] != cells[1]:
                    raise SystemExit(f"Acute has {cells[0]} cells, and triangulation_only {cells[1]}")
                row(name.upper(), count, "triangulation only", *beside_dolfinx(bare, old, new),
                    runs["triangulation", 1].seconds / bare.seconds, "")
    if not has_dolfinx_0_11():
        print(f"\nDOLFINx 0.11 is not in {DOLFINX_PREFIX}; scripts/install-dolfinx installs it.")
    if not TRIANGULATION_ONLY.exists():
        print(f"\nThe rows for the triangulation alone are left out: {TRIANGULATION_ONLY} is not built.")


def freefem(repeats: int) -> None:
    table("case", "ranks", "Acute, s", "FreeFEM, s", "ratio", "Acute, MB", "share of rungs 1 to 3")
    ours, theirs = in_turn(repeats, partial(acute, CASES["2d"][0]), run_freefem)
    check_agreement(ours, theirs.answer["nodal_mean"])
    row("2D", 1, ours.seconds, theirs.seconds, ours.seconds / theirs.seconds, round(ours.megabytes),
        ours.phase("certificate") / ours.seconds)


def iterations(repeats: int) -> None:
    """Problems that are hard for multigrid in different ways. Sixteen ranks may share fewer cores, so only
    their iterations are of interest."""
    table("problem", "cells", "iterations", "solve, s", "iterations on 16 ranks")
    for name in MULTIGRID_PROBLEMS:
        case = HERE / "multigrid" / f"{name}.prm"
        one, many = in_turn(repeats, partial(acute, case))[0], acute(case, ranks=16)
        check_agreement(many, one.answer["solution"]["nodal_mean"])
        row(name.replace("-", " "), one.answer["mesh"]["cells"], one.answer["solver"]["linear_iterations"],
            one.phase("solve"), many.answer["solver"]["linear_iterations"])


def second_rank(repeats: int) -> None:
    """Two one-rank runs of half the box, side by side, show what the machine's second core is worth just now:
    they need no launcher, and never wait for each other."""
    table("case", "one rank, s", "two ranks, s", "speed-up", "two halves side by side, s", "their speed-up")
    for name, (case, n) in CASES.items():
        whole_axes = int(name[0]) - 1
        half = {
            "Mesh/Subdivisions": f"{n}," * whole_axes + str(n // 2),
            "Mesh/Upper corner": "16," * whole_axes + "8"
        }
        one, two, halves = in_turn(repeats, partial(acute, case), partial(acute, case, ranks=2),
                                   partial(side_by_side, partial(acute, case, half), 2))
        row(name.upper(), one.seconds, two.seconds, one.seconds / two.seconds, halves.seconds,
            one.seconds / halves.seconds)


def parts(repeats: int) -> None:
    table("part", "seconds", "peer", "its seconds", "ratio")
    dolfinx("assembly", 4)
    ours, theirs = in_turn(repeats, partial(acute, HERE / "variable-coefficients.prm"),
                           partial(dolfinx, "assembly", 700))
    seconds = ours.phase("assembly"), theirs.phase("assembly")
    row("assembly of Example 5.4's coefficients on 980,000 cells", seconds[0], "DOLFINx's compiled form",
        seconds[1], seconds[0] / seconds[1])
    for name, (case, n) in CASES.items():
        ours, theirs = in_turn(repeats, partial(acute, case), partial(dolfinx, name, n))
        seconds = ours.phase("solve"), theirs.phase("solve")
        row(f"the solve, {name.upper()}", seconds[0], "PETSc with BoomerAMG", seconds[1],
            seconds[0] / seconds[1])
    for name, beta in ("2d", 2000), ("3d", 10):
        settings = {"Constants/beta": beta, "Certificate/Inverse test": "auto"}
        run = in_turn(repeats, partial(acute, CASES[name][0], settings))[0]
        seconds = run.phase("certificate"), run.phase("solve")
        row(f"certificate with the witness search, {name.upper()} ({run.answer['dmp']['verdict']})",
            seconds[0], "the solve", seconds[1], seconds[0] / seconds[1])
    row("a whole run of Example 5.2, 3,200 cells",
        in_turn(repeats, partial(acute, EXAMPLES / "example-5.2.prm"))[0].seconds, "", "", "")


def steps(repeats: int) -> None:
    table("backward Euler steps on 250,632 cells", "Acute, s", "DOLFINx, s", "ratio", "Acute, MB")

    def ours(count: int) -> Measured:
        return acute(CASES["2d"][0],
                     {"Mesh/Subdivisions": 354, "Time/Step": 1e-4, "Time/End time": count * 1e-4})

    dolfinx("steps", 4)
    run, theirs = in_turn(repeats, partial(ours, 200), partial(dolfinx, "steps", 354))
    check_agreement(run, theirs.answer["nodal_mean"])
    row(200, run.seconds, theirs.seconds, run.seconds / theirs.seconds, round(run.megabytes))
    longer = ours(800)
    row(800, longer.seconds, "", "", round(longer.megabytes))


def scale(repeats: int) -> None:
    table("case", "cells", "iterations", "seconds", "microseconds per cell", "over the size before", "MB",
          "bytes per cell")
    for name, sizes in [("2d", [71, 224, 708, 2237]), ("3d", [12, 26, 44, 95])]:
        settings = [{"Mesh/Subdivisions": n, "Solver/Method": "amg"} for n in sizes]
        before = None
        for run in in_turn(repeats, *(partial(acute, CASES[name][0], size) for size in settings)):
            cells = run.answer["mesh"]["cells"]
            per_cell = 1e6 * run.seconds / cells
            row(name.upper(), cells, run.answer["solver"]["linear_iterations"], run.seconds, per_cell,
                per_cell / before if before else "", round(run.megabytes),
                round(2**20 * run.megabytes / cells))
            before = per_cell


def ranks(_: int) -> None:
    table("case", "ranks", "largest rank, MB", "the same for a tiny mesh, MB", "ghost cells, %", "iterations",
          "nodal mean")
    for name, (case, _n) in CASES.items():
        mean = None
        for count in 1, 2, 4, 8, 16:
            run, tiny = acute(case, ranks=count), acute(case, {"Mesh/Subdivisions": 4}, count)
            mean = mean or run.answer["solution"]["nodal_mean"]
            check_agreement(run, mean)
            row(name.upper(), count, round(run.answer["largest_rank_memory_mb"]),
                round(tiny.answer["largest_rank_memory_mb"]), 100 * run.answer["mesh"]["ghost_share"],
                run.answer["solver"]["linear_iterations"], f"{run.answer['solution']['nodal_mean']:.9f}")


def trust(_: int) -> None:
    """Both refine the hole's misaligned mesh until the integral is within 2% of the converged one."""
    hole = EXAMPLES / "hole.prm"
    aligned: dict[str, Any] = {"Mesh/Split": "right", "Output/Fields": "none", "Output/Pictures": "false"}
    a, b, c = (acute(hole, {**aligned, "Mesh/Subdivisions": n}).answer["solution"]["integral"]
               for n in (288, 576, 1152))
    converged = c - (c - b)**2 / (c - 2 * b + a)  # Aitken's extrapolation
    table("program", "cells", f"error of the integral {converged:.4f}, %", "minimum", "seconds")
    dolfinx("hole", 9)
    for title in "Acute with flip", "DOLFINx":
        for n in 36, 72, 108, 144, 216, 288, 432, 576, 864, 1152, 1728, 2304:
            flipped = {"Mesh/Subdivisions": n, "Adaptation/Method": "flip"}
            run = dolfinx("hole", n) if title == "DOLFINx" else acute(hole, flipped)
            answer = run.answer.get("solution", run.answer)
            error = 100 * abs(answer["integral"] / converged - 1)
            if error <= 2:
                break
        row(title, 2 * n * n * 80 // 81, error, f"{answer['min']:.1e}", run.seconds)


if __name__ == "__main__":
    benchmarks = {
        benchmark.__name__: benchmark
        for benchmark in (peers, freefem, second_rank, parts, steps, scale, ranks, iterations, trust)
    }
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", nargs="+", choices=benchmarks, default=list(benchmarks))
    parser.add_argument("--repeats", type=int, default=3)
    arguments = parser.parse_args()
    for chosen in arguments.only:
        benchmarks[chosen](arguments.repeats)
