#!/usr/bin/python3
"""The error and the cost of every scheme. The peer of each run is Galerkin's or SUPG's on the same mesh, on
one rank, and but for the hard cases without the extra solves of the certificate. Exits with 1 if a target is
missed."""
import argparse
import math
import sys
import tempfile
from functools import partial
from itertools import product
from pathlib import Path
from typing import Any

import scheme_measures as measures
from programs import EXAMPLES, HERE, Measured, Targets, acute, in_turn, row, table

SCHEMES = ["galerkin", "supg", "upwind", "bounded", "limited"]
# The case, its peer, its subdivisions, and the most that a scheme may cost on the largest mesh.
COSTS: list[tuple[Path, str, list[int], dict[str, float]]] = [
    (EXAMPLES / "hole.prm", "galerkin", [90, 180, 360], {"upwind": 1.2, "bounded": 4}),
    (EXAMPLES / "hughes.prm", "supg", [89, 177, 354], {"upwind": 1.2, "limited": 25}),
]
# Two hard cases of 100,000 cells, with their peers.
HARD_CASES = {HERE / "turning-fibres.prm": "galerkin", HERE / "eddy.prm": "supg"}
TARGETS = Targets()


def solve(case: str | Path, scheme: str, settings: dict[str, Any], output: Path | None = None) -> Measured:
    return acute(case if isinstance(case, Path) else EXAMPLES / f"{case}.prm",
                 {"Scheme/Method": scheme, "Certificate/Inverse test": "never", **settings}, output=output)


def cost_rows(case: Path, schemes: list[str], runs: list[Measured], limits: dict[str, float]) -> None:
    for scheme, run in zip(schemes, runs):
        row(case.stem, run.answer["mesh"]["cells"], scheme, run.answer["solver"]["nonlinear_iterations"],
            run.answer["solver"]["linear_iterations"], run.seconds,
            TARGETS.at_most(run.seconds / runs[0].seconds, limits.get(scheme, math.inf)),
            TARGETS.at_most(run.megabytes / runs[0].megabytes, 2 if scheme in limits else math.inf))


def costs(repeats: int) -> None:
    table("case", "cells", "scheme", "Newton steps", "linear iterations", "seconds", "time over the peer",
          "memory over the peer")
    for case, peer, sizes, limits in COSTS:
        schemes = [peer, "upwind", "bounded", "limited"]
        for size in sizes:
            mesh = {"Mesh/Subdivisions": size}
            runs = in_turn(repeats, *(partial(solve, case, scheme, mesh) for scheme in schemes))
            cost_rows(case, schemes, runs, limits if size == sizes[-1] else {})
    for case, peer in HARD_CASES.items():
        schemes = [peer, "bounded", "limited"]
        runs = in_turn(repeats, *(partial(acute, case, {"Scheme/Method": scheme}) for scheme in schemes))
        cost_rows(case, schemes, runs, {"bounded": 3, "limited": 8})


def violation(run: Measured) -> str:
    return f"{max(run.answer['solution']['undershoot'], run.answer['solution']['overshoot']):.0e}"


def example_5_4(output: Path) -> None:
    """Every scheme on the one mesh that remesh makes for upwind, against Galerkin's on a far finer one."""
    solve("example-5.4-adap", "galerkin", {"Adaptation/Cells": 150000, "Adaptation/Cycles": 3}, output)
    reference = measures.Solution(output)
    solve("example-5.4", "upwind", {"Adaptation/Cells": 9000}, output)
    mesh = (output / "mesh.msh").rename(output / "for-upwind.msh")
    same_mesh = {"Mesh/File": mesh, "Mesh/Subdivisions": 16, "Mesh/Hole lower corner": "",
                 "Mesh/Hole upper corner": "", "Adaptation/Method": "none"}
    table("Example 5.4", "cells", "relative L2 error", "violation", "verdict")
    for scheme in SCHEMES:
        run = solve("example-5.4", scheme, {**same_mesh, "Certificate/Inverse test": "auto"}, output)
        row(scheme, run.answer["mesh"]["cells"], f"{measures.relative_distance(output, reference):.3f}",
            violation(run), "{verdict} ({reason})".format(**run.answer["dmp"]))


def layers(output: Path) -> None:
    table("scheme", "Hughes, 2,048 cells", "8,192", "32,768", "violation", "Hemker's width", "violation")
    for scheme in SCHEMES:
        distances = []
        for size in 32, 64, 128:
            hughes = solve("hughes", scheme, {"Mesh/Subdivisions": size}, output)
            distances.append(f"{measures.hughes_distance(output):.3g}")
        hemker = solve("hemker", scheme, {}, output)
        row(scheme, *distances, violation(hughes), f"{measures.hemker_width(output):.4f}", violation(hemker))


def steps(output: Path) -> None:
    table("case", "scheme", "min", "max", "rotation: L1 error; ring: integral", "seconds")
    for case, scheme in product(["rotation", "ring"], ["galerkin", "bounded", "limited"]):
        run = solve(case, scheme, {}, output)
        figure = (f"{measures.rotation_error(output):.4f}" if case == "rotation"
                  else f"{run.answer['solution']['integral']:.13f}")
        row(case, scheme, *(f"{run.answer['time'][end]:.14g}" for end in ("min", "max")), figure, run.seconds)


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", choices=["cost", "accuracy"])
    parser.add_argument("--repeats", type=int, default=3)
    arguments = parser.parse_args()
    if arguments.only != "accuracy":
        costs(arguments.repeats)
    if arguments.only != "cost":
        with tempfile.TemporaryDirectory() as folder:
            for benchmark in example_5_4, layers, steps:
                benchmark(Path(folder))
    return int(TARGETS.missed)


if __name__ == "__main__":
    sys.exit(main())
