"""The files of a run, and what becomes of earlier ones."""
import shutil

import numpy as np
import pytest
from conftest import EXAMPLES, RANKS, read_fields

EXAMPLE = EXAMPLES / "example-5.2.prm"


def contents(directory):
    return {path.name: path.read_bytes() for path in directory.iterdir()}


def test_vtk_reads_every_field_and_the_ranks_agree(acute):
    results = []
    for ranks in RANKS:
        run = acute(EXAMPLE, ranks=ranks)
        points, at_points, in_cells = read_fields(run.directory / "solution.pvtu")
        assert {"u", "bound_violation", "row_sum", "positive_off_diagonal", "witness"} <= set(at_points)
        assert set(in_cells) == {
            "max_angle_over_pi", "angle_margin", "delaunay_margin", "peclet", "material", "rank",
            "error_estimate", "velocity"
        }
        assert points.dtype == at_points["u"].dtype == np.float64 and len(points) < 1.1 * run["mesh.vertices"]
        assert [at_points["u"].min(), at_points["u"].max()] == [run["solution.min"], run["solution.max"]]
        assert at_points["bound_violation"].max() == run["solution.overshoot"]
        assert at_points["witness"].min() == pytest.approx(run["dmp.witness.min"], abs=1e-15)
        assert (in_cells["angle_margin"] < -1e-12).sum() == run["conditions.cells_failing_angle"]
        assert set(in_cells["rank"]) == set(range(ranks)) and len(in_cells["rank"]) == 3200
        order = np.unique(points, axis=0, return_index=True)[1]
        results.append((run["dmp.witness.points"], run["dmp.witness.min_at"],
                        [at_points[name][order] for name in ("u", "witness", "positive_off_diagonal")],
                        np.sort(in_cells["delaunay_margin"])))
    for result in results[1:]:
        assert result[:2] == results[0][:2]
        for values, expected in zip(result[2:], results[0][2:]):
            np.testing.assert_allclose(values, expected, rtol=0, atol=1e-12)


def test_a_rank_without_cells_writes_a_readable_piece(acute):
    run = acute(settings={"Dimension": 1, "Mesh/Subdivisions": 1, "Boundary/Value": "1 + 1e-8 * x"}, ranks=3)
    assert sorted(read_fields(run.directory / "solution.pvtu")[1]["u"]) == [1, 1 + 1e-8]


def test_reruns_remove_stale_pieces_and_nothing_else(acute, tmp_path):
    (tmp_path / "out").mkdir()
    mine = {"notes.txt": b"a", "solution.7.vtu": b"b", "mesh.msh": b"c", "log.txt": b"d"}
    for name, content in mine.items():
        (tmp_path / "out" / name).write_bytes(content)
    acute(EXAMPLE, ranks=3)
    run = acute(EXAMPLE)
    files = contents(run.directory)
    assert sorted(name for name in files if name.endswith(".vtu")) == ["solution.0.vtu", "solution.7.vtu"]
    assert [files[name]
            for name in ("notes.txt", "solution.7.vtu", "mesh.msh", "log.txt.kept")] == list(mine.values())
    assert files["log.txt"].decode() == run.stdout and run.status["state"] == "finished"


def test_a_failed_run_leaves_the_last_results(acute):
    good = contents(acute(EXAMPLE, ranks=2).directory)
    for settings in {"Equation/Diffusion": -1}, {"Mesh/Splt": "left"}:
        run = acute(EXAMPLE, settings=settings, code=2)
        assert run.status["state"] == "failed" and run.status["message"] in run.stderr
        now = contents(run.directory)
        assert {name for name in {*good, *now} if good[name] != now[name]} == {"status.json"}


def test_parameters_prm_repeats_the_run(acute, tmp_path):
    folder = tmp_path / "my cases #1 é"
    shutil.copytree(EXAMPLES, folder)
    first = acute("my cases #1 é/tissue.prm", settings={"Constants/k": 3, "Equation/Fibre diffusion":
                                                        "k"}).report
    second = acute("out/parameters.prm").report
    assert all(first[part] == second[part] for part in ("mesh", "solution", "dmp", "points"))


def test_printed_parameters_are_a_valid_case(acute):
    assert acute(prm=acute("--print-parameters").stdout)["mesh.cells"] == 512


@pytest.mark.parametrize("settings, codes", [
    ({"Mesh/Subdivisions": 15}, [4, 4, 4]),
    ({"Mesh/Subdivisions": 60}, [0, 4, 4]),
    ({"Scheme/Method": "bounded"}, [0, 0, 4]),
    ({"Constants/beta": 1}, [0, 0, 0]),
    ({"Constants/beta": 1, "Equation/Source": "x - 8"}, [4, 0, 0]),
])
def test_require_is_a_gate(acute, settings, codes):
    for requirement, code in zip(["bounds", "guarantee", "dmp"], codes):
        run = acute(EXAMPLE,
                    settings={**settings, "Certificate/Require": requirement, "Output/Fields":
                              "none"}, code=code)
        assert run.status["state"] == "finished" and run.status["exit_code"] == code and run.report[
            "format"] == 1


def test_names_stay_text(acute):
    name = 'a "b" <c> \\ é'
    run = acute(
        prm=f"subsection Boundary {name}\n set Where = 1\nend\nsubsection Equation\n set Source = 1\nend\n")
    assert run["balance.boundary_flux"][name]["total"] == pytest.approx(1, abs=1e-12)
    assert acute("out/parameters.prm", output="again")["balance"] == run["balance"]


def test_a_run_without_launcher_shares_no_folder_with_others(acute, tmp_path):
    """Runs side by side would race for it. Here it cannot be made at all."""
    blocked = tmp_path / "a-file"
    blocked.touch()
    run = acute(EXAMPLE, environment={"OMPI_MCA_orte_tmpdir_base": str(blocked)})
    assert run["mesh.cells"] == 3200 and run.stderr == ""
