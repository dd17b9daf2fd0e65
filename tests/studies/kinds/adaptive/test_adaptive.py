"""Adaptive studies, from their keys to their sentences. The soak checks their rows against tests run by hand."""

import math
import pickle

import numpy as np
import pytest

import simcore
import studies
from simcore.errors import InputError
from simcore.response.adaptive.tables import performance
from simcore.response.adaptive.trials import Outcomes, Truth
from simcore.response.model import Model
from studies.kinds.folder import ResultFolder
from studies.kinds.study import read_study

STUDY = {
    "kind": "adaptive",
    "designs": "neyer",
    "shots": 20,
    "probabilities": 0.999,
    "low": -4,
    "high": 4,
    "sigma_guess": 1,
    "mu": 0,
    "sigma": 1,
    "seed": 1,
}


def study_with(**keys):
    return {key: value for key, value in (STUDY | keys).items() if value is not None}


def ran(folder, jobs=1, report=False, **keys):
    return ResultFolder(studies.run(study_with(**keys), out=folder, jobs=jobs, report=report).folder)


def test_claims_hold_where_plain_limits_do_not_and_the_better_design_wins(tmp_path):
    results = ran(tmp_path, designs=["bruceton", "neyer"], shots=30, sigma=[1, 2], replicates=1000)
    for row in results.records("performance"):
        assert row["coverage"] >= 0.935
        assert row["margin_replicates"] == 500
    (row,) = results.records("performance", design="neyer", sigma=1)
    assert row["lr_coverage"] == pytest.approx(0.865, abs=0.035)
    assert row["bias"] < 0
    assert row["true_stress"] == pytest.approx(3.0902323)
    assert 5 < row["median_claim"] < 9
    assert results.summary.conclusion[0].startswith("With 30 shots, neyer gives the tightest 95% claim")
    assert "at the worst of the 2 true curves" in results.summary.conclusion[0]


def test_how_tests_with_no_fit_or_no_claim_enter_each_column():
    error, margin = [1, -3, math.nan, math.nan, 0.5], [2, math.inf, -1, 4, math.nan]
    outcomes = Outcomes(
        *(np.array([column]).T for column in (error, margin, [1, 1, 0, 1, 1], [0, 1, 0, 1, 1]))
    )
    row = performance(outcomes, Model(transform="log10"), Truth(2.0, 0.25), np.array([0.5]))
    expected = {
        "no_fit": 0.4,
        "bias": -0.5,
        "rmse": math.sqrt(10.25 / 3),
        "median_error": 3,
        "coverage": 0.8,
        "coverage_se": math.sqrt(0.16 / 5),
        "lr_coverage": 0.6,
        "no_claim": 0.25,
        "margin": 4,
        "margin_high": math.inf,
        "true_stress": 100,
        "median_claim": 10,
    }
    assert {name: row[name][0] for name in expected} == pytest.approx(expected)


def test_limits_on_the_margin_are_the_order_statistics_of_the_sign_test():
    ranks = np.arange(1.0, 101)[::-1, None]
    row = performance(Outcomes(ranks, ranks, ranks > 0, ranks > 0), Model(), Truth(0, 1), np.array([0.1]))
    assert (row["margin_low"][0], row["margin_high"][0]) == (40, 61)


def test_the_claim_is_the_one_that_a_fit_gives(tmp_path):
    keys = {"low": 20, "high": 80, "sigma_guess": 0.2, "transform": "log", "direction": "falling"}
    study = {"mu": 3.6, "sigma": 0.15, "probabilities": 0.1, "shots": 35, "replicates": 1, **keys}
    (row,) = ran(tmp_path, **study).records("performance")
    x, failed = read_study(study_with(**study)).work.trials(0, 35).shoot(Truth(3.6, 0.15), 1, range(1))
    fitted = simcore.fit_response(
        stress=np.exp(-x[0]),
        failures=failed[0],
        design="neyer",
        claims=0.1,
        probabilities=0.1,
        stresses=40,
        **keys,
    )
    assert row["side"] == fitted.claims["side"][0] == "above"
    assert row["true_stress"] < row["median_claim"] < 200
    assert row["median_claim"] == pytest.approx(fitted.claims["stress"][0], rel=1e-6)
    assert row["bias"] == pytest.approx(math.log(fitted.quantiles["stress_fit"][0] / row["true_stress"]))


def test_threads_and_other_processes_change_nothing(tmp_path):
    keys = {"designs": "fixed", "stresses": [-1, 1], "shots": 10, "replicates": 600, "confidence": 0.8}
    one, two = (ran(tmp_path / str(jobs), jobs, **keys).records("performance") for jobs in (1, 2))
    assert one == two
    work = read_study(study_with(**keys)).work
    first = work.compute(1, 1)
    assert str(pickle.loads(pickle.dumps(work)).compute(1, 1)) == str(first) != str(work.compute(1, 2))


def test_a_hopeless_test_is_called_so(tmp_path):
    results = ran(tmp_path, designs="bruceton", shots=2, mu=30, replicates=20, report=True)
    (row,) = results.records("performance")
    assert (row["no_fit"], row["bias"], row["no_claim"], row["coverage"]) == (1, None, 1, 1)
    assert "bruceton ends with no 95% claim" in results.summary.conclusion[0]
    assert "Up to 100% of tests end with no fit" in results.summary.warnings[0]
    assert (tmp_path / "report.html").exists()


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ({"designs": ["neyer", "bruseton"]}, "did you mean 'bruceton'"),
        ({"designs": []}, "designs is empty"),
        ({"designs": "bayes", "probabilities": [0.1, 0.9]}, "the bayes design needs probability"),
        ({"sigma_guess": None}, "the neyer design needs sigma_guess"),
        ({"designs": "langlie", "sigma_guess": None, "sigma": None}, "sigma is missing"),
        ({"sigma": [0, 1]}, "sigma must be above 0"),
        ({"shots": 1}, "shots must be a whole number from 2"),
        ({"transform": "log"}, "low is a stress, and must be above 0"),
        ({"designs": "fixed", "transform": "log"}, "must be above 0 to have a logarithm"),
        ({"designs": "fixed", "low": None}, "the fixed design needs stresses"),
        ({"designs": "fixed", "shots": 4}, "one for each of its 4 shots"),
        ({"confidence": 95}, "for 95% write 0.95"),
        ({"confidence": 0.2}, "^confidence must be from 0.5"),
        ({"mu": 1e300}, "out of all proportion"),
        ({"mu": {"from": 0, "to": 1, "count": 30_000}}, "shorten an axis"),
    ],
)
def test_mistakes_are_named(keys, words):
    with pytest.raises(InputError, match=words):
        read_study(study_with(**keys))


def test_left_out_truths_are_the_guesses_and_stresses_given_as_mu_are_doubted():
    logs = {"low": 10, "high": 1000, "transform": "log10", "sigma_guess": 0.3}
    study = read_study(study_with(mu=None, sigma=None, **logs))
    assert (study.resolved["mu"], study.resolved["sigma"]) == ([2], [0.3])
    assert "takes your guess at mu and sigma to be right" in study.warnings[0]
    assert "transformed scale" in read_study(study_with(mu=100, **logs)).warnings[0]
    assert not read_study(study_with(mu=2.5, **logs)).warnings
    near_one = {"low": 0.6, "high": 1.8, "sigma_guess": 0.15, "sigma": 0.08, "mu": 1.1}
    (warning,) = read_study(study_with(transform="log", **near_one)).warnings
    assert "stress 3.004, well outside low to high" in warning
    assert "transformed scale" in warning
    assert not read_study(study_with(**near_one)).warnings
    assert "well outside" in read_study(study_with(**near_one | {"mu": 11})).warnings[0]
