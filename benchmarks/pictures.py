#!/usr/bin/python3
"""What report.html costs: its share of a whole run's wall time, and its size."""
import tempfile
from pathlib import Path

from programs import EXAMPLES, Measured, acute, row, table

CASES = [("example-5.2", 40), ("example-5.2", 708), ("hole-3d", 18), ("hole-3d", 54)]
REPEATS = 3


def runs(example: str, subdivisions: int, pictures: bool, folder: Path) -> list[Measured]:
    settings = {"Mesh/Subdivisions": subdivisions, "Adaptation/Method": "none", "Output/Fields": "none",
                "Output/Pictures": pictures, "Certificate/Error estimate": "never"}
    return [acute(EXAMPLES / f"{example}.prm", settings, output=folder) for _ in range(REPEATS)]


def least_output_time(measured: list[Measured]) -> float:
    return float(min(run.answer["seconds"]["output"] for run in measured))


def main() -> None:
    table("case", "cells", "run", "report.html", "share", "size")
    for example, subdivisions in CASES:
        with tempfile.TemporaryDirectory() as name:
            plain, drawn = (runs(example, subdivisions, pictures, Path(name)) for pictures in (False, True))
            size = (Path(name) / "report.html").stat().st_size
        whole, cost = min(run.seconds for run in drawn), least_output_time(drawn) - least_output_time(plain)
        row(example, drawn[0].answer["mesh"]["cells"], f"{whole:.2f} s", f"{cost:.3f} s",
            f"{cost / whole:.1%}", f"{size / 1e3:.0f} kB")


if __name__ == "__main__":
    main()
