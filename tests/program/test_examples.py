"""Every file of parameter_files/, and the commands of the tutorial and the cookbook."""
import re
import shlex
import subprocess

import pytest
from conftest import ACUTE, ENVIRONMENT, EXAMPLES, ROOT

SMALLER = {
    "doublet": {"Mesh/Subdivisions": 20},
    "site": {"Time/End time": 1},
    "solvent-chain": {"Time/End time": 100},
    "example-5.4": {"Adaptation/Cells": 1500, "Adaptation/Cycles": 2},
    "example-5.4-adap": {"Adaptation/Cells": 1500, "Adaptation/Cycles": 2},
    "hole-3d": {"Mesh/Subdivisions": 9, "Adaptation/Cycles": 1},
}


@pytest.mark.parametrize("case", sorted(EXAMPLES.glob("*.prm")), ids=lambda case: case.stem)
def test_example(acute, case):
    run = acute(case, settings=SMALLER.get(case.stem), ranks=2)
    assert run.status["state"] == "finished"
    if not (run.directory / "study.csv").exists():
        assert run["balance.relative_defect"] < 1e-9
        assert run["dmp.verdict"] != "guaranteed" or run["solution.keeps_bounds"]


@pytest.mark.parametrize("name", ["aquifer-plume", "tissue", "field-lines"])
def test_worked_examples_need_their_scheme(acute, name):
    galerkin = acute(EXAMPLES / f"{name}.prm", settings={"Scheme/Method": "galerkin"})
    assert galerkin["solution.keeps_bounds"] is False
    one, three = (acute(EXAMPLES / f"{name}.prm", ranks=ranks).report for ranks in (1, 3))
    assert one["dmp"]["verdict"] == "guaranteed" and one["solution"]["keeps_bounds"]
    assert three["solution"]["integral"] == pytest.approx(one["solution"]["integral"], rel=1e-9)


@pytest.mark.parametrize("page", ["tutorial.md", "site.md", "solvent-chain.md", "hydrogen-trap.md"])
def test_commands_of_the_manual(tmp_path, page):
    (tmp_path / "parameter_files").symlink_to(EXAMPLES)
    text = (ROOT / "docs" / page).read_text()
    steps = re.findall(r"```sh\n(.*)\n```\n```text\n([^`]*)```", text)
    assert len(steps) == text.count("```sh") > 0
    for command, shown in steps:
        words = [str(ACUTE) if word == "acute" else word for word in shlex.split(command)]
        process = subprocess.run(words, cwd=tmp_path, env=ENVIRONMENT, capture_output=True, text=True,
                                 check=True)
        for line in shown.splitlines():
            assert line in " ".join(process.stdout.split()), command
