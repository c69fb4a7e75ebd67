#!/usr/bin/python3
"""Writes docs/parameters.md from `acute --print-parameters`."""
import argparse
import os
import re
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
PAGE = ROOT / "docs" / "parameters.md"

PREAMBLE = """# Parameters

`scripts/document-parameters.py` generates this page from `acute --print-parameters`.

A case is a text file of `set Key = value` lines, in `subsection TITLE` ... `end` blocks; `#` starts a
comment and `include FILE` reads another file. `--set "Section/Key=value"` overrides it. An expression is a
formula in `x`, `y`, `z`, `t`, `pi` and the constants, with `;` between its components.
Any number may be a formula, such as `4/9`. A case can also be written
[in JSON or XML](formats.md#cases-in-json-and-xml).
"""


def escaped(text: str) -> str:
    return re.sub(r"([\\|*_<>\[\]])", r"\\\1", text)


def section_text(block: str) -> str:
    """One section of the program's output: its comment, its title, and a comment before each key."""
    lines = block.splitlines()
    # A section that needs a name is printed as a comment.
    opening = next((k for k, line in enumerate(lines) if re.fullmatch(r"(# )?subsection .*", line)), None)
    if opening is not None and lines[opening].startswith("# "):
        lines[opening:] = [line[2:] for line in lines[opening:]]
    title, about, rows, comment = "", "", [], []
    for line in map(str.strip, lines):
        if line.startswith("#"):
            comment.append(line[1:].strip())
        elif line.startswith("subsection "):
            title, about, comment = line.removeprefix("subsection "), " ".join(comment), []
        elif line.startswith("set "):
            key, _, default = (part.strip() for part in line.removeprefix("set ").partition("="))
            rows.append(f"| `{key}` | {f'`{default}`' if default else ''} | {escaped(' '.join(comment))} |")
            comment = []
    heading = ["| key | default | meaning |", "|---|---|---|"]
    return "\n".join([f"## {title}", "", escaped(about), "", *heading, *rows, ""])


def page(program: str) -> str:
    printed = subprocess.run([program, "--print-parameters"], capture_output=True, text=True,
                             check=True).stdout
    top_level, *sections = printed.strip().split("\n\n")
    # The top level has no line of its own between its comment and that of its first key.
    top_level = top_level.replace(".\n#", ".\nsubsection Top level\n#", 1)
    return "\n".join([PREAMBLE, *map(section_text, [top_level, *sections])])


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--check", action="store_true",
                        help="write nothing, and fail if the page is out of date")
    check = parser.parse_args().check
    text = page(os.environ.get("ACUTE", str(ROOT / "build" / "acute")))
    if not check:
        PAGE.write_text(text)
    elif PAGE.read_text() != text:
        sys.exit("docs/parameters.md is out of date: run scripts/document-parameters.py")


if __name__ == "__main__":
    main()
