"""Rankings, worst cases and warnings cover every policy, and reach Python too."""

import numpy as np
import pandas as pd
import pytest
from scipy.stats import binom

import simcore
import studies
from simcore import Bayes, Classical, Fixed, InputError, Prior, Table, Truth
from simcore.sweeps.simulated import work as simulation_work
from studies.kinds.folder import ResultFolder
from studies.kinds.registry import kind_module
from studies.kinds.study import read_study
from studies.study_files import policies

DECISION = {"kind": "decision", "theta_crit": 0.05, "n": 100, "theta": [0.02, 0.05]}
SECOND_CHANCE = {"accept_max": [0, 1], "reject_min": [2, 2]}
PRIORS = {"a": {"alpha": 1, "beta": 1}, "b": {"mean": 0.04, "strength": 50}}
BAYES = {"rule": "bayes", "level": [0.8, 0.9]}
ONE_LABEL_TWICE = {
    **DECISION,
    "priors": PRIORS,
    "policies": [{**BAYES, "name": "bayes", "reject_level": 0.1}, BAYES],
}


@pytest.fixture
def summary(tmp_path):
    def summary(study, report=False):
        folder = studies.run(study, out=tmp_path / "out", report=report).folder
        return kind_module("summary", study["kind"]).summary(ResultFolder(folder))

    return summary


@pytest.mark.parametrize(
    "entries",
    [
        ONE_LABEL_TWICE["policies"],
        ONE_LABEL_TWICE["policies"][::-1],
        [{"rule": "mean"}, {"name": "mean", "rule": "bayes", "level": 0.9}],
        [{"rule": "fixed", "max_failures": 1}, {"name": "fixed", "rule": "fixed", "max_failures": [1, 2]}],
    ],
)
def test_a_name_cannot_repeat_the_label_of_an_unnamed_entry(entries):
    with pytest.raises(InputError, match=r"policy 1.*; give each its own name"):
        read_study({**ONE_LABEL_TWICE, "policies": entries})


@pytest.mark.parametrize("named", [{"level": 0.8}, {"level": [0.6, 0.7]}, {"prior": "a"}])
def test_a_rule_is_a_fine_name_while_the_labels_differ(summary, named):
    entries = [{**BAYES, "name": "bayes", **named}, BAYES]
    assert not summary({**ONE_LABEL_TWICE, "policies": entries}).warnings


@pytest.mark.parametrize("kind", ["decision", "sequential"])
def test_a_folder_with_one_label_twice_opens_and_says_so(summary, monkeypatch, tmp_path, kind):
    monkeypatch.setattr(policies, "_check_labels", lambda *_: None)
    told = summary({**ONE_LABEL_TWICE, "kind": kind, "n": [50, 100]}, report=True)
    assert "share each of these labels: bayes(prior=a, level=0.8);" in told.warnings[0]
    assert len(studies.load(tmp_path / "out").view("curves")) == 8 * 2 * 2


@pytest.mark.parametrize("missing", [np.nan, None, pd.NA, "nan"])
def test_a_missing_value_in_a_filter_selects_nulls_and_spoils_no_other(tmp_path, missing):
    levels = [0.99, 0.6, 0.9, 0.7, 0.8]
    entries = [{"rule": "classical", "level": levels}, {"rule": "fixed", "max_failures": 1}]
    result = studies.run({**DECISION, "policies": entries}, out=tmp_path, report=False)
    for place in range(6):
        assert len(result.view("curves", level=iter([*levels[:place], missing, *levels[place:]]))) == 12
    assert result.table("policies", level=missing).rule.tolist() == ["fixed"]
    assert len(result.table("policies", interval=result.table("policies").interval.unique())) == 6


def test_the_worst_policy_is_found_though_it_is_not_shown(summary):
    allowed = [20 if place == 1 else 0 if place == 2 else 3 for place in range(40)]
    entries = [{"name": f"p{place}", "rule": "fixed", "max_failures": m} for place, m in enumerate(allowed)]
    told = summary({**DECISION, "n": 300, "policies": entries})
    assert "p1" not in [row[0] for row in told.tables[1].rows]
    assert binom.cdf(20, 300, 0.05) == pytest.approx(0.92236, abs=1e-5)
    assert "none is safer than p2" in told.conclusion[0] and "at most 0.0000208%" in told.conclusion[0]
    assert "The riskiest, p1, passes such a product 92.3% of the time" in told.conclusion[1]
    assert ["p1", "300", "92.3%", "300"] in told.tables[0].rows


def test_sequential_findings_cover_policies_that_are_not_shown(summary):
    tables = [{"accept_max": [-1, 1], "reject_min": [2, 2]}] * 40
    tables[1:3] = SECOND_CHANCE, {"accept_max": [0, 0], "reject_min": [1, 1]}
    entries = [{"name": f"p{place}", "rule": "table", **table} for place, table in enumerate(tables)]
    told = summary({**DECISION, "kind": "sequential", "n": [45, 77], "policies": entries})
    assert "p1 is 14.6%, although no look alone gives more than 9.95%" in told.conclusion[-1]
    assert told.warnings[0].startswith("p2 always decides by n = 45")


def test_the_best_and_the_worst_estimator_are_found_though_not_shown(summary):
    means = [0.05 if place == 1 else 0.001 if place == 3 else 0.2 for place in range(30)]
    priors = {f"p{place}": {"mean": mean, "strength": 500} for place, mean in enumerate(means)}
    told = summary({"kind": "estimation", "n": 50, "theta": 0.05, "priors": priors})
    assert "the least error is p1 (" in told.answer[0]
    assert told.answer[2] == "It falls short somewhere for: p3."
    assert told.tables[1].rows[-1][0] == "p3"


def test_a_bound_that_falls_short_only_at_another_level_is_named(summary):
    told = summary({"kind": "estimation", "n": 10, "theta": 0.1, "interval": "wilson", "level": [0.8, 0.95]})
    assert "At another of the study's levels, the bound also falls short for: wilson." in told.answer


@pytest.mark.parametrize(("theta", "is_doubted"), [(0, False), (1e-5, True), (0.02, False), (1, False)])
def test_an_error_from_too_few_differing_histories_is_doubted(theta, is_doubted):
    for seed in range(20):
        asked = {"n": [45, 77], "theta": theta, "replicates": 2000, "seed": seed, "sequential": True}
        found = simcore.simulate(Table(**SECOND_CHANCE), **asked).warnings
        assert any("Too few simulated histories" in text for text in found) == is_doubted


@pytest.mark.parametrize(
    ("table", "n"),
    [(SECOND_CHANCE, [45, 77]), ({"accept_max": [0, 1, 50], "reject_min": [4, 4, 51]}, [10, 11, 10_000])],
)
def test_the_error_of_expected_tests_covers_where_nothing_is_said(table, n):
    covered = []
    for theta in np.geomspace(1e-5, 0.1, 9):
        exact = simcore.sequential_sweep(Table(**table), n=n, theta=theta).expected_tests[0, -1, 0]
        for seed in range(60):
            found = simcore.simulate(
                Table(**table), n=n, theta=theta, replicates=2000, seed=seed, sequential=True
            )
            if not found.warnings:
                covered.append(
                    abs(found.expected_tests[0, -1, 0] - exact) <= 2 * found.expected_tests_se[0, -1, 0]
                )
    assert len(covered) > 100 and np.mean(covered) > 0.91


@pytest.mark.parametrize("sheet_cells", [2, 10**6])
def test_a_study_doubts_the_same_errors_however_it_is_cut(summary, monkeypatch, sheet_cells):
    monkeypatch.setattr(simulation_work, "SHEET_CELLS", sheet_cells)
    entries = [{"name": "once", "rule": "table", "accept_max": [-1, 1], "reject_min": [46, 2]}]
    entries.append({"name": "twice", "rule": "table", **SECOND_CHANCE})
    keys = {"kind": "sequential", "method": "monte-carlo", "replicates": 2000, "seed": 1, "n": [45, 77]}
    (warning,) = summary({**DECISION, **keys, "theta": [0, 1e-5, 0.05], "policies": entries}).warnings
    assert "at theta 1e-05, for twice." in warning


SWAPPED = Prior(alpha=127.08, beta=20.4)


@pytest.mark.parametrize("function", [simcore.sweep, simcore.sequential_sweep, simcore.simulate])
@pytest.mark.parametrize(
    ("rule", "words"),
    [
        (Classical(theta_crit=0.05, level=0.9, interval="wald"), "The Wald bound"),
        (Classical(theta_crit=0.05, level=0.9), "At n = 0"),
        (Classical(theta_crit=0.95, level=0.9), "lets 95% of units fail"),
        (Bayes(theta_crit=0.05, level=0.9, prior=SWAPPED), "The prior of rules[1] expects 86.1676%"),
    ],
)
def test_python_is_warned(caplog, function, rule, words):
    found = function([Fixed(max_failures=0), rule], n=[0, 20], theta=0.05).warnings
    assert any(words in text for text in found) and caplog.messages == list(found)


def test_python_is_warned_of_estimators_and_truth(caplog):
    compared = simcore.compare_estimators(n=5, theta=0.1, interval="wald", prior={"old": SWAPPED})
    assert [text[:14] for text in compared.warnings] == ["The Wald bound", "The prior old "]
    drifting = simcore.simulate(Fixed(max_failures=0), n=5, theta=0.6, truth=Truth(drift=2))
    assert caplog.messages == [*compared.warnings, *drifting.warnings] and "reaches 1" in caplog.messages[-1]
    assert simcore.sweep(Classical(theta_crit=0.05, level=0.9), n=45, theta=0.05).warnings == ()


@pytest.mark.parametrize("keys", [{"kind": "estimation"}, {"policies": [BAYES]}])
def test_many_swapped_priors_give_one_warning(keys):
    priors = {"family": {"alpha": [1, 90], "beta": [10, 500]}}
    priors |= {f"p{place}": {"mean": 0.9, "strength": place + 1} for place in range(300)}
    (warning,) = read_study({**DECISION, "priors": priors, **keys}).warnings
    assert warning.startswith("The prior family, at its highest mean, expects 90%")
    assert warning.endswith("The same goes for 300 more of the priors.")
