#!/usr/bin/python3 -IS
"""Runs a case NAME.prm on 1, 2 and 3 ranks, and compares each run with NAME.output. ACUTE names the program.

NAME.output has a line "KEY = VALUE" for each result, with the value in JSON; "#" starts a comment line.

    solution.min = -0.25            a member of report.json; an item of a list is "dmp.witness.min_at.0"
    study.csv[2].errors.l2 = 0.01   a column in the second row of a table in the output directory
    exit_code = 4                   without this line, the run must exit with 0
    absolute_tolerance = 1e-7       a number must meet this tolerance or the next; each is 1e-9 by default
    relative_tolerance = 0

A case gets an error estimate, and its remedies tried, only if NAME.output lists one of them.

To add a case, list its keys in NAME.output, have --write fill in the values, and confirm them by an exact
solution, a published figure or another code. Say which in the comment at the top of NAME.prm. Leave out
times, iteration counts and residuals, since they depend on the solver.
"""
import argparse
import csv
import json
import os
import re
import shlex
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

TOLERANCES = {"absolute_tolerance": 1e-9, "relative_tolerance": 1e-9}


class Failure(Exception):
    """A fault of the run or of the reference that leaves nothing to compare."""


def key_of(line):
    """The key on a line of a reference, or nothing for a comment or a blank line."""
    return "" if line.lstrip().startswith("#") else line.partition("=")[0].strip()


def read_reference(path):
    values = {}
    for number, line in enumerate(path.read_text("utf-8").splitlines(), 1):
        if key := key_of(line):
            if key in values:
                raise Failure(f"{path}:{number}: {key} is listed twice")
            try:
                values[key] = json.loads(line.partition("=")[2])
            except ValueError:
                raise Failure(f"{path}:{number}: {key} has no value in JSON") from None
    if not values.keys() - TOLERANCES.keys():
        raise Failure(f"{path} lists no result")
    return values


class Run:
    """One run of a case, in a folder that is emptied first so that no earlier result can pass for its own."""

    def __init__(self, case, ranks, arguments):
        self.folder = arguments.folder / f"{case.stem}.ranks-{ranks}"
        shutil.rmtree(self.folder, ignore_errors=True)
        command = [os.environ["ACUTE"], str(case), "--set", f"Output directory={self.folder}"]
        expected = case.with_suffix(".output").read_text("utf-8")
        if not re.search(r"^(estimate|dmp\.remedies)", expected, re.MULTILINE):
            command += ["--set", "Certificate/Error estimate=never"]
        environment = dict(os.environ)
        if ranks > 1:
            command = [*shlex.split(arguments.launcher), str(ranks), *command]
        else:
            environment["OMPI_MCA_ess_singleton_isolated"] = "1"  # Open MPI then starts no daemon.
        process = subprocess.run(command, env=environment, stdin=subprocess.DEVNULL, stdout=subprocess.PIPE,
                                 stderr=subprocess.STDOUT, encoding="utf-8", errors="replace")
        self.exit_code, self.log = process.returncode, process.stdout

    def expect_exit_code(self, expected):
        if self.exit_code != expected:
            raise Failure(f"exit code {self.exit_code}, expected {expected}\n{self.log}")

    def value(self, key):
        if key == "exit_code":
            return self.exit_code
        try:
            if cell := re.fullmatch(r"(\w+\.csv)\[([1-9]\d*)\]\.(.+)", key):
                return self.table_cell(cell[1], int(cell[2]), cell[3])
            value = json.loads((self.folder / "report.json").read_text("utf-8"))
            for name in key.split("."):
                value = value[int(name) if isinstance(value, list) else name]
            return value
        except (OSError, LookupError, TypeError, ValueError) as error:
            raise Failure(f"the output has no {key} ({error!r})\n{self.log}") from None

    def table_cell(self, name, row, column):
        with open(self.folder / name, encoding="utf-8", newline="") as file:
            text = list(csv.DictReader(file))[row - 1][column]
        try:
            return json.loads(text or "null")
        except ValueError:
            return text


def agree(found, expected, absolute, relative):
    if type(found) in (int, float) and type(expected) in (int, float):
        if type(found) is type(expected) is int:
            return found == expected
        return abs(found - expected) <= max(absolute, relative * abs(expected))
    return type(found) is type(expected) and found == expected


def compare(case, ranks, arguments):
    expected = read_reference(case.with_suffix(".output"))
    tolerances = [expected.pop(name, default) for name, default in TOLERANCES.items()]
    run = Run(case, ranks, arguments)
    run.expect_exit_code(expected.get("exit_code", 0))
    differences = [
        f"\n  {key} is {json.dumps(found)}, expected {json.dumps(value)}" for key, value in expected.items()
        if not agree(found := run.value(key), value, *tolerances)
    ]
    if differences:
        raise Failure(f"{len(differences)} of {len(expected)} results differ" + "".join(differences))


def write(case, ranks, arguments):
    """Replaces the values in the reference, and keeps its keys, comments and tolerances."""
    path = case.with_suffix(".output")
    lines = path.read_text("utf-8").splitlines()
    run = Run(case, ranks, arguments)
    keys = [key_of(line) for line in lines]
    if "exit_code" not in keys:
        run.expect_exit_code(0)
    digits = 15 if "relative_tolerance" in keys else 12
    for index, key in enumerate(keys):
        if key and key not in TOLERANCES:
            value = run.value(key)
            if isinstance(value, float):
                value = float(f"{value:.{digits}g}")
            lines[index] = f"{key} = {json.dumps(value, ensure_ascii=False)}"
    path.write_text("".join(line + "\n" for line in lines), "utf-8")


def main():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("cases", nargs="+", type=Path, metavar="NAME.prm")
    parser.add_argument("--ranks", nargs="+", type=int, default=[1, 2, 3])
    parser.add_argument("--launcher", default="mpirun -np", help="the command before the number of ranks")
    parser.add_argument("--folder", type=Path, help="keep the output directories in this folder")
    parser.add_argument("--write", action="store_true", help="fill in NAME.output from the first rank count")
    arguments = parser.parse_args()
    if not shutil.which(os.environ.get("ACUTE", "")):
        parser.error("set ACUTE to the program, such as build/acute")
    action, rank_counts = (write, arguments.ranks[:1]) if arguments.write else (compare, arguments.ranks)
    failed = False
    with tempfile.TemporaryDirectory() as scratch:
        arguments.folder = arguments.folder or Path(scratch)
        for case in arguments.cases:
            for ranks in rank_counts:
                try:
                    action(case, ranks, arguments)
                except (Failure, OSError) as failure:
                    print(f"{case.stem} on {ranks} rank{'s' * (ranks > 1)}: {failure}", flush=True)
                    failed = True
    return int(failed)


if __name__ == "__main__":
    sys.exit(main())
