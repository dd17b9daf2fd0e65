import csv
import re
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

import simcore
from simcore.rules.definitions import INTERVALS

with (Path(__file__).parents[2] / "reference" / "bounds.csv").open(encoding="utf-8") as file:
    PRINTED = list(csv.DictReader(file))
TURNING = "mean_low=0.02,mean_high=0.04,strength_low=2,strength_high=200"


def one(tests, failures, theta_crit=0.05, **method):
    (found,) = simcore.assess(tests=tests, failures=failures, theta_crit=theta_crit, **method).results
    return found


def test_the_papers_tables():
    assert len(PRINTED) == 138
    for row in PRINTED:
        name, kind, *rest = row["quantity"].split()
        prior = simcore.Prior(alpha=5, beta=5) if name == "Beta(5;5)" else name
        method = {"interval": name} if name in INTERVALS else {"prior": prior}
        found = one(int(row["tests"]), int(row["failures"]), **method)
        column = "p_meets" if kind.startswith("P(") else "upper_bound"
        value = getattr(found, f"{column}_{'low' if 'low' in rest else 'high'}")
        value = 1 - value if kind == "lower" else value
        assert value == pytest.approx(float(row["recomputed"]), rel=6e-10, abs=0), row
        if not row["note"]:
            assert round(value, 3) == float(row["printed"]), row


# Published in the tests of statsmodels, SciPy (from R) and ratesci.
@pytest.mark.parametrize(
    ("interval", "failures", "tests", "two_sided", "decimals"),
    [
        ("clopper-pearson", 4, 200, (0.005475565879556443, 0.05041360908989634), 13),
        ("wilson", 4, 200, (0.00780442641634947, 0.05028708690582643), 13),
        ("agresti-coull", 4, 200, (0.005991954548218395, 0.0520995587739575), 13),
        ("wald", 4, 200, (0.000597346459104517, 0.0394026535408955), 13),
        ("clopper-pearson", 0, 10, (0, 0.3084971), 7),
        ("mid-p", 15, 148, (0.0601, 0.1581), 4),
        ("mid-p", 0, 20, (0, 0.1391), 4),
        ("jeffreys", 0, 20, (0, 0.117), 3),
    ],
)
def test_published_intervals(interval, failures, tests, two_sided, decimals):
    assert one(tests, failures, interval=interval).two_sided == pytest.approx(
        two_sided, abs=0.5 / 10**decimals
    )


def test_cases_that_are_easy_to_get_wrong():
    assert round(one(10, 0, interval="clopper-pearson").upper_bound_high, 7) == 0.2588656
    assert round(one(10, 0, interval="wilson").upper_bound_high, 6) == 0.212942
    assert round(one(1000, 0, interval="clopper-pearson", level=1 - 1e-7).two_sided[1], 10) == 0.0166707224
    assert one(5, 0, interval="agresti-coull").two_sided[0] == 0
    assert one(38, 38, interval="wilson").two_sided[1] == 1
    assert one(38, 0, interval="wilson").two_sided[0] == 0


def test_published_posteriors():
    """From phase1b and imprecise101."""
    found = one(23, 16, 0.6, prior=simcore.Prior(alpha=0.6, beta=0.4))
    assert 1 - found.p_meets_low == pytest.approx(0.835980805221058, abs=5e-14)
    for n, low, below, high, above in zip(
        (10, 20, 30, 40),
        (0, 1, 3, 4),
        (0.8327, 0.845, 0.7039, 0.7567),
        (2, 5, 7, 9),
        (0.6174, 0.7693, 0.73, 0.704),
        strict=True,
    ):
        assert round(one(n, low, 0.15, prior="uniform").p_meets_low, 4) == below
        assert round(1 - one(n, high, 0.2, prior="uniform").p_meets_low, 4) == above
        decisions = [one(n, m, 0.15, prior="uniform", level=0.7).decision for m in (low, low + 1)]
        decisions += [one(n, m, 0.2, prior="uniform", level=0.4).decision for m in (high - 1, high)]
        assert decisions == ["accept", "reject"] * 2
    for strength, expected in ((2, [0.125, 0.375]), (1, [0.143, 0.286])):
        found = one(6, 1, prior=simcore.Prior(mean_low=0, mean_high=1, strength=strength))
        assert [round(found.estimate_low, 3), round(found.estimate_high, 3)] == expected


def test_a_set_is_searched_between_its_corners(answer):
    (found,) = answer(f"assess --tests 5 --failures 0 --theta-crit 0.05 --level 0.8 --prior {TURNING}")[
        "results"
    ]
    assert (found["method"], found["decision"], round(found["p_meets_low"], 4)) == (
        TURNING,
        "no-decision",
        0.7591,
    )
    assert found["upper_bound_high"] > 0.05


def test_decisions_bounds_and_further_tests_agree_with_a_sweep():
    rng = np.random.default_rng(1)
    box = simcore.Prior(mean_low=0.02, mean_high=0.2, strength_low=2, strength_high=200)
    for _ in range(40):
        n, limit, level = int(rng.integers(0, 90)), rng.uniform(0.05, 0.4), rng.uniform(0.6, 0.99)
        m = int(rng.binomial(n, 0.7 * limit))
        shared = {"theta_crit": limit, "level": level, "reject_level": rng.choice([None, 0.1])}
        rules = [simcore.Classical(interval=name, **shared) for name in INTERVALS]
        rules += [simcore.Bayes(prior=prior, **shared) for prior in ("jeffreys", "vacuous", box)]
        swept = simcore.sweep(rules, n=range(n, n + 1500), theta=0.1)
        asked = simcore.assess(
            tests=n, failures=m, interval=INTERVALS, prior=["jeffreys", "vacuous", box], **shared
        )
        for found, accept_max, reject_min in zip(
            asked.results, swept.accept_max, swept.reject_min, strict=True
        ):
            assert (found.decision == "accept") == (m <= accept_max[0]) == (found.upper_bound_high <= limit)
            assert (found.decision == "reject") == (m >= reject_min[0])
            assert found.more_tests == np.flatnonzero(accept_max >= m)[0]


def test_median_and_mode():
    found = one(10, 0, prior="uniform")
    assert (found.median_low, found.mode_high) == (pytest.approx(1 - 0.5 ** (1 / 11), rel=1e-12), 0)
    assert one(10, 3, prior="uniform").mode_low == 0.3


@pytest.mark.parametrize(
    ("prior", "tests", "failures", "side"),
    [
        ("alpha=4,beta=96", 20, 6, "many"),
        ("alpha=4,beta=96", 20, 2, None),
        ("alpha=30,beta=70", 100, 2, "few"),
        ("alpha=4,beta=96", 10**9, 3 * 10**8, "many"),
        ("mean=0,strength=5", 10, 1, "many"),
        ("uniform", 1000, 0, None),
        ("jeffreys", 10**6, 0, None),
        ("vacuous", 100, 100, None),
        ("mean_low=0.02,mean_high=0.04,strength=200", 20, 6, "many"),
        (TURNING, 20, 6, None),
    ],
)
def test_conflict(answer, prior, tests, failures, side):
    content = answer(f"assess --tests {tests} --failures {failures} --theta-crit 0.05 --prior {prior}")
    assert content["results"][0]["conflict"] == bool(side)
    assert re.findall(r"gave this (\w+) failures", " ".join(content["warnings"])) == [side] * bool(side)


def test_the_three_approaches_are_the_default(answer):
    content = answer("assess --tests 1e6 --failures 0 --reliability 0.999999")
    assert content["theta_crit"] == 1e-6
    assert [found["method"] for found in content["results"]] == ["clopper-pearson", "uniform", "vacuous"]
    classical = content["results"][0]
    assert (classical["p_meets_low"], classical["p_meets_high"], classical["estimate_high"]) == (
        None,
        None,
        0,
    )
    assert classical["more_tests"] == 2_995_731 - 10**6
    assert answer("assess --tests 0 --failures 0 --reliability 99.9999%")["theta_crit"] == 1e-6


def test_the_table_names_its_bounds_and_keeps_small_numbers(command):
    text = command("assess", "--tests", 10**7, "--failures", 1, "--theta-crit", 1e-6).stdout
    assert all(words in text for words in ("one-sided 95%", "two-sided 95%", "reliability >=", "4.75e-7"))
    assert not re.search(r"\b[01]\.0+\b", text)


def test_a_log_gives_the_counts(command, answer, refusal):
    Path("log.csv").write_text("unit,result\n1,pass\n2,fail\n3,no-test\n4,pass\n", encoding="utf-8")
    content = answer("assess --data log.csv --theta-crit 0.5")
    assert (content["tests"], content["failures"], content["no_tests"]) == (3, 1, 1)
    text = command("assess", "--data", "log.csv", "--theta-crit", 0.5).stdout
    assert len(content["notes"]) > 1 and all(note in text for note in content["notes"])
    assert "leave out --tests" in refusal("assess --data log.csv --tests 3 --theta-crit 0.5")
    assert answer("prior --data log.csv")["beta"] == 2


@pytest.mark.parametrize(("name", "start"), [("plot.png", b"\x89PNG"), ("plot.SVG", b"<?xml")])
def test_a_plot(answer, name, start):
    priors = f"--prior jeffreys --prior {TURNING} --prior mean=0,strength=0"
    answer(f"assess --tests 5 --failures 0 --theta-crit 0.05 {priors} --plot {name}")
    assert Path(name).read_bytes().startswith(start)


@pytest.mark.parametrize(
    ("flags", "messages"),
    [
        ("--tests 5 --failures 6 --theta-crit 0.1", ["more failures (6) than tests (5)"]),
        (
            "--tests 5.5 --failures 0 --level 95 --prior unifrom",
            ["whole", "0.95", "'uniform'"],
        ),
        ("--tests 5 --theta-crit 0.1 --reliability 0.9", ["--failures", "once"]),
        ("--tests 5 --failures 0 --reliability 1", ["never fails"]),
        ("--tests 5 --failures 0 --theta-crit nan --interval wilsen", ["finite", "'wilson'"]),
        ("--tests 5 --failures 0 --theta-crit 0,1", ["decimal point"]),
        ("--tests 5 --failures 0 --theta-crit 0.1 --prior mean=0.1,strenght=2", ["'strength'"]),
        ("--tests 5 --failures 0 --theta-crit 0.1 --prior alpha=1,alpha=2 --prior alpha=x", ["twice", "'x'"]),
        ("--tests 5 --failures 0 --theta-crit 0.1 --plot a.gif --sheet 2", [".png", "--data"]),
        ("--tests 5 --failures 0 --theta-crit 0.1 --plot a.png --interval wald", ["add a --prior"]),
    ],
)
def test_all_mistakes_are_named(refusal, flags, messages):
    text = refusal(f"assess {flags}")
    assert all(message in text for message in messages), text


def test_an_assessment_loads_nothing_heavy():
    script = (
        "import sys; from studies.cli.main import cli\n"
        "cli('assess --tests 9 --failures 1 --theta-crit 0.1 --json'.split(), standalone_mode=False)\n"
        "print({'scipy.stats', 'pandas', 'pyarrow', 'pydantic', 'matplotlib', 'joblib'} & set(sys.modules))"
    )
    done = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, check=True)
    assert done.stdout.splitlines()[-1] == "set()"
