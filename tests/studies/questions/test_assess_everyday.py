"""No requirement, the confidence reached, lots, lives, test times and mixtures."""

import html
from pathlib import Path

import pandas as pd
import pytest

import simcore

MIXTURE = "weight=0.8,alpha=2,beta=98;weight=0.2,alpha=1,beta=1"
LIVES = "assess --tests 6 --failures 0 --level 0.9 --lifetimes 2 --weibull-shape 2"
HOURS = "assess --test-time 5000 --failures 4 --level 0.6"


@pytest.fixture
def said(command):
    return lambda line: command(*line.split()).stdout


def test_no_requirement(answer, said):
    line = "assess --tests 10 --failures 1 --level 0.9"
    content = answer(line)
    assert content["results"][0]["upper_bound_high"] == pytest.approx(0.3368, abs=5e-5)
    assert content["theta_crit"] is None
    assert {found[key] for found in content["results"] for key in ("decision", "finding", "confidence")} == {
        None
    }
    assert "at least 66.3%, which is a failure probability of at most 33.7%" in said(line)
    assert "claims more than the exact one" in answer(f"{line} --interval wilson")["warnings"][0]
    assert "supports no claim" in said("assess --tests 3 --failures 3")


def test_the_confidence_reached(answer, said):
    line = "assess --tests 20 --failures 1 --theta-crit 0.1"
    assert [found["confidence"] for found in answer(line)["results"]] == [
        pytest.approx(0.6083, abs=5e-5),
        None,
        None,
    ]
    assert "gives in the requirement is 60.8%" in said(line)
    assert "is over 99.999999999%" in said("assess --tests 9000 --failures 0 --theta-crit 0.1")


def test_the_confidence_after_stopping():
    (found,) = simcore.assess(plan="second-chance", tests=77, failures=1).results
    assert found.confidence == pytest.approx(1 - 0.95**45 - 45 * 0.05 * 0.95**76, rel=1e-10)


@pytest.mark.parametrize(("tests", "decision", "more"), [(258, "accept", 0), (257, "reject", 1)])
def test_a_lot(answer, tests, decision, more):
    content = answer(f"assess --tests {tests} --failures 0 --reliability 0.99 --lot-size 1000")
    found = content["results"][0]
    assert (content["lot_size"], found["decision"], found["more_tests"]) == (1000, decision, more)


def test_a_lot_at_the_limit_is_explained(said):
    text = said("assess --tests 999 --failures 10 --reliability 0.99 --lot-size 1000")
    assert "at most 10 bad units, those found included" in text and "a lot exactly at the limit" in text
    assert "by the uniform prior and the vacuous prior it is demonstrated" in text


def test_a_lot_with_a_zone_of_no_decision():
    # A lot of 100 with 5 bad units gives at least 2, 3 and 4 failures in 20 with chances of 0.26, 0.053 and 0.0053.
    asked = {"tests": 20, "lot_size": 100, "theta_crit": 0.05, "level": 0.6, "reject_level": 0.05}
    decisions = [simcore.assess(**asked, failures=m).results[0].decision for m in (0, 2, 3, 4)]
    assert decisions == ["accept", "no-decision", "no-decision", "reject"]


def test_several_lives(answer, said):
    content = answer(f"{LIVES} --reliability 0.9")
    assert [found["decision"] for found in content["results"]] == ["accept"] and content["theta_crit"] == 0.1
    left = [(one["weibull_shape"], round(one["confidence"], 3)) for one in content["other_shapes"]]
    assert left == [(1.5, 0.833), (1, 0.718)]
    assert "really 1.5, the confidence left is 83.2%, and if it is 1, 71.7%" in said(
        f"{LIVES} --reliability 0.9"
    )
    assert "if it is 1, a failure probability of at most 17.5%" in said(LIVES)
    missed = said(f"{LIVES} --reliability 0.99".replace("--failures 0", "--failures 5"))
    assert "shown to be missed" in missed and "at a higher one the failures count for less" in missed


@pytest.mark.parametrize(("tests", "decision"), [(86, "accept"), (85, "reject")])
def test_less_than_a_life_fears_a_higher_shape(tests, decision):
    judged = simcore.assess(tests=tests, failures=0, reliability=0.9, lifetimes=0.48, weibull_shape=1.5)
    assert judged.results[0].decision == decision and "if the shape is higher" in repr(judged)
    assert all(one.weibull_shape > 1.5 and one.confidence < 0.95 for one in judged.other_shapes)


def test_groups_of_several_lives():
    rigs = pd.Series([1, 2], name="rig")
    asked = {
        "tests": [6, 24],
        "failures": [0, 0],
        "by": rigs,
        "lifetimes": 2,
        "weibull_shape": 2,
        "level": 0.9,
    }
    judged, claimed = (" ".join(repr(simcore.assess(**asked, reliability=r)).split()) for r in (0.9, None))
    assert "really 1, the requirement is demonstrated for rig 2." in judged
    assert "at least 82.5% for rig 1." in claimed


def test_an_mtbf(answer, said):
    content = answer(HOURS)
    assert content["mtbf_lower"] == pytest.approx(954.8, abs=0.05) and content["decision"] is None
    assert [answer(f"{HOURS} --mtbf {mtbf}")["decision"] for mtbf in (954.8, 954.9)] == ["accept", "reject"]
    assert "at least 954.8" in said(
        HOURS
    ) and "constant failure rate, and that the test ended at a set time" in said(HOURS)
    ended = answer(f"{HOURS} --ended-on-failure")
    assert ended["mtbf_lower"] == pytest.approx(
        2 * 5000 / 8.35053, rel=1e-5
    )  # chi-square with 8 degrees of freedom
    assert "ended at its last failure" in said(f"{HOURS} --ended-on-failure")


def test_an_mtbf_with_no_failure_has_no_upper_end(answer):
    (found,) = answer("assess --test-time 2302.6 --failures 0 --mtbf 1000 --level 0.9")["results"]
    assert (found["finding"], found["estimate"], found["two_sided"][1]) == ("demonstrated", None, None)


@pytest.mark.parametrize(
    ("failures", "weight", "met"), [(0, 0.983062, 0.978279), (2, 0.829787, 0.720713), (5, 0.031217, 0.012459)]
)
def test_a_mixture(answer, failures, weight, met):
    content = answer(f"assess --tests 20 --failures {failures} --theta-crit 0.05 --prior {MIXTURE}")
    (found,) = content["results"]
    assert (found["weights"][0], found["p_meets_low"]) == pytest.approx((weight, met), abs=1e-6)
    assert not content["warnings"]


@pytest.mark.parametrize(("failures", "needed"), [(0, 8), (1, 33), (2, 60), (3, 87)])
def test_the_further_tests_under_a_mixture(answer, failures, needed):
    (found,) = answer(f"assess --tests 5 --failures {failures} --reliability 0.95 --prior {MIXTURE}")[
        "results"
    ]
    assert found["more_tests"] == needed - 5


@pytest.mark.parametrize("other", [(0.5, simcore.Prior(alpha=400, beta=600)), (1e-9, "uniform")])
def test_a_mixture_that_rests_on_what_the_data_contradict(other):
    mixture = simcore.Mixture([(1 - other[0], simcore.Prior(alpha=10, beta=990)), other])
    judged = simcore.assess(tests=50, failures=5, theta_crit=0.05, prior=mixture)
    assert judged.results[0].conflict and "conflicts with the data" in judged.warnings[0]


@pytest.mark.parametrize(
    "line",
    [
        "assess --tests 10 --failures 1 --level 0.9",
        f"assess --tests 20 --failures 1 --prior {MIXTURE} --prior vacuous --plot posterior.png",
        f"assess --tests 20 --failures 1 --theta-crit 0.1 --lot-size 80 --prior {MIXTURE}",
        "assess --tests 5 --failures 0 --lot-size 5",
        f"{LIVES} --reliability 0.9",
        f"{HOURS} --mtbf 900",
    ],
)
def test_the_report_has_the_answer_and_the_question(said, line):
    opening = said(f"{line} --report page.html").splitlines()[0]
    page = html.unescape(Path("page.html").read_text("utf-8"))
    assert opening in page and "simcore assess --test" in page


@pytest.mark.parametrize(
    "asked",
    [
        {"tests": 10, "failures": 1},
        {"tests": 10, "failures": 1, "lot_size": 50, "theta_crit": 0.3},
        {"tests": 10, "failures": 1, "lifetimes": 2, "weibull_shape": 3},
        {"test_time": 5000, "failures": 4, "mtbf": 500},
    ],
)
def test_python_gives_what_the_command_does(answer, asked):
    judged = simcore.assess(**asked)
    content = answer(
        "assess " + " ".join(f"--{key.replace('_', '-')} {value}" for key, value in asked.items())
    )
    assert all(hasattr(judged, key) for key in content)
    assert judged.to_frame().two_sided_low.tolist() == [found["two_sided"][0] for found in content["results"]]
    assert "<table>" in judged._repr_html_() and judged.plot().axes[0].has_data()


@pytest.mark.parametrize(
    ("line", "message"),
    [
        (
            f"{HOURS} --tests 9",
            "--tests belongs to judging plain pass/fail tests, and --test-time to judging an MTBF",
        ),
        (f"{HOURS} --lot-size 9", "--lot-size belongs to judging one finite lot"),
        (f"{HOURS} --sheet 2", "need --data"),
        (f"{LIVES} --prior uniform", "--lifetimes and --weibull-shape to judging an extended-life test"),
        (f"{HOURS} --plan second-chance", "--plan to judging a test by its plan"),
        (f"{LIVES} --plan second-chance --lot-size 99", "separate questions"),
        ("assess --plan second-chance --tests 5 --failures 0 --lot-size 50", "more than --lot-size (50)"),
        ("assess --tests 5 --failures 0 --lot-size 9 --plot a.png", "leave out --plot"),
        ("assess --failures 4 --mtbf 900", "add --test-time"),
        ("assess --test-time 9", "needs the number of --failures"),
        ("assess --test-time 0 --failures 1", "--test-time must be above 0"),
        ("assess --test-time 1e308 --failures 0 --level 0.1", "in another unit"),
        ("assess --test-time 9 --failures 0 --ended-on-failure", "did not end on one"),
        ("assess --tests 5 --failures 0 --lifetimes 2", "add --weibull-shape"),
        ("assess --tests 5 --failures 0 --weibull-shape 2", "--lifetimes"),
        ("assess --tests 5 --failures 0 --lot-size 4", "more tests (5) than units in the lot (4)"),
        ("assess --tests 5 --failures 0 --lot-size 9 --interval wald", "leave out --interval"),
        ("assess --tests 5 --failures 0 --reject-level 0.1", "needs a requirement"),
    ],
)
def test_mistakes(refusal, line, message):
    assert message in refusal(line)
