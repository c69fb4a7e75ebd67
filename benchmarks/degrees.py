#!/usr/bin/python3
"""What degree 2 gains over degree 1, and what the estimate and the remedies add to the time of a run."""
import math
from functools import partial

from estimates import solve
from known_solutions import FVCA5, FVCA6, Settings, problem, solved, sovinec
from programs import EXAMPLES, acute, in_turn, row, table

WITHOUT_ESTIMATE = {"Certificate/Error estimate": "never"}
TOUCHING = problem(2, "(sin(pi*x) * sin(pi*y))^2", diffusion="1.5; 0.5; 0.5; 1.5",
                   source="-pi^2 * (3 * cos(2*pi*x) * sin(pi*y)^2 + 3 * cos(2*pi*y) * sin(pi*x)^2"
                          " + sin(2*pi*x) * sin(2*pi*y))") | {"Scheme/Lower bound": 0}


def orders() -> None:
    table("problem", "subdivisions", "galerkin: L2 error", "order", "bounded: L2 error", "order")
    for name, base, size in ("FVCA5", FVCA5, 32), ("FVCA6", FVCA6, 8), ("touching", TOUCHING, 32):
        figures: list[str | float] = []
        for scheme in "galerkin", "bounded":
            coarse, fine = (solve(solved(base, n, scheme) | WITHOUT_ESTIMATE | {"Scheme/Degree": 2})
                            ["errors"]["l2"] for n in (size, 2 * size))
            figures += [f"{fine:.2e}", math.log2(coarse / fine)]
        row(name, f"{size} and {2 * size}", *figures)


def field_lines() -> None:
    table("Sovinec", "peak at 1e3", "estimate", "peak at 1e6", "estimate")
    runs: dict[str, Settings] = {"degree 1": {}, "degree 1, flipped": {"Adaptation/Method": "flip"},
                                 "degree 2, auto": {"Scheme/Degree": 2, "Scheme/Method": "auto"}}
    for name, settings in runs.items():
        figures = []
        for ratio in 1e3, 1e6:
            report = solve(solved(sovinec(ratio), 64) | settings)
            figures += [f"{report['solution']['max']:.4f}", f"{report['estimate']['relative_l2']:.2%}"]
        row(name, *figures)


def costs() -> None:
    table("example", "vertices", "estimate", "remedies", "seconds", "without them", "ratio")
    for case in sorted(EXAMPLES.glob("*.prm")):
        if "subsection Study" in case.read_text() or "subsection Time" in case.read_text():
            continue
        whole, plain = in_turn(3, partial(acute, case), partial(acute, case, WITHOUT_ESTIMATE))
        report = whole.answer
        row(case.stem, report["mesh"]["vertices"], f"{report['estimate']['relative_l2']:.1%}",
            len(report["dmp"]["remedies"]), whole.seconds, plain.seconds, whole.seconds / plain.seconds)


if __name__ == "__main__":
    orders()
    field_lines()
    costs()
