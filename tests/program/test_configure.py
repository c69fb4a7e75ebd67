"""Configuring names what a machine lacks, and the code compiles against a deal.II without PETSc."""
import json
import re
import shlex
import subprocess
from pathlib import Path

from conftest import ACUTE, ROOT

BUILD = ACUTE.parent
CACHE = dict(re.findall(r"^([\w.]+):\w+=(.*)$", (BUILD / "CMakeCache.txt").read_text(), re.MULTILINE))


def write(path, text):
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(text)


def refusal(folder, *options):
    """The message of a configuration that must fail, on one line."""
    process = subprocess.run(
        ["cmake", "-S", ROOT, "-B", folder / "build", f"-Ddeal.II_DIR={CACHE['deal.II_DIR']}", *options],
        capture_output=True, text=True, timeout=600)
    assert process.returncode != 0 and process.stderr.count("CMake Error") == 1, process.stderr
    return " ".join(process.stderr.split())


def test_no_deal_ii(tmp_path):
    assert "-DDEAL_II_DIR=" in refusal(tmp_path, "-DCMAKE_DISABLE_FIND_PACKAGE_deal.II=ON")


def test_every_missing_feature_of_deal_ii_is_named(tmp_path):
    package = tmp_path / "deal.II"
    write(package / "deal.IIConfigVersion.cmake", "set(PACKAGE_VERSION_COMPATIBLE ON)\n")
    write(package / "deal.IIConfig.cmake",
          "".join(f"set(DEAL_II_WITH_{feature} ON)\n" for feature in ("MPI", "METIS", "LAPACK", "ZLIB")))
    message = refusal(tmp_path, f"-Ddeal.II_DIR={package}")
    assert "needs: DEAL_II_WITH_P4EST, DEAL_II_WITH_TRILINOS." in message


def test_a_compiler_without_from_chars_for_double(tmp_path):
    write(tmp_path / "old/charconv", "")
    message = refusal(tmp_path, f"-DCMAKE_CXX_FLAGS=-I{tmp_path / 'old'}")
    assert "is too old" in message and "GCC 11" in message


def test_the_headers_of_muparser_are_missing_or_of_another_version(tmp_path):
    headers = tmp_path / "muparser"
    assert "muParser.h was not found" in refusal(tmp_path, f"-DMUPARSER_INCLUDE_DIR={headers}")
    for header in Path(CACHE["MUPARSER_INCLUDE_DIR"]).glob("muParser*.h"):
        write(headers / header.name,
              re.sub(r'(ParserVersion = .*?")\d', r"\g<1>9", header.read_text(encoding="latin-1")))
    message = refusal(tmp_path, f"-DMUPARSER_INCLUDE_DIR={headers}")
    assert "is not of the muparser version" in message and "bundled" in message


def test_the_algebra_compiles_without_petsc(tmp_path):
    """deal.II's configuration is overlaid by one without PETSc, and PETSc's first header by an error."""
    entry = next(entry for entry in json.loads((BUILD / "compile_commands.json").read_text())
                 if "acute_algebra.dir" in entry["command"])
    compiler, *arguments = shlex.split(entry["command"])
    config = next(path for folder in [*arguments, "/usr/include"]
                  if (path := Path(folder, "deal.II/base/config.h")).exists())
    write(tmp_path / "deal.II/base/config.h",
          re.sub(r"^#define DEAL_II_(WITH_PETSC|WITH_SLEPC|PETSC_WITH_\w+)$", "", config.read_text(),
                 flags=re.MULTILINE))
    write(tmp_path / "petscconf.h", "#error PETSc is not installed\n")
    process = subprocess.run([compiler, f"-I{tmp_path}", "-fsyntax-only", *arguments], cwd=entry["directory"],
                             capture_output=True, text=True, timeout=600)
    assert process.returncode == 0, process.stderr
