"""Inputs with many sections, many outputs or a long formula give the right answers."""
import subprocess
import time
import xml.etree.ElementTree as xml

import pytest
from conftest import ENVIRONMENT, WITHOUT_ESTIMATE, command

DEFAULT_SETTINGS = {**WITHOUT_ESTIMATE, "Output/Pictures": "false"}
OUTPUTS = """
set Dimension = 1
subsection Mesh
  set Subdivisions = 4
end
subsection Boundary
  set Value = 1
end
subsection Time
  set End time = 1e6
  set Step = 1
  set Output interval = 1
  set Checkpoint interval = 7
end
"""


def section(heading, **values):
    lines = "".join(f"  set {key.replace('_', ' ')} = {value}\n" for key, value in values.items())
    return f"subsection {heading}\n{lines}end\n"


@pytest.mark.parametrize("ranks", [1, 3])
def test_each_where_takes_its_own_faces(acute, ranks):
    # The last has no bounds, so it is tested face by face. The first loses most faces to later sections.
    forms = ["x > {} && y == 0", "y < 0.1 && abs(x - {} - 1) < 1", "(x - {} - 1)^2 + y^2 < 1",
             "sinh(y) < 0.1 && erf(x - {0}) > 0 && erf(x - {0} - 2) < 0"]
    case = section("Mesh", Upper_corner="200, 1", Subdivisions="200, 1") + section("Boundary", Value=0)
    for k in range(100):
        case += section(f"Boundary part{k}", Where=forms[k % 4].format(2 * k), Type="flux", Value=k + 1)
    boundary = acute(prm=case, ranks=ranks)["budget.boundary"]
    assert [boundary[f"part{k}"] for k in range(100)] == pytest.approx([2 * (k + 1) for k in range(100)])


def test_a_where_that_is_not_finite_names_its_first_face(acute):
    case = section("Mesh", Subdivisions=64) + section("Boundary a", Where="0 * sqrt(x - 0.5)")
    acute(prm=case, code=2).says("Boundary a/Where", "not finite", "(0.0078125, 0)")


@pytest.mark.parametrize("ranks", [1, 3])
def test_points_and_screens_are_found_on_vertices_edges_and_within_cells(acute, ranks):
    places = [(i / 16, j / 16) for i in range(17) for j in range(17)]
    case = section("Mesh", Subdivisions=8) + section("Boundary", Value="x + 3 * y")
    for k, (x, y) in enumerate(places):
        case += section(f"Point p{k}", Location=f"{x}, {y}")
        case += section(f"Point s{k}", Location=f"{x}, {y}", Screen_end="0.5, 0")
    values = acute(prm=case, ranks=ranks)["points"]
    for k, (x, y) in enumerate(places):
        assert values[f"p{k}"] == pytest.approx(x + 3 * y, abs=1e-7)
        assert values[f"s{k}"] == pytest.approx((x + 3 * y + 0.5) / 2, abs=1e-7)


def test_a_formula_of_100000_characters(acute):
    value = " + ".join(f"{k}.000 * (x - 2 * y)" for k in range(4500))
    assert len(value) > 100000
    case = section("Mesh", Subdivisions=2) + section("Boundary", Value=value)
    case += section("Point p", Location=0.5)
    assert acute(prm=case)["points.p"] == pytest.approx(-0.5 * sum(range(4500)))


def listed_times(folder):
    """Asserts that the index is XML, and that the last state in it is whole."""
    entries = list(xml.fromstring((folder / "solution.pvd").read_bytes()).iter("DataSet"))
    state = folder / entries[-1].get("file")
    for piece in xml.parse(state).getroot().iter("Piece"):
        assert (state.parent / piece.get("Source")).read_bytes().rstrip().endswith(b"</VTKFile>")
    return [float(entry.get("timestep")) for entry in entries]


def test_the_index_of_the_states_is_valid_at_any_moment_and_after_a_kill(acute, tmp_path):
    (tmp_path / "case.prm").write_text(OUTPUTS)
    folder = tmp_path / "out"
    with subprocess.Popen(command(["case.prm"], {"Output directory": "out"}), cwd=tmp_path, env=ENVIRONMENT,
                          stdout=subprocess.DEVNULL) as process:
        try:
            while process.poll() is None and not (folder / "solution.pvd").exists():
                time.sleep(0.002)
            while len(listed_times(folder)) < 300:
                assert process.poll() is None
        finally:
            process.kill()
    times = listed_times(folder)
    assert times == list(range(len(times)))
    assert len(list(folder.glob("states/*.pvtu"))) - len(times) in (0, 1)

    acute(prm=OUTPUTS, settings={"Time/Resume": "true", "Time/End time": len(times) + 20})
    assert listed_times(folder) == list(range(len(times) + 21))
    assert "  " not in (folder / "solution.pvd").read_text()
