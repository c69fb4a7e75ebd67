"""The three forms of a case, and input that is large in the number of its parts."""
import re
import time

import h5py
import numpy as np
import pytest
from conftest import ROOT

PRM = """subsection Mesh
  set Subdivisions = 32
end
subsection Equation
  set Diffusion = 1000; 1
end
subsection Boundary
end
subsection Boundary inlet
  set Where = x < 1e-9
  set Value = 1
end
subsection Scheme
  set Mass lumping = true
end
"""


@pytest.mark.parametrize("ranks", [1, 2])
def test_the_forms_in_the_manual_give_the_same_report(acute, tmp_path, ranks):
    expected = acute(prm=PRM, ranks=ranks)
    assert expected["solution"]["max"] == 1
    for form in "json", "xml":
        text = re.search(f"```{form}\n(.*?)```", (ROOT / "docs/formats.md").read_text(), re.S)[1]
        (tmp_path / f"case.{form}").write_text(text, encoding="utf-8-sig")
        run = acute(f"case.{form}", ranks=ranks, output=form)
        assert all(run[key] == expected[key] for key in ("mesh", "solution", "dmp", "warnings"))
        used = [(each.directory / "parameters.prm").read_text().split("\nsubsection", 1)[1]
                for each in (run, expected)]
        assert used[0] == used[1]


@pytest.mark.parametrize("name, text, words", [
    ("case.json", '{"Mesh": {"Subdivisons": 4}}', 'Did you mean "Subdivisions"'),
    ("case.xml", "<ParameterHandler>\n<Mesh>", "case.xml:2"),
])
def test_a_bad_case_gives_one_message_on_two_ranks(acute, tmp_path, name, text, words):
    (tmp_path / name).write_text(text)
    acute(name, code=2, ranks=2).says(name, words)


def test_thousands_of_sections(acute):
    points = "".join(f"subsection Point p{k}\nset Location = 0.5, {k}/2e4\nset Source = 1e-3\nend\n"
                     for k in range(19900))
    acute("--validate", prm="subsection Boundary\nend\n" + points)


def test_an_xdmf_file_with_a_thousand_data_sets_is_read_at_once(acute, tmp_path):
    def item(name):
        return f'<DataItem Format="HDF">many.h5:/{name}</DataItem>'

    with h5py.File(tmp_path / "many.h5", "w") as file:
        file["points"], file["cells"] = [[0., 0], [1, 0], [0, 1], [1, 1]], [[0, 1, 2], [1, 3, 2]]
        for k in range(1000):
            file[f"a{k}"] = np.full(4, k)
    arrays = "".join(f'<Attribute Name="a{k}">{item(f"a{k}")}</Attribute>' for k in range(1000))
    (tmp_path / "many.xdmf").write_text(
        f'<Xdmf><Domain><Grid><Topology Type="Triangle">{item("cells")}</Topology>'
        f'<Geometry Type="XY">{item("points")}</Geometry>{arrays}</Grid></Domain></Xdmf>')
    start = time.monotonic()
    assert acute("many.xdmf", settings={"Boundary/Value": "field:a637"})["solution"]["max"] == 637
    # One start of the helper for each data set would take half a minute.
    assert time.monotonic() - start < 10
