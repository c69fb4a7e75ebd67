"""Species that react, against exact solutions and independent solvers."""
import shutil

import numpy as np
import pytest
from conftest import EXAMPLES, RANKS, ROOT, WITHOUT_ESTIMATE, read_fields
from scipy.integrate import solve_ivp

DEFAULT_SETTINGS = {**WITHOUT_ESTIMATE, "Scheme/Method": "auto"}
COLUMN = {"Dimension": 1, "Mesh/Upper corner": 1000, "Mesh/Subdivisions": 1000, "Boundary/Type": "inflow",
          "Time/End time": 2000}
MIXING = """
set Constants = k=1e6
subsection Mesh
  set Upper corner = 2, 1
  set Subdivisions = 24, 12
end
subsection Equation
  set Velocity  = 1; 0
  set Diffusion = 0.02
end
subsection Boundary
  set Type = inflow
end
subsection Species A
  subsection Boundary xmin
    set Type  = inflow
    set Value = abs(y - 0.5) < 0.25
  end
end
subsection Species B
  set Initial value = 0.5
  subsection Boundary xmin
    set Type  = inflow
    set Value = 0.5 * (abs(y - 0.5) > 0.25)
  end
end
subsection Species C
end
subsection Reaction fast
  set From = A + B
  set To   = C
  set Rate = k * A * B
end
subsection Point probe
  set Location = 0.5, 0.25
end
subsection Time
  set End time = 0.8
  set Step     = 0.04
end
"""
SORBING = {"Species A/Storage": "A + 0.5 * A^0.7", "Constants": "k=30", "Time/Step": "adaptive",
           "Time/Step tolerance": 0.02, "Time/Output times": 0.4, "Time/Checkpoint interval": 1000,
           "Mesh/Subdivisions": "12, 4", "Equation/Diffusion": 0.005}


def assert_sound(run):
    assert run["dmp.verdict"] == "guaranteed"
    for species in run["species"].values():
        assert (species["time"] or species["solution"])["min"] >= -1e-15
        assert species["dmp"]["verdict"] == "guaranteed" and species["budget"]["relative_defect"] < 1e-9


def reaction(name, uses, makes, rate):
    return {f"Reaction {name}/From": uses, f"Reaction {name}/To": makes, f"Reaction {name}/Rate": rate}


@pytest.mark.parametrize("ranks", RANKS)
def test_a_chain_of_decays(acute, ranks):
    run = acute(ranks=ranks, settings={
        **COLUMN, "Equation/Velocity": 0.24, "Equation/Diffusion": 2.4, "Time/Step": 4,
        "Species A/Capacity": 5, "Species B/Capacity": 2, "Species C/Capacity": 1,
        "Species A/Boundary xmin/Type": "inflow", "Species A/Boundary xmin/Value": 1,
        **reaction("one", "A", "B", "0.01 * A"), **reaction("two", "B", "C", "0.002 * B"),
        **reaction("three", "C", "", "0.0005 * C"), "Point near/Location": 50, "Point far/Location": 100})
    assert_sound(run)
    # Two other solvers agree on these.
    right = {"near": [0.15502, 0.58878, 0.23023], "far": [0.02885, 0.47276, 0.40248]}
    for point, values in right.items():
        assert [run[f"species.{name}.points.{point}"] for name in "ABC"] == pytest.approx(values, abs=1e-3)
        assert run.column("points.csv", f"{point}.B")[-1] == run[f"species.B.points.{point}"]
    assert run["solution"] == run["species.A.solution"] and run["solver.nonlinear_iterations"] == 0
    assert {"A", "B", "C"} <= read_fields(run.directory / "solution.pvtu")[1].keys()


@pytest.mark.parametrize("ranks", RANKS)
def test_mobile_and_immobile_water(acute, ranks):
    run = acute(ranks=ranks, settings={
        **COLUMN, "Boundary/Value": "t < 1000", "Time/Step": "adaptive", "Time/Output interval": 500,
        "Species fast/Capacity": 0.2, "Species fast/Velocity": 0.06, "Species fast/Diffusion": 0.6,
        "Species still/Capacity": 0.05, "Species still/Diffusion": 0, "Point well/Location": 200,
        **reaction("exchange", "fast", "still", "1e-3 * (fast - still)")})
    assert_sound(run)
    curve = dict(zip(run.column("points.csv", "time"), run.column("points.csv", "well.fast")))
    # By Laplace inversion.
    assert [curve[t] for t in (500, 1000, 1500, 2000)] == pytest.approx([0.075, 0.706, 0.887, 0.291],
                                                                        abs=0.003)


def assert_conserves(run):
    for pair in "AC", "BC":
        both = [run[f"species.{name}.budget"] for name in pair]
        gain = sum(one["stored"] - one["initial"] - sum(one["boundary"].values()) for one in both)
        assert abs(gain) < 1e-10 * sum(one["stored"] for one in both)


@pytest.mark.parametrize("scheme, degree", [("auto", 1), ("limited", 1), ("upwind", 1), ("auto", 2)])
def test_a_fast_reaction_takes_the_steps_that_it_is_given(acute, scheme, degree):
    settings = {"Scheme/Method": scheme, "Scheme/Degree": degree, "Scheme/Mass lumping": scheme == "upwind",
                "Mesh/Subdivisions": f"{16 // degree}, {8 // degree}"}
    runs = [acute(prm=MIXING, settings=settings, ranks=ranks, output=f"on-{ranks}") for ranks in RANKS]
    for run in runs:
        assert_sound(run)
        assert_conserves(run)
        assert run["time.steps"] == 20
        assert run["species.C.budget.stored"] == pytest.approx(runs[0]["species.C.budget.stored"], rel=1e-6)


@pytest.mark.parametrize("scheme", ["auto", "upwind"])
def test_a_fast_reaction_takes_about_the_adaptive_steps_of_transport(acute, scheme):
    settings = {"Time/Step": "adaptive", "Scheme/Method": scheme, "Scheme/Mass lumping": scheme == "upwind"}
    inert = acute(prm=MIXING, settings={**settings, "Constants": "k=0"})["time.steps"]
    run = acute(prm=MIXING, settings=settings)
    assert_sound(run)
    assert_conserves(run)
    assert run["time.steps"] < 1.3 * inert


def test_a_fast_reaction_meets_the_instantaneous_limit(acute):
    """Without the reaction, A - B is the same; with an instant one, A and B do not meet."""
    settings = {"Scheme/Method": "upwind", "Scheme/Mass lumping": "true"}
    inert, fast = (read_fields(acute(prm=MIXING, settings={**settings, "Constants": f"k={k}"}).directory /
                               "solution.pvtu")[1] for k in (0, 1e6))
    excess = inert["A"] - inert["B"]
    assert fast["A"] == pytest.approx(np.maximum(excess, 0), abs=2e-3)
    assert fast["B"] == pytest.approx(np.maximum(-excess, 0), abs=2e-3)
    assert fast["C"] == pytest.approx(np.minimum(inert["A"], inert["B"]), abs=2e-3)


@pytest.mark.parametrize("scheme, degree", [("auto", 1), ("bounded", 1), ("limited", 1), ("bounded", 2)])
def test_a_steady_fast_reaction(acute, scheme, degree):
    run = acute(ranks=2, settings={
        "Dimension": 1, "Mesh/Subdivisions": 50, "Scheme/Method": scheme, "Scheme/Degree": degree,
        "Boundary/Value": 0, "Species A/Boundary xmin/Value": 1, "Species B/Boundary xmax/Value": 1.5,
        "Species A/Exact solution": "max(0, 1 - 2.5 * x)", "Species B/Exact solution": "max(0, 2.5 * x - 1)",
        "Species C/Exact solution": "min(1.5 * x, 1 - x)", **reaction("fast", "A + B", "C", "1e7 * A * B")})
    assert_sound(run)
    assert all(species["errors"]["l2"] < 6e-3 for species in run["species"].values())


def monod_by_finite_volumes(cells):
    """Substrate, oxygen and biomass at t = 2 in the middle of the column."""
    h = 1 / cells

    def transport(u, inflow):
        fluxes = np.r_[inflow, (u[1:] + u[:-1]) / 2 - 0.02 * np.diff(u) / h, u[-1]]
        return -np.diff(fluxes) / h

    def slopes(_, state):
        s, o, x = state.reshape(3, cells)
        rate = 4 * x * s / (0.2 + s) * o / (0.05 + o)
        return np.r_[transport(s, 1) - rate, transport(o, 1.5) - 2 * rate, 0.4 * rate - 0.1 * x]

    start = np.repeat([0, 1.5, 0.1], cells)
    end = solve_ivp(slopes, (0, 2), start, method="LSODA", rtol=1e-7, atol=1e-10).y[:, -1].reshape(3, cells)
    return end[:, cells // 2 - 1:cells // 2 + 1].mean(axis=1)


@pytest.mark.parametrize("ranks", [1, 3])
def test_monod_kinetics(acute, ranks):
    run = acute(ranks=ranks, settings={
        "Dimension": 1, "Mesh/Subdivisions": 200, "Equation/Velocity": 1, "Equation/Diffusion": 0.02,
        "Boundary/Type": "inflow", "Species S/Boundary/Value": 1, "Species O/Boundary/Value": 1.5,
        "Species O/Initial value": 1.5, "Species X/Initial value": 0.1, "Species X/Diffusion": 0,
        "Species X/Velocity": 0, "Species X/Reaction": 0.1, "Point middle/Location": 0.5,
        **reaction("growth", "S + 2 O", "0.4 X", "4 * X * S / (0.2 + S) * O / (0.05 + O)"),
        "Time/End time": 2, "Time/Step": "adaptive"})
    assert_sound(run)
    values = [run[f"species.{name}.points.middle"] for name in "SOX"]
    assert values == pytest.approx(monod_by_finite_volumes(100), abs=2e-3)


def test_species_that_compete_for_sites_and_set_each_others_diffusion(acute):
    run = acute(prm=MIXING, ranks=2, settings={
        "Constants": "k=0", "Species A/Storage": "A + 2 * A / (1 + A + B)",
        "Species B/Storage": "B + 2 * B / (1 + A + B)", "Species B/Diffusion": "0.02 * (1 + A)"})
    assert_sound(run)
    # A drives B from its sites, so B rises above all of its data.
    assert run["species.B.time.max"] > 0.505 and run["species.B.solution.upper_bound"] is None


@pytest.mark.parametrize("scheme", ["galerkin", "auto"])
def test_the_budget_closes_with_a_catalyst(acute, scheme):
    run = acute(prm=MIXING, settings={"Scheme/Method": scheme, "Reaction fast/From": "B", "Constants": "k=50",
                                      "Equation/Diffusion": 0.002})
    assert (run["species.B.time.min"] < 0) == (scheme == "galerkin")
    assert all(species["budget"]["relative_defect"] < 1e-10 for species in run["species"].values())


def test_a_rate_that_does_not_vanish_is_named(acute):
    run = acute(prm=MIXING, settings={"Reaction fast/Rate": "5 * A"})
    assert run.warns('"fast" does not vanish with B') and not run.warns("vanish with A")
    assert run["species.B.time.min"] < -0.01 and run["species.B.dmp.verdict"] == "undecided"
    assert run["dmp.verdict"] == "undecided" and run["species.A.dmp.verdict"] == "guaranteed"
    assert "does not vanish" in acute("--validate", prm=MIXING, settings={"Reaction fast/Rate": "A"}).stdout


def test_a_species_has_no_guarantee_if_its_parent_has_none(acute):
    run = acute(prm=MIXING, settings={
        "Scheme/Method": "galerkin", "Scheme/Mass lumping": "true", "Equation/Diffusion": 0.001,
        "Species C/Velocity": 0, "Species C/Diffusion": 0, "Constants": "k=1"})
    assert run["species.A.dmp.verdict"] == run["dmp.verdict"] == "refuted"
    assert run["species.C.dmp.verdict"] == "undecided"


@pytest.mark.parametrize("stored", [False, True])
def test_a_run_is_resumed_on_other_ranks(acute, tmp_path, stored):
    whole = acute(prm=MIXING, settings=SORBING, output="whole")
    if stored:
        (tmp_path / "out").mkdir()
        shutil.copy(ROOT / "tests/data/checkpoint-format-4.acute", tmp_path / "out" / "checkpoint.acute")
    else:
        acute(prm=MIXING, settings={**SORBING, "Time/End time": 0.4}, ranks=2)
    resumed = acute(prm=MIXING, settings={**SORBING, "Time/Resume": "true"}, ranks=3)
    assert "Resuming" in resumed.stdout and "differ" not in resumed.stdout
    assert_sound(resumed)
    for name in "ABC":
        right = whole[f"species.{name}.budget.stored"]
        assert resumed[f"species.{name}.budget.stored"] == pytest.approx(right, rel=0.03 if stored else 1e-5)
    again = acute(prm=MIXING, settings={**SORBING, "Time/Resume": "true"})
    assert_sound(again)
    acute(prm=MIXING, settings={**SORBING, "Time/Resume": "true", "Species D/Source": 0},
          code=2).says("other Species sections", "A, B, C")


def test_a_resumed_run_may_have_other_kinetics(acute):
    acute(prm=MIXING, settings={**SORBING, "Time/End time": 0.4})
    run = acute(prm=MIXING, settings={**SORBING, "Time/Resume": "true", "Species A/Storage": "2 * A",
                                      "Species B/Storage": "B + B^2", "Reaction fast/Rate": "A * B"})
    assert_sound(run)
    assert run.warns("Reaction fast/Rate")


def test_the_page_and_the_estimate_have_each_species(acute):
    run = acute(prm=MIXING, ranks=2, settings={"Time/End time": 0, "Constants": "k=5",
                                               "Certificate/Error estimate": "always"})
    assert_sound(run)
    page = (run.directory / "report.html").read_text()
    assert all(f"Species {name}" in page and f"{name} at probe" in page for name in "BC")
    assert all(0 < species["estimate"]["relative_l2"] < 0.1 for species in run["species"].values())
    assert run.column("points.csv", "probe.C") == [run["species.C.points.probe"]]
    again = acute(run.directory / "parameters.prm", output="again")
    assert again["species.C.solution"] == pytest.approx(run["species.C.solution"], abs=1e-9)


def test_species_on_an_adapted_mesh_and_in_a_study(acute):
    steady = {"Time/End time": 0, "Constants": "k=5", "Equation/Diffusion": "0.05; -0.045; -0.045; 0.05"}
    assert_sound(acute(prm=MIXING, settings={**steady, "Adaptation/Method": "flip"}))
    study = acute(prm=MIXING, output="study",
                  settings={**steady, "Study/Parameter": "Constants/k", "Study/Values": "1, 10"})
    slow, fast = study.column("study.csv", "solution.integral")
    assert fast < slow


@pytest.mark.parametrize("changes, words", [
    ({"Reaction fast/To": "D"}, ['"D" is unknown']),
    ({"Reaction fast/Rate": "k * A * D"}, ["Rate", "D"]),
    ({"Reaction fast/From": "A B"}, ["not a sum"]),
    ({"Constants": "k=1, B=2"}, ['"B" clashes with a constant']),
    ({"Species x/Source": 0}, ['"x" clashes']),
    ({"Species head/Source": 0}, ["clashes with a field"]),
    ({"Species A/Point probe/Location": "0.1, 0.1"}, ["common to all species"]),
    ({"Species B/Diffusion": "0.1 - A"}, ["Diffusion", "at (", "for A ="])])
def test_bad_input(acute, changes, words):
    acute(prm=MIXING, settings=changes, code=2, ranks=2).says(*words)


def test_the_solvent_chain_keeps_its_moles(acute):
    run = acute(EXAMPLES / "solvent-chain.prm", ranks=2,
                settings={"Reaction fourth/Rate": 0, "Time/End time": 1000})
    assert_sound(run)
    masses = {"PCE": 165.83, "TCE": 131.39, "DCE": 96.94, "VC": 62.50}
    made = [run[f"species.{name}.budget.reactions"] / mass for name, mass in masses.items()]
    assert made[-1] > 0 and abs(sum(made)) < 1e-12 * -made[0]


@pytest.mark.parametrize("ranks", RANKS)
def test_hydrogen_jumps_at_the_interface(acute, ranks):
    run = acute(EXAMPLES / "hydrogen-trap.prm", ranks=ranks)
    assert_sound(run)
    flux = 100 / (2e-4 / 4e11 + 8e-4 / 5e12)
    assert run["balance.boundary_flux.vacuum.total"] == pytest.approx(flux, rel=1e-4)
    # Langmuir's occupancy, over the linear profile in the armour.
    ends = 0.02 * np.array([100, flux * 1.6e-16])
    trapped = 1e23 * 2e-4 * (1 - np.log((1 + ends[0]) / (1 + ends[1])) / (ends[0] - ends[1]))
    assert run["species.trapped.budget.stored"] == pytest.approx(trapped, rel=1e-3)
    cells = read_fields(run.directory / "solution.pvtu")[2]
    armour, substrate = (cells["storage.H"][cells["material"] == number] for number in (1, 2))
    assert substrate.max() / armour.min() == pytest.approx(5, rel=0.06)
