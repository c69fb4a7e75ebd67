"""Remedies give what they promise, as printed; and auto gives up nothing in silence."""
import re
import shlex

import pytest
from conftest import EXAMPLES, RANKS, ROOT, WITHOUT_ESTIMATE

ADVICE = ROOT / "tests" / "faults" / "advice"


def with_remedy(acute, case, remedy, settings=None):
    return acute(case, settings={**(settings or {}), **dict(option.split("=") for option in remedy["set"])})


@pytest.mark.parametrize("name, one_of_them", [
    ("no-advice", ["Adaptation/Method=flip"]),
    ("step-advice", ["Time/Step=0.002"]),
    ("supg-negative-c", ["Scheme/Method=limited"]),
    ("transfer-advice", ["Scheme/Mass lumping=true"]),
    ("advice-3d", ["Scheme/Method=limited"]),
    ("../verdicts/auto-explicit", ["Scheme/Method=galerkin", "Scheme/Mass lumping=true", "Time/Theta=1"]),
])
@pytest.mark.parametrize("is_tried", [True, False])
def test_every_remedy_works(acute, name, one_of_them, is_tried):
    case = ADVICE / f"{name}.prm"
    run = acute(case, settings={} if is_tried else WITHOUT_ESTIMATE)
    assert not re.search(r"e\+\d+%", run.stdout)
    remedies = run["dmp.remedies"]
    assert one_of_them in [remedy["set"] for remedy in remedies]
    assert all(remedy["tried"] == is_tried for remedy in remedies)
    if is_tried:
        errors = [remedy["relative_l2"] for remedy in remedies]
        assert errors == sorted(errors)
    for remedy in remedies:
        cured = with_remedy(acute, case, remedy, WITHOUT_ESTIMATE)
        assert cured["dmp.verdict"] == remedy["verdict"] == "guaranteed"


def test_the_printed_remedy_can_be_pasted_and_is_the_same_on_any_ranks(acute):
    case, settings = EXAMPLES / "hole.prm", {"Mesh/Subdivisions": 18}
    runs = [acute(case, settings=settings, ranks=ranks, output=f"out{ranks}") for ranks in RANKS]
    remedies = runs[0]["dmp.remedies"]
    for run in runs[1:]:
        assert [remedy["set"] for remedy in run["dmp.remedies"]] == [remedy["set"] for remedy in remedies]
    printed = re.search("^Remedy: (.*)", runs[0].stdout, re.MULTILINE)[1]
    cured = acute(case, *shlex.split(printed), settings=settings)
    assert cured["dmp.verdict"] == "guaranteed"
    assert cured["estimate.relative_l2"] == pytest.approx(remedies[0]["relative_l2"], rel=1e-6)
    assert "Adaptation/Method=flip" in (runs[0].directory / "report.html").read_text()


def test_a_large_problem_has_its_matrices_checked(acute):
    case, settings = EXAMPLES / "hole.prm", {"Mesh/Subdivisions": 225, "Output/Fields": "none"}
    first = acute(case, settings=settings, ranks=2)["dmp.remedies"][0]
    assert first == {"set": ["Adaptation/Method=flip"], "tried": False, "verdict": "guaranteed",
                     "relative_l2": None}
    turning = acute(EXAMPLES / "example-5.4.prm", settings={**WITHOUT_ESTIMATE, "Adaptation/Method": "none"})
    assert [remedy["set"] for remedy in turning["dmp.remedies"]] == [["Scheme/Method=auto"],
                                                                     ["Scheme/Method=limited"]]


def test_the_advised_step_and_refinement_cure(acute):
    step = re.search(r"at least (\S+)", acute(ADVICE / "step-advice.prm")["dmp.advice"][0])[1]
    assert acute(ADVICE / "step-advice.prm", settings={"Time/Step": step})["dmp.verdict"] == "guaranteed"
    factor = re.search(r"factor of ([\d.]+)\.", acute(ADVICE / "transfer-advice.prm")["dmp.advice"][0])[1]
    assert float(factor) == pytest.approx(500 / 24, abs=0.1)
    refined = acute(ADVICE / "transfer-advice.prm", settings={**WITHOUT_ESTIMATE, "Mesh/Subdivisions": 168})
    assert refined["dmp.verdict"] == "guaranteed"


def test_advice_blames_neither_the_data_nor_asks_the_impossible(acute):
    assert "Check its sign" not in acute(ADVICE / "supg-negative-c.prm").stdout
    run = acute(ADVICE / "advice-3d.prm")
    assert "factor" not in " ".join(run["dmp.advice"])
    shown = re.search(r"negative value at \((.*?)\)", " ".join(run.stdout.split()))[1]
    assert [float(x) for x in shown.split(",")] == pytest.approx(run["dmp.witness.min_at"], abs=0.01)


@pytest.mark.parametrize("ranks", RANKS)
def test_auto_falls_back_in_time(acute, ranks):
    run = acute(ADVICE / "auto-no-fallback.prm", ranks=ranks)
    assert run["scheme"] != "bounded" and run["dmp.verdict"] == "guaranteed" and run["solution.keeps_bounds"]


def test_an_automatic_step_that_is_long_warns(acute):
    assert "too long to be accurate" in acute(ADVICE / "auto-step-one.prm")["warnings"][0]
    for settings in {"Scheme/Method": "auto"}, {"Scheme/Mass lumping": "true"}:
        run = acute(ADVICE / "auto-step-one.prm", settings=settings)
        assert run["solution.max"] == pytest.approx(0.139, rel=0.04) and not run["warnings"]
        assert run["dmp.verdict"] == "guaranteed"


@pytest.mark.parametrize("sign, bound", [(1, "lower bound"), (-1, "upper bound")])
def test_one_bound_is_guaranteed_as_such(acute, sign, bound):
    settings = {**WITHOUT_ESTIMATE, "Point source/Source": 100 * sign, "Scheme/Method": "auto"}
    run = acute(ADVICE / "bounded-one-sided.prm", settings={**settings, "Certificate/Require": "guarantee"})
    assert (run["scheme"], run["dmp.property"], run["solution.keeps_bounds"]) == ("bounded", bound, True)
    run = acute(ADVICE / "bounded-one-sided.prm", settings={**settings, "Certificate/Require": "dmp"})
    assert (run["scheme"], run["dmp.property"]) == ("limited", "maximum principle")
