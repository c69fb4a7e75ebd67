#!/usr/bin/python3
"""What a guaranteed run in time costs, beside a plain one and beside MODFLOW 6, which scripts/install-modflow
installs. Every run has the default settings. Exits with 1 if a target is missed."""
import argparse
import csv
import math
import sys
import tempfile
from functools import partial
from pathlib import Path
from typing import Any, Callable

from matplotlib.figure import Figure
from programs import EXAMPLES, HERE, Measured, Targets, acute, in_turn, modflow, row, table

SLUG, PLUME_3D, DOUBLET = HERE / "slug.prm", HERE / "plume-3d.prm", EXAMPLES / "doublet.prm"
# The L2 norm of the exact slug at t = 500, a Gaussian with the variances 10,225 and 725.
SLUG_NORM = 225 * math.sqrt(math.pi / math.sqrt(10225 * 725))
# At the pump every 200 days, on 400 x 400 squares with steps of second order.
CONVERGED_CURVE = [0, 0.0244, 0.2289, 0.3836, 0.4671, 0.5305, 0.5738, 0.6070, 0.6400, 0.6736]
TARGETS = Targets()


def under(scheme: str, case: Path, settings: dict[str, Any] | None = None, ranks: int = 1,
          output: Path | None = None) -> Measured:
    run = acute(case, {**(settings or {}), "Scheme/Method": scheme}, ranks, output)
    report = run.answer
    if scheme == "auto" and (report["dmp"]["verdict"] != "guaranteed" or
                             report["budget"]["relative_defect"] > 1e-9):
        raise SystemExit(f"{case.name} with {settings} is not guaranteed, or its budget does not close.")
    return run


def slug_error(run: Measured) -> float:
    return float(run.answer.get("relative_l2") or run.answer["errors"]["l2"] / SLUG_NORM)


def doublet(scheme: str) -> Measured:
    with tempfile.TemporaryDirectory() as folder:
        run = under(scheme, DOUBLET, output=Path(folder))
        with open(Path(folder, "points.csv")) as file:
            curve = {round(float(line["time"])): float(line["pump"]) for line in csv.DictReader(file)}
    run.answer["pump"] = [curve[t] for t in range(200, 2001, 200)]
    return run


def doublet_error(run: Measured) -> float:
    return float(max(abs(u - right) for u, right in zip(run.answer["pump"], CONVERGED_CURVE, strict=True)))


def beside_modflow(repeats: int) -> None:
    table("case", "program", "seconds", "error", "minimum", "time over MODFLOW's", "error over MODFLOW's")
    cases: list[tuple[str, Callable[[str], Measured], Callable[[Measured], float], int, str]] = [
        ("slug", partial(under, case=SLUG), slug_error, 200, "utvd"),
        ("doublet", doublet, doublet_error, 100, "tvd")]
    for name, solve, error, n, scheme in cases:
        theirs, plain, ours = in_turn(repeats, partial(modflow, name, n, 100, scheme),
                                      partial(solve, "galerkin"), partial(solve, "auto"))
        for title, run in (f"MODFLOW 6, {scheme}", theirs), ("`galerkin`", plain), ("`auto`", ours):
            ratios = [TARGETS.at_most(run.seconds / theirs.seconds, 0.25),
                      TARGETS.at_most(error(run) / error(theirs), 1)] if run is ours else ["", ""]
            least = run.answer.get("time", run.answer)["min"]
            row(name, title, run.seconds, f"{error(run):.3f}", f"{least:.1g}", *ratios)


def at_angle(degrees: float) -> dict[str, Any]:
    """The plume passes the middle of the square at half time."""
    c, s = math.cos(math.radians(degrees)), math.sin(math.radians(degrees))
    return {"Constants": f"c={c}, s={s}, x0={500 - 250 * c}, y0={500 - 250 * s}"}


def guarantee_row(title: str, plain: Measured, ours: Measured, most_time: float = 2.5) -> None:
    errors = plain.answer["errors"], ours.answer["errors"]
    row(title, plain.seconds, ours.seconds, TARGETS.at_most(ours.seconds / plain.seconds, most_time),
        TARGETS.at_most(errors[1]["l2"] / errors[0]["l2"], 1.15) if errors[0] else "")


def beside_galerkin(repeats: int) -> None:
    def pair(case: Path, settings: dict[str, Any]) -> list[Measured]:
        return in_turn(repeats, *(partial(under, scheme, case, settings) for scheme in ("galerkin", "auto")))

    table("case", "`galerkin`, s", "`auto`, s", "time ratio", "error ratio")
    variants: dict[str, dict[str, Any]] = {
        "slug": {}, **{f"at {angle}°": at_angle(angle) for angle in (-45, 0, 20, 45, 110)},
        **{f"at Courant number {number}": {"Time/Step": 5 * number} for number in (0.2, 2, 5)}}
    for title, settings in variants.items():
        plain, ours = pair(SLUG, settings)
        guarantee_row(title, plain, ours)
    for name in "ring.prm", "rotation.prm":
        plain, ours = pair(EXAMPLES / name, {})
        guarantee_row(f"`{name}`", plain, ours, 3)


def in_3d(repeats: int) -> None:
    plain, ours, alone = in_turn(repeats, *(partial(under, scheme, PLUME_3D, ranks=ranks)
                                            for scheme, ranks in (("galerkin", 2), ("auto", 2), ("auto", 1))))
    table("case", "`galerkin`, s", "`auto`, s", "time ratio", "error ratio")
    guarantee_row("3D plume, two ranks", plain, ours)
    table("one rank, s", "two ranks over one", "relative difference of the errors")
    row(alone.seconds, TARGETS.at_most(ours.seconds / alone.seconds, 1 / 1.5),
        TARGETS.at_most(abs(ours.answer["errors"]["l2"] / alone.answer["errors"]["l2"] - 1), 1e-7))


def seconds_to_reach(error: float, runs: list[Measured]) -> float:
    """Of the quickest run that is at least so accurate."""
    return min(run.seconds for run in runs if slug_error(run) <= error)


def error_against_time(repeats: int, picture: Path) -> None:
    """Each mesh has as many steps as keep the Courant number at 1, by the distance of its nodes."""
    def ours(degree: int, n: int) -> Measured:
        return under("auto", SLUG, {"Scheme/Degree": degree, "Mesh/Subdivisions": n // degree,
                                    "Time/Step": 1000 / n})

    sizes = 100, 200, 400
    curves = {f"Acute, degree {degree}": in_turn(repeats, *(partial(ours, degree, n) for n in sizes))
              for degree in (1, 2)}
    acutes = [run for runs in curves.values() for run in runs]
    curves |= {f"MODFLOW 6, {scheme}": [modflow("slug", n, n // 2, scheme) for n in sizes]
               for scheme in ("utvd", "central")}

    table("program", *(f"{n + 1}² nodes: s, error" for n in sizes))
    figure = Figure(figsize=(6.4, 4), layout="constrained")
    axes = figure.subplots()
    for (title, runs), style in zip(curves.items(), ["o-", "s-", "^--", "v--"]):
        row(title, *(f"{run.seconds:.1f}, {slug_error(run):.4f}" for run in runs))
        axes.loglog([run.seconds for run in runs], [slug_error(run) for run in runs], style, label=title)
    axes.set(xlabel="seconds on one core", ylabel="relative L2 error", title="A plume on three meshes")
    for axis in axes.xaxis, axes.yaxis:
        axis.set_major_formatter("{x:g}")
    axes.grid(which="both", alpha=0.25)
    axes.legend()
    figure.savefig(picture, dpi=110)

    table("peer", "its best error", "its seconds", "Acute's", "times sooner")
    for title, runs in list(curves.items())[2:]:
        best = min(runs, key=slug_error)
        seconds = seconds_to_reach(slug_error(best), acutes)
        row(title, f"{slug_error(best):.4f}", best.seconds, seconds, best.seconds / seconds)


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", choices=["modflow", "galerkin", "3d", "figure"], nargs="+")
    parser.add_argument("--repeats", type=int, default=3)
    parser.add_argument("--picture", type=Path, default=Path("error-against-time.png"))
    arguments = parser.parse_args()
    parts: dict[str, Callable[[int], None]] = {
        "modflow": beside_modflow, "galerkin": beside_galerkin, "3d": in_3d,
        "figure": partial(error_against_time, picture=arguments.picture)}
    for name in arguments.only or parts:
        parts[name](arguments.repeats)
    return int(TARGETS.missed)


if __name__ == "__main__":
    sys.exit(main())
