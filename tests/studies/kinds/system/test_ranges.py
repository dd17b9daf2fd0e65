"""Ranges over sets of priors whose extremes lie off the even grid."""

import logging

import numpy as np
import pytest

import simcore
import studies
from simcore import Component, Prior, System

WIDE = Component(prior=Prior(mean_low=0.01, mean_high=0.05, strength_low=1, strength_high=1000), tests=20)


def series(components, **options):
    return System(f"series({', '.join(components)})", components, **options)


@pytest.mark.parametrize("grid", [2, 5])
def test_the_worst_strength_of_a_wide_range_is_found(grid):
    system = System("A", {"A": WIDE}, grid=grid)
    summary = system.distribution(theta_crit=0.075, seed=1).summary
    (exact,) = simcore.assess(tests=20, failures=0, theta_crit=0.075, prior=WIDE.prior).results
    assert exact.p_meets_low == pytest.approx(0.9410, abs=5e-5)
    assert summary["p_meets_low"] == pytest.approx(0.9410, abs=4 * summary["p_meets_low_se"])
    assert system.moments().variance_high == pytest.approx(5.95e-4, rel=1e-3)


def test_the_highest_variance_may_lie_between_the_means_of_the_grid():
    found = System("A", {"A": Prior(mean_low=0, mean_high=1, strength=9)}, grid=2).moments()
    assert (found.variance_low, found.variance_high) == pytest.approx((0, 0.025), rel=1e-4, abs=0)


def test_the_best_plan_allows_for_the_worst_strength():
    system = series({"A": WIDE, "B": Prior(mean_low=0.01, mean_high=0.03, strength=60)})
    found = system.search(budget=30)
    assert (found.tests["A"][0], found.tests["B"][0], found.proven_optimal) == (21, 9, True)
    # From a scan of 200,000 strengths. The runner-up has 20 tests on A.
    assert found.objective[:2] == pytest.approx([7.695855e-4, 7.696395e-4], rel=1e-6)
    assert system.expected_variance({"B": 30})[1] == pytest.approx(8.62e-4, rel=1e-3)


def test_each_component_takes_its_own_worst_strength():
    box = Prior(mean_low=0.005, mean_high=0.02, strength_low=10, strength_high=100)
    system = series({f"u{i}": Component(prior=box, tests=20, failures=2 * (i >= 5)) for i in range(10)})
    summary = system.distribution(theta_crit=0.45, seed=1).summary
    assert 0.84 < summary["p_meets_low"] < 0.854 + 3 * summary["p_meets_low_se"]


@pytest.mark.parametrize("gate", ["series(", "at_least_failed(3, "])
def test_sampling_leaves_the_range_of_the_mean_exact(gate, tmp_path):
    box = {"mean_low": 0.001, "mean_high": 0.01, "strength_low": 20, "strength_high": 60, "tests": 20}
    components = {f"u{i}": box | {"failures": i % 2} for i in range(30)}
    study = {
        "kind": "system",
        "method": "monte-carlo",
        "replicates": 3,
        "seed": 0,
        "structure": f"{gate}{', '.join(components)})",
        "components": components,
        "plans": {"none": {}},
    }
    result = studies.run(study, out=tmp_path, report=False)
    failures = [1.0]
    for highest in [0.6 / 80, 1.2 / 40] * 15:
        failures = np.convolve(failures, [1 - highest, highest])
    expected = 0.4344 if gate == "series(" else failures[3:].sum()
    for table, column in (("summary", "mean_high"), ("plans", "mean_max")):
        assert result.table(table)[column][0] == pytest.approx(expected, rel=1e-4)
    assert dict(result.table("ranges").to_numpy())["mean"] == "exact"


def after_fifty(prior, count=20, failures=0):
    return {f"u{i}": Component(prior=prior, tests=50, failures=failures) for i in range(count)}


@pytest.mark.parametrize("prior", ["uniform", "jeffreys", Prior(alpha=1, beta=1.1), Prior(alpha=1, beta=2)])
def test_vague_priors_that_add_up_raise_a_warning_whose_advice_works(prior, caplog):
    with caplog.at_level(logging.WARNING, "simcore"):
        (warning,) = series(after_fifty(prior)).warnings
    assert caplog.messages == [warning]
    assert "add up to a strong prior" in warning and warning.endswith("mean = 0.5, strength = 0.1.")
    advised = series(after_fifty(Prior(mean=0.5, strength=0.1)))
    assert not advised.warnings
    assert 1 - advised.distribution(quantiles=[0.9], seed=0).theta_high[0] == pytest.approx(0.955, abs=0.002)


@pytest.mark.parametrize(
    "components",
    [
        after_fifty("uniform", count=1),
        after_fifty("uniform", 3, failures=10),
        after_fifty(Prior(mean=0.01, strength=2)),
    ],
)
def test_priors_that_do_not_sway_the_answer_raise_none(components):
    assert not series(components).warnings


def test_a_shared_vague_prior_is_for_series_systems_alone():
    def warnings(prior):
        return System("parallel(u0, u1, u2, u3)", after_fifty(prior, 4)).warnings

    (vague,), (weightless,) = warnings("uniform"), warnings(Prior(mean=0.5, strength=0.5))
    assert "add up" in vague and "mean = 0.5" not in vague
    assert "too optimistic" in weightless


def test_a_reliability_given_as_a_failure_probability_is_doubted():
    (warning,) = series({"pump": Prior(alpha=127.08, beta=20.4), "B": Component(probability=0.99)}).warnings
    assert "'pump' is said to fail 86.1676% of the time, and 1 more at least 80%" in warning


def test_a_warning_reaches_the_terminal_the_report_and_python(command, tmp_path, caplog):
    components = {name: {"prior": "uniform", "tests": 50, "failures": 0} for name in "ABC"}
    study = {
        "kind": "system",
        "structure": "series(A, B, C)",
        "components": components,
        "method": "monte-carlo",
    }
    with caplog.at_level(logging.WARNING, "simcore"):
        result = studies.run(study | {"plans": {"p": {"A": 3}}, "replicates": 5}, out="out")
    vague, sampled = result.warnings
    assert "vague priors" in vague and "extremes are sampled" in sampled
    assert tuple(caplog.messages) == result.warnings == studies.load("out").warnings
    assert vague[:60] in (tmp_path / "out" / "report.html").read_text(encoding="utf-8")
    lines = [f'{name} = {{ prior = "uniform", tests = 50, failures = 0 }}' for name in components]
    text = "\n".join(['kind = "system"', 'structure = "series(A, B, C)"', "[components]", *lines])
    (tmp_path / "vague.toml").write_text(text)
    assert vague in command("run", "vague.toml", "--no-report").stderr
