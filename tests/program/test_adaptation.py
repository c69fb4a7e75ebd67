"""Flips and remeshing, from the parameter file to the report and mesh.msh."""
import os
import shutil
import signal
import subprocess
import time

import meshio
import numpy as np
import pytest
from conftest import ENVIRONMENT, EXAMPLES, RANKS, WITHOUT_ESTIMATE, command, read_fields

DEFAULT_SETTINGS = WITHOUT_ESTIMATE
HOLE, HOLE_3D = EXAMPLES / "hole.prm", EXAMPLES / "hole-3d.prm"
DMP, ADAP = EXAMPLES / "example-5.4.prm", EXAMPLES / "example-5.4-adap.prm"
FLIP, REMESH = {"Adaptation/Method": "flip"}, {"Adaptation/Method": "remesh"}
TILTED = {"Equation/Diffusion": "80.2; 39.6; 39.6; 20.8"}
BOX = "subsection Boundary\nend\n"

needs_mmg = pytest.mark.skipif(not shutil.which(os.environ.get("ACUTE_MMG", "mmg3d_O3")),
                               reason="Mmg is not installed")


def kept(run):
    return run["adaptation.history"][run["adaptation.kept_cycle"]]


def read_triangles(path):
    mesh = meshio.read(path, "gmsh")
    return mesh, mesh.points[:, :2], mesh.cells_dict["triangle"]


def areas(points, triangles):
    a, b, c = (points[triangles[:, k]] for k in range(3))
    return np.abs(np.cross(b - a, c - a)) / 2


def script(folder, text):
    path = folder / "stand-in"
    path.write_text(f"#!/bin/sh\n{text}\n")
    path.chmod(0o700)
    return str(path)


def test_flips_cure_the_hole_benchmark(acute):
    before = acute(HOLE, output="before")
    assert before["dmp.verdict"] == "refuted" and before["adaptation"] is None
    assert before["solution.min"] == pytest.approx(-0.0537, abs=5e-5)
    assert not (before.directory / "mesh.msh").exists()

    runs = [acute(HOLE, settings=FLIP, ranks=ranks, output=f"on-{ranks}") for ranks in RANKS]
    for run in runs:
        assert run["dmp.verdict"] == "guaranteed" and run["matrix.positive_off_diagonals"] == 0
        assert run["solution.integral"] == pytest.approx(0.233, abs=1e-3)
        assert run["adaptation.flips"] == 1280 and run["adaptation.cycles"] == 1
        assert run["adaptation.positive_off_diagonals_before"] == before["matrix.positive_off_diagonals"]
        assert run["adaptation.history"][0]["min"] == pytest.approx(before["solution.min"])
        assert (run.directory / "mesh.msh").read_bytes() == (runs[0].directory / "mesh.msh").read_bytes()


@pytest.mark.parametrize("case", [DMP, ADAP], ids=["dmp", "dmp+adap"])
def test_example_5_4_has_no_undershoot_at_15000_cells(acute, case):
    run = acute(case)
    assert run["mesh.cells"] == pytest.approx(15000, rel=0.1)
    assert run["mesh.volume"] == pytest.approx(80 / 81, rel=1e-13)
    assert kept(run)["positive_diffusion_entries"] == 0 and run["dmp.causes.mesh"] == 0
    assert run["scheme"] == "galerkin" and run["solution.min"] >= -1e-10
    assert run["dmp.verdict"] == "refuted"


def test_upwind_is_guaranteed_on_a_polished_mesh(acute):
    run = acute(DMP, settings={"Adaptation/Cells": 2500, "Scheme/Method": "upwind"})
    assert run["dmp.verdict"] == "guaranteed"


def l2_distance(coarse, fine):
    """By the midpoint rule on the fine mesh."""
    from matplotlib.tri import LinearTriInterpolator, Triangulation

    def solution(run):
        _, points, triangles = read_triangles(run.directory / "mesh.msh")
        field_points, fields, _ = read_fields(run.directory / "solution.pvtu")
        u = np.empty(len(points))
        u[np.lexsort(points.T)] = fields["u"][np.lexsort(field_points[:, :2].T)]
        return points, triangles, u

    points, triangles, u = solution(coarse)
    interpolant = LinearTriInterpolator(Triangulation(*points.T, triangles), u)
    points, triangles, u = solution(fine)
    errors = interpolant(*points[triangles].mean(axis=1).T).filled(np.nan) - u[triangles].mean(axis=1)
    return np.sqrt(areas(points, triangles) @ errors**2)


def test_following_the_solution_halves_the_error(acute):
    quick = {"Certificate/Inverse test": "never"}
    fine = acute(ADAP, settings={"Adaptation/Cells": 40000, "Adaptation/Cycles": 2, **quick}, output="fine")
    dmp, adap = (acute(case, settings={"Adaptation/Cells": 5000, **quick}, output=case.stem)
                 for case in (DMP, ADAP))
    assert l2_distance(adap, fine) < 0.5 * l2_distance(dmp, fine)


def test_remeshing_gives_one_mesh_on_any_number_of_ranks(acute):
    settings = {"Adaptation/Cells": 2000, "Adaptation/Cycles": 4}
    runs = [acute(ADAP, settings=settings, ranks=ranks, output=f"on-{ranks}") for ranks in RANKS]
    for run in runs[1:]:
        assert (run.directory / "mesh.msh").read_bytes() == (runs[0].directory / "mesh.msh").read_bytes()
        assert run["solution.integral"] == pytest.approx(runs[0]["solution.integral"], rel=1e-10)


def test_flips_of_tetrahedra_lower_the_positive_entries(acute):
    run = acute(HOLE_3D, settings={**FLIP, "Mesh/Subdivisions": 9}, ranks=2)
    before, after = run["adaptation.history"]
    assert after["positive_diffusion_sum"] < 0.2 * before["positive_diffusion_sum"]
    assert run["mesh.vertices"] == 1000 and run["mesh.volume"] == pytest.approx(728 / 729, rel=1e-13)
    assert run["dmp.verdict"] == "refuted"
    assert "Adaptation/Method = remesh" in run["dmp.advice"][0]


@needs_mmg
def test_remeshing_a_cube_cuts_the_undershoot_and_claims_no_more(acute):
    run = acute(HOLE_3D, settings={"Mesh/Subdivisions": 9, "Adaptation/Cycles": 2})
    before = run["adaptation.history"][0]
    assert run["mesh.cells"] == pytest.approx(before["cells"], rel=0.1)
    assert run["solution.undershoot"] < before["violation"] / 100
    assert run["mesh.volume"] == pytest.approx(728 / 729, rel=1e-13)
    assert run["matrix.positive_off_diagonals"] > 0 and run["dmp.verdict"] == "refuted"
    assert "Adaptation/Method" not in run["dmp.advice"][0]


def measures_by_name(path):
    """The area or length of each physical group, as Gmsh itself reads the file."""
    import gmsh

    gmsh.initialize(readConfigFiles=False)
    try:
        gmsh.option.setNumber("General.Terminal", 0)
        gmsh.open(str(path))
        tags, coordinates, _ = gmsh.model.mesh.getNodes()
        points = np.zeros((int(tags.max()) + 1, 2))
        points[tags] = coordinates.reshape(-1, 3)[:, :2]
        measures = {}
        for dimension, number in gmsh.model.getPhysicalGroups(1) + gmsh.model.getPhysicalGroups(2):
            entities = gmsh.model.getEntitiesForPhysicalGroup(dimension, number)
            nodes = np.concatenate([block for entity in entities
                                    for block in gmsh.model.mesh.getElements(dimension, entity)[2]])
            cells = nodes.reshape(-1, dimension + 1)
            sizes = (areas(points, cells) if dimension == 2
                     else np.linalg.norm(points[cells[:, 0]] - points[cells[:, 1]], axis=1))
            measures[dimension, number, gmsh.model.getPhysicalName(dimension, number)] = sizes.sum()
        return measures
    finally:
        gmsh.finalize()


@pytest.mark.parametrize("name", ["ogstools-geolayers_2d.msh", "devsim-gmsh_mos2d.msh"])
@pytest.mark.parametrize("method", ["flip", "remesh"])
def test_materials_keep_their_areas_and_names(acute, public_meshes, name, method):
    run = acute(public_meshes / name, settings={**TILTED, "Adaptation/Method": method})
    assert run["adaptation.kept_cycle"] > 0
    assert method == "flip" or run["dmp.verdict"] == "guaranteed"
    original = measures_by_name(public_meshes / name)
    assert measures_by_name(run.directory / "mesh.msh") == pytest.approx(original, rel=1e-12, abs=0)

    again = acute(run.directory / "mesh.msh", settings=TILTED, output="again")
    assert again["mesh.cells"] == run["mesh.cells"]
    assert again["matrix.positive_off_diagonals"] == run["matrix.positive_off_diagonals"]
    listing = acute("--validate", run.directory / "mesh.msh").stdout
    assert all(group_name in listing for _, _, group_name in original)


@pytest.mark.parametrize("method", ["flip", "remesh"])
def test_fields_survive_and_still_serve_as_coefficients(acute, tmp_path, method):
    _, points, triangles = read_triangles(acute(HOLE, settings=FLIP).directory / "mesh.msh")
    rate = 1 + points[triangles].mean(axis=1)[:, 0]
    meshio.write(tmp_path / "fields.vtu", meshio.Mesh(
        np.c_[points, np.zeros(len(points))], [("triangle", triangles)],
        point_data={"head": points @ [2, -3], "unused": points[:, 0]}, cell_data={"rate": [rate]}))
    settings = {"Equation/Diffusion": "10; -6; -6; 5", "Equation/Source": "field:rate",
                "Boundary/Value": "field:head"}
    run = acute("fields.vtu", settings={**settings, "Adaptation/Method": method}, ranks=2, output="adapted")

    mesh, new_points, new_triangles = read_triangles(run.directory / "mesh.msh")
    assert run["adaptation.kept_cycle"] > 0
    assert mesh.point_data["head"] == pytest.approx(new_points @ [2, -3], abs=1e-12)
    assert mesh.point_data["unused"] == pytest.approx(new_points[:, 0], abs=1e-12)
    assert areas(new_points, new_triangles) @ np.concatenate(mesh.cell_data["rate"]) == pytest.approx(
        areas(points, triangles) @ rate, rel=1e-12 if method == "flip" else 1e-3)
    again = acute(run.directory / "mesh.msh", settings=settings, output="again")
    assert again["solution.integral"] == pytest.approx(run["solution.integral"], rel=1e-10)


def test_zones_of_a_coefficient_keep_their_outline_and_their_share_of_cells(acute, tmp_path):
    _, points, triangles = read_triangles(acute(HOLE, settings=FLIP).directory / "mesh.msh")
    tight = points[triangles].mean(axis=1)[:, 0] > 0.75
    meshio.write(tmp_path / "zones.vtu", meshio.Mesh(
        np.c_[points, np.zeros(len(points))], [("triangle", triangles)],
        cell_data={"k": [np.where(tight, 1e-6, 1)]}))
    run = acute("zones.vtu", settings={**REMESH, "Equation/Diffusion": "field:k", "Adaptation/Cells": 4000},
                ranks=2, output="adapted")
    mesh, points, triangles = read_triangles(run.directory / "mesh.msh")
    k = np.concatenate(mesh.cell_data["k"])
    assert len(k) == pytest.approx(4000, rel=0.1) and set(k) == {1e-6, 1}
    assert areas(points, triangles)[k < 1].sum() == pytest.approx(0.25, rel=1e-13)
    assert 0.05 < np.mean(k == 1) < 0.2


def test_the_ends_of_a_boundary_condition_stay_and_flux_boundaries_are_repaired(acute):
    run = acute(settings={**TILTED, **REMESH, "Adaptation/Cells": 1500, "Boundary/Type": "flux",
                          "Boundary inlet/Where": "x < 1e-9 && y > 0.25 && y < 0.5",
                          "Boundary inlet/Value": 1, "Boundary xmax/Value": 0}, prm=BOX)
    _, points, _ = read_triangles(run.directory / "mesh.msh")
    assert {(0, 0.25), (0, 0.5)} <= set(map(tuple, points))
    assert run["dmp.verdict"] == "guaranteed"


def test_a_layer_in_1d_draws_the_cells_to_it(acute):
    settings = {"Dimension": 1, "Mesh/Subdivisions": 100, "Equation/Diffusion": 0.01, "Equation/Velocity": 1,
                "Boundary/Value": "x", "Equation/Exact solution": "exp((x - 1) / 0.01)"}
    uniform = acute(settings=settings, prm=BOX, output="uniform")
    run = acute(settings={**settings, **REMESH, "Adaptation/Metric": "dmp+adap"}, prm=BOX, ranks=2)
    assert run["mesh.cells"] == pytest.approx(100, rel=0.1)
    assert run["errors.l2"] < uniform["errors.l2"] / 10


def test_a_run_in_time_adapts_to_its_initial_value_and_resumes(acute):
    settings = {**TILTED, **REMESH, "Adaptation/Metric": "dmp+adap", "Adaptation/Cycles": 3,
                "Time/Initial value": "exp(-200 * ((x - 0.5)^2 + (y - 0.5)^2))", "Boundary/Type": "flux",
                "Scheme/Mass lumping": "true", "Time/Checkpoint interval": 2, "Time/Resume": "true",
                "Time/Step": 1e-5}
    whole = acute(settings={**settings, "Time/End time": 8e-5}, prm=BOX, output="whole")
    assert whole["dmp.verdict"] == "guaranteed" and whole["adaptation.positive_off_diagonals_before"] > 0
    _, points, _ = read_triangles(whole.directory / "mesh.msh")
    assert np.mean(np.hypot(*(points - 0.5).T) < 0.2) > 0.25
    acute(settings={**settings, "Time/End time": 4e-5}, prm=BOX)
    resumed = acute(settings={**settings, "Time/End time": 8e-5}, prm=BOX)
    assert resumed["solution.max"] == pytest.approx(whole["solution.max"], rel=1e-10)


@pytest.mark.parametrize("case, variable, words", [(HOLE, "ACUTE_BAMG", ["ffbamg", "freefem++"]),
                                                   (HOLE_3D, "ACUTE_MMG", ["mmg3d_O3", "mmgsuite"])])
def test_a_missing_remesher_is_named_and_the_mesh_is_kept(acute, tmp_path, case, variable, words):
    run = acute(case, settings={**REMESH, "Mesh/Subdivisions": 9}, ranks=2,
                environment={variable: str(tmp_path / "none")})
    (warning,) = run["warnings"]
    assert all(word in warning for word in words) and "not found" in warning
    assert run["adaptation.cycles"] == 0 and run["mesh.cells"] == run["adaptation.history"][0]["cells"]
    assert run["dmp.verdict"] == "refuted" and (run.directory / "mesh.msh").exists()


def test_a_remesher_that_hangs_later_costs_only_its_cycle(acute, tmp_path):
    scratch, count = tmp_path / "scratch $HOME; folder", tmp_path / "count"
    scratch.mkdir()
    bamg = script(tmp_path,
                  f'echo >> "{count}"; [ $(wc -l < "{count}") -gt 6 ] && sleep 100; exec ffbamg "$@"')
    run = acute(ADAP, settings={"Adaptation/Cells": 1000, "Adaptation/Time limit": 3},
                environment={"ACUTE_BAMG": bamg, "TMPDIR": str(scratch)})
    assert "did not finish within 3 s" in run["warnings"][0]
    assert 0 < run["adaptation.kept_cycle"] <= run["adaptation.cycles"] < 10
    assert run["mesh.cells"] == pytest.approx(1000, rel=0.1)
    assert not list(scratch.glob("acute-*"))


def test_a_signal_ends_the_remesher_and_leaves_no_scratch_files(tmp_path):
    started = tmp_path / "started"
    bamg = script(tmp_path, f'echo $$ > "{started}.new"; mv "{started}.new" "{started}"; exec sleep 100')
    with subprocess.Popen(command([HOLE], {**REMESH, "Output directory": "out"}), cwd=tmp_path,
                          stdout=subprocess.DEVNULL,
                          env={**ENVIRONMENT, "ACUTE_BAMG": bamg, "TMPDIR": str(tmp_path)}) as process:
        while not started.exists() and process.poll() is None:
            time.sleep(0.05)
        process.send_signal(signal.SIGTERM)
        assert process.wait(timeout=15) == 5
    assert not os.path.exists(f"/proc/{int(started.read_text())}")
    assert not list(tmp_path.glob("acute-*"))


def test_a_solver_that_never_converges_still_ends_the_run(acute):
    run = acute(ADAP, code=3, settings={"Adaptation/Cells": 3000, "Adaptation/Cycles": 2,
                                        "Solver/Method": "amg", "Solver/Maximum iterations": 1})
    rows = [line.split() for line in run.stdout.splitlines() if line.endswith(" -")]
    assert [row[0] for row in rows] == ["before", "1", "2"] and rows[1][1] != rows[2][1]


def test_a_count_out_of_reach_is_reported(acute):
    run = acute(HOLE, settings={**REMESH, "Adaptation/Cells": 3, "Adaptation/Cycles": 2})
    assert "in place of 3" in run["warnings"][0]
    assert run["mesh.volume"] == pytest.approx(80 / 81, rel=1e-13)


@pytest.mark.parametrize("key, value", [("Method", "refine"), ("Metric", "adap"), ("Cells", -1),
                                        ("Cells", 1e12), ("Cells", 10.5), ("Cycles", 0),
                                        ("Time limit", 0)])
def test_bad_settings_are_refused(acute, key, value):
    acute(DMP, settings={f"Adaptation/{key}": value}, code=2).says(f"Adaptation/{key}")
