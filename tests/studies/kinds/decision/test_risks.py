from pathlib import Path

import pytest

import studies
from simcore import InputError
from simcore.sweeps.fixed import work
from studies.kinds.decision import all_policies
from studies.kinds.folder import ResultFolder
from studies.kinds.study import read_study
from tests.oracles import risks as oracle

FORMAT_1 = Path(__file__).parents[3] / "format-1"
POLICIES = [
    {"rule": "classical", "level": [0.8, 0.999999]},
    {"rule": "bayes", "prior": "vacuous", "level": 0.8, "reject_level": 0.1},
    {"rule": "fixed", "max_failures": 2},
]
STUDY = {"kind": "decision", "n": 59, "theta": 0.03, "policies": POLICIES}
SIMULATED = {"method": "monte-carlo", "replicates": 20_000, "seed": 1, "n": [60, 100], "theta": [0.01, 0.05]}


def check_against_the_oracle(results):
    study, policies = results.study, results.records("policies")
    for row, policy in zip(results.records("risks"), policies, strict=True):
        limits = results.records("boundaries", policy=policy["policy"])
        curve = ([limit[name] for limit in limits] for name in ("accept_max", "reject_min", "n"))
        # A product that always fails stands in for a missing theta_good.
        good = study.get("theta_good", 1), study.get("producer_risk", 0.2)
        expected, by_n = oracle.risks(*curve, policy["theta_crit"], *good, results.kind == "sequential")
        if "theta_good" not in study:
            expected |= dict.fromkeys(("n_needed", "consumer_risk_at_n_needed", "n_stable"))
        assert by_n[row.pop("consumer_risk_max_n")] == pytest.approx(expected["consumer_risk_max"], rel=1e-9)
        assert row.pop("policy") == policy["policy"]
        assert {name for name in row if row[name] is None} == {name for name in row if expected[name] is None}
        for name in (name for name in row if row[name] is not None):
            assert row[name] == pytest.approx(expected[name], rel=1e-9), name


@pytest.mark.parametrize("kind", ["decision", "sequential"])
def test_risks_match_the_oracle_across_files_and_limits(run, monkeypatch, kind):
    monkeypatch.setattr(work, "PART_CELLS", 30)
    n = {"from": 1, "to": 241, "step": 3}
    check_against_the_oracle(run(kind=kind, n=n, theta_crit=[0.04, 0.1], theta_good=0.015, policies=POLICIES))


@pytest.mark.parametrize("name", ["decision", "sequential", "simulated"])
def test_folders_of_format_1_have_risks(name):
    check_against_the_oracle(ResultFolder(FORMAT_1 / name))


def test_risks_take_filters(prior_quality):
    label = "bayes(prior=substantial-good, level=0.8)"
    (row,) = prior_quality.view("risks", policy=label).itertuples()
    assert (row.first_n, row.consumer_risk_max_n) == (11, 11)
    assert row.consumer_risk_max == pytest.approx(0.95**11, rel=1e-12)
    assert prior_quality.view("risks", first_n=11).policy.tolist() == [label]
    assert len(prior_quality.view("risks", n_needed=None)) == 22
    with pytest.raises(InputError, match="first_n"):
        prior_quality.view("risks", frist_n=11)


def test_the_priors_that_pass_a_bad_product_are_named(prior_quality):
    said = " ".join(ResultFolder(prior_quality.folder).summary.conclusion)
    assert "bayes(prior=substantial-good, level=0.8) 50.7% of the time with 11 tests" in said


def test_a_standard_plan_is_not_judged_by_a_product_that_nobody_chose(run):
    theta, policies = {"from": 0.01, "to": 0.1, "step": 0.01}, [{"rule": "classical", "level": 0.95}]
    summary = run(theta_crit=None, reliability=0.95, n=59, theta=theta, policies=policies).summary
    assert "limit of 95% reliability at most 4.85% of the time" in summary.conclusion[0]
    assert summary.conclusion[1:] == ["It takes 59 tests, and then accepts on no failures."]
    assert "not demonstrated" in summary.answer[-1]
    assert "wrong" not in " ".join(summary.answer)


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ({"n": range(1, 301)}, "at least 80% of the time, it needs 132 tests"),
        ({"n": range(1, 301)}, "fall short again, but none from 158 on"),
        ({"n": [45, 50]}, "its best is 50.6%, with 45 tests"),
        ({"n": 45, "producer_risk": 0.5}, "50.6% of the time, where 50% is wanted"),
        ({"n": 45, "kind": "sequential"}, "50.6% of the time (short of the wanted 80%)"),
        ({"n": 20}, "never accepts within 20 tests"),
    ],
)
def test_the_cost_of_a_good_product_is_told(run, keys, words):
    assert words in " ".join(run(theta_good=0.015, **keys).summary.conclusion)


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ({"truth": {"missed_failure": 0.5}}, "does not protect as it should: its risk is above the 10%"),
        ({"truth": {"false_alarm": 0.01}}, "So the rule still protects"),
        ({"theta": 0.08}, "add the limit itself to theta"),
        ({"theta": 0.01}, "cannot say whether any rule still protects"),
        (
            {"policies": POLICIES[2:]},
            "cannot tell that risk from the 41.8% that it has under the plain binomial",
        ),
        (
            {"kind": "sequential", "truth": {"missed_failure": 0.5}},
            "against at most 4.61% under the plain binomial",
        ),
        ({"theta_good": 0.01}, "of the time, against 73.6%"),
    ],
)
def test_a_simulation_says_whether_the_rule_still_protects(run, keys, words):
    assert words in " ".join(run(**SIMULATED | keys).summary.conclusion)


def test_a_simulation_too_wide_to_follow_exactly_has_no_binomial(tmp_path, monkeypatch):
    monkeypatch.setattr(all_policies, "_MOST_NANOSECONDS", 0)
    study = STUDY | SIMULATED | {"kind": "sequential", "theta_crit": 0.05, "theta_good": 0.01}
    results = ResultFolder(studies.run(study | {"policies": POLICIES[2:]}, out=tmp_path).folder)
    assert "too wide to follow exactly" in results.summary.conclusion[1]
    (row,) = results.records("risks")
    assert (row["first_n"], row["consumer_risk_max"], row["n_needed"]) == (60, None, None)


def test_reliability_stands_for_the_theta_crit_that_one_would_type(run):
    results = run(theta_crit=None, reliability=[0.95, 0.999])
    assert [row["theta_crit"] for row in results.records("policies")] == [0.001, 0.05]
    assert read_study(results.study).resolved == results.study


def test_the_new_keys_stay_out_of_a_study_that_lacks_them():
    resolved = read_study(STUDY | {"theta_crit": 0.05}).resolved
    assert not {"reliability", "theta_good", "producer_risk"} & set(resolved)


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({}, "theta_crit is missing; add it, or reliability"),
        ({"theta_crit": 0.05, "reliability": 0.95}, "keep one"),
        ({"reliability": 95}, "for 95% write 0.95"),
        ({"reliability": 0.95, "theta_good": 0.99}, "must be below the 0.05"),
        ({"theta_crit": 0.05, "producer_risk": 0.1}, "producer_risk needs theta_good"),
    ],
)
def test_a_muddled_requirement_is_refused(keys, message):
    with pytest.raises(InputError, match=message):
        read_study(STUDY | keys)
