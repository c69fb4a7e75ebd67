"""Multigrid on awkward matrices and partitions."""
import pytest
from conftest import EXAMPLES, RANKS, ROOT, WITHOUT_ESTIMATE

DEFAULT_SETTINGS = WITHOUT_ESTIMATE
# Its first ranks hold Dirichlet vertices only.
STRIP = """
subsection Mesh
  set Upper corner = 3000, 1
  set Subdivisions = 3000, 1
end
subsection Equation
  set Source = 1
  set Reaction = 0.01
end
subsection Boundary held
  set Where = x < 2200
end
subsection Boundary sealed
  set Where = x >= 2200
  set Type = flux
end
"""


@pytest.mark.parametrize("case, subdivisions", [("2d", 2), ("2d", 4), ("2d", 150), ("3d", 24)])
def test_more_ranks_take_hardly_more_iterations(acute, case, subdivisions):
    settings = {"Mesh/Subdivisions": subdivisions, "Solver/Method": "amg", "Solver/Tolerance": 1e-12}
    one, seven = (acute(ROOT / f"benchmarks/speed-{case}.prm", settings=settings, ranks=ranks)
                  for ranks in (1, 7))
    assert seven["solution.integral"] == pytest.approx(one["solution.integral"], rel=1e-10)
    assert seven["solver.linear_iterations"] <= one["solver.linear_iterations"] + 2


@pytest.mark.parametrize("ranks", [2, 3, 7])
def test_closed_streamlines_take_hardly_more_iterations_across_ranks(acute, ranks):
    settings = {"Mesh/Subdivisions": 100, "Equation/Diffusion": 1e-4}
    one, many = (acute(ROOT / "benchmarks/multigrid/recirculation.prm", settings=settings, ranks=count)
                 for count in (1, ranks))
    assert many["solution.integral"] == pytest.approx(one["solution.integral"], rel=1e-7)
    assert many["solver.linear_iterations"] <= 1.5 * one["solver.linear_iterations"]


@pytest.mark.parametrize("ranks", RANKS)
def test_a_mesh_across_the_anisotropy(acute, ranks):
    settings = {"Mesh/Subdivisions": 180, "Adaptation/Method": "none", "Certificate/Inverse test": "never"}
    case = EXAMPLES / "hole.prm"
    direct = acute(case, settings={**settings, "Solver/Method": "direct"})["solution.integral"]
    run = acute(case, settings={**settings, "Solver/Method": "amg"}, ranks=ranks)
    assert run["solution.integral"] == pytest.approx(direct, rel=1e-9)
    assert run["solver.linear_iterations"] <= 45


@pytest.mark.parametrize("ranks", RANKS)
def test_a_rank_without_free_vertices(acute, ranks):
    direct = acute(prm=STRIP, settings={"Solver/Method": "direct"})["solution.integral"]
    run = acute(prm=STRIP, settings={"Solver/Method": "amg"}, ranks=ranks)
    assert run["solution.integral"] == pytest.approx(direct, rel=1e-10)


@pytest.mark.parametrize("ranks", RANKS)
def test_a_matrix_without_strong_couplings_is_smoothed_and_not_factorised(acute, ranks):
    settings = {"Adaptation/Method": "none", "Scheme/Mass lumping": "true", "Equation/Reaction": 3e6,
                "Certificate/Inverse test": "never"}
    case = EXAMPLES / "hole-3d.prm"
    direct = acute(case, settings={**settings, "Solver/Method": "direct"})["solution.integral"]
    run = acute(case, settings={**settings, "Solver/Method": "amg"}, ranks=ranks)
    assert run["solution.integral"] == pytest.approx(direct, rel=1e-10)
    assert 1 < run["solver.linear_iterations"] <= 7
