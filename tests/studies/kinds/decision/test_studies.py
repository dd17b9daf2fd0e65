"""Decision studies from the study file to the tables."""

import subprocess
import sys
from pathlib import Path

import duckdb
import numpy as np
import pandas as pd
import polars
import pytest

import simcore
import studies
from simcore.sweeps.fixed import work

REFERENCE = pd.read_csv(Path(__file__).parents[3] / "reference" / "prior-quality.csv")
CUBE_COLUMNS = ["policy", "n", "theta", "p_accept", "p_reject", "p_no_decision"]

EVERY_RULE = {
    "kind": "decision",
    "theta_crit": [0.1, 0.3],
    "n": [0, 3, 20, 21, 500],
    "theta": [0, 0.05, 0.1, 0.2, 0.3, 0.9, 1],
    "priors": {"family": {"alpha": [1, 2], "beta": 9}},
    "policies": [
        {"rule": "classical", "level": 0.9, "reject_level": 0.2, "interval": "wilson"},
        {"rule": "bayes", "level": 0.8},
        {"rule": "mean", "prior": "vacuous"},
        {"rule": "fixed", "max_failures": 2},
        {"rule": "sprt", "theta_good": 0.01, "theta_bad": 0.1, "producer_risk": 0.05, "consumer_risk": 0.1},
        {"rule": "table", "accept_max": [-1, 0, 1, 1, 40], "reject_min": [1, 9, 4, 3, 60]},
    ],
}


def the_same_as_objects():
    limits = (0.1, 0.3)
    return [
        *(simcore.Classical(theta_crit=c, level=0.9, reject_level=0.2, interval="wilson") for c in limits),
        *(
            simcore.Bayes(theta_crit=c, level=0.8, prior=simcore.Prior(alpha=a, beta=9))
            for a in (1, 2)
            for c in limits
        ),
        *(simcore.Mean(theta_crit=c, prior="vacuous") for c in limits),
        *[simcore.Fixed(max_failures=2)] * 2,
        *[simcore.Sprt(theta_good=0.01, theta_bad=0.1, producer_risk=0.05, consumer_risk=0.1)] * 2,
        *[simcore.Table(accept_max=[-1, 0, 1, 1, 40], reject_min=[1, 9, 4, 3, 60])] * 2,
    ]


def test_prior_quality_matches_brute_force(prior_quality):
    found = prior_quality.view("curves").merge(prior_quality.table("boundaries"))
    found["interval_or_prior"] = found.interval.fillna(found.prior)
    both = REFERENCE.merge(
        found, on=["rule", "interval_or_prior", "level", "n", "theta"], suffixes=("", "_found")
    )
    assert len(both) == len(REFERENCE) == 264
    for column in ("accept_max", "reject_min", "p_accept", "p_reject", "p_no_decision"):
        np.testing.assert_allclose(both[f"{column}_found"], both[column], rtol=1e-9, err_msg=column)


def test_more_tests_can_make_wald_less_likely_to_accept(prior_quality):
    curve = prior_quality.view("curves", interval="wald", theta=0.04, n=[54, 278])
    assert curve.p_accept.round(4).tolist() == [0.3585, 0.3230]


@pytest.mark.parametrize("part_cells", [3, 7, 20, 80, 10**6])
def test_rows_are_in_order_whichever_axis_is_cut(tmp_path, monkeypatch, part_cells):
    monkeypatch.setattr(work, "PART_CELLS", part_cells)
    result = studies.run(EVERY_RULE, out=tmp_path, report=False)
    expected = simcore.sweep(the_same_as_objects(), n=EVERY_RULE["n"], theta=EVERY_RULE["theta"])
    cube, limits, policies = (pd.read_parquet(tmp_path / name) for name in ("cube", "boundaries", "policies"))
    assert policies.policy.is_unique
    keys = pd.MultiIndex.from_product([policies.policy, EVERY_RULE["n"], EVERY_RULE["theta"]])
    assert list(cube[CUBE_COLUMNS[:3]].itertuples(index=False, name=None)) == list(keys)
    for column in CUBE_COLUMNS[3:]:
        np.testing.assert_allclose(cube[column], getattr(expected, column).ravel(), rtol=1e-11)
    for column in ("accept_max", "reject_min"):
        assert limits[column].tolist() == getattr(expected, column).ravel().tolist()
    pd.testing.assert_frame_equal(result.table("cube"), cube)
    assert len(result.view("curves")) == len(cube)


def test_other_programs_read_the_folders_directly(tmp_path, monkeypatch):
    monkeypatch.setattr(work, "PART_CELLS", 80)
    expected = studies.run(EVERY_RULE, out=tmp_path, report=False).table("cube")
    assert len(list((tmp_path / "cube").iterdir())) > 1
    frame = polars.scan_parquet(tmp_path / "cube").collect()
    assert frame.dtypes == [polars.String, polars.Int64, *[polars.Float64] * 4]
    relation = duckdb.read_parquet(str(tmp_path / "cube" / "*.parquet"))
    assert [str(kind) for kind in relation.types] == ["VARCHAR", "BIGINT", *["DOUBLE"] * 4]
    plain = pd.read_parquet(tmp_path / "cube")
    assert not isinstance(plain.policy.dtype, pd.CategoricalDtype)
    rows = list(expected.itertuples(index=False, name=None))
    assert frame.rows() == relation.fetchall() == list(plain.itertuples(index=False, name=None)) == rows
    assert polars.scan_parquet(tmp_path / "policies").collect()["accept_max"][-1].to_list() == [
        -1,
        0,
        1,
        1,
        40,
    ]


def test_policies_have_defaults_filled_in_and_nulls_elsewhere(prior_quality):
    policies = prior_quality.table("policies").set_index("policy")
    flat = policies.loc["bayes(prior=flat, level=0.8)"].dropna().to_dict()
    box = {"mean_low": 0.5, "mean_high": 0.5, "strength_low": 2, "strength_high": 2}
    assert flat == {
        "rule": "bayes",
        "prior": "flat",
        "level": 0.8,
        "reject_level": 0.8,
        "theta_crit": 0.05,
        **box,
    }
    wald = policies.loc["classical(interval=wald, level=0.95)"].dropna().to_dict()
    assert wald == {"rule": "classical", "interval": "wald", "level": 0.95, "theta_crit": 0.05}


def test_a_name_is_the_label_of_one_policy_and_the_stem_of_several(tmp_path):
    policies = [
        {"rule": "fixed", "name": "one", "max_failures": 0},
        {"rule": "fixed", "name": "c", "max_failures": [1, 2]},
    ]
    study = {
        "kind": "decision",
        "theta_crit": 0.1,
        "n": range(1, 4),
        "theta": np.array([0.1]),
        "policies": policies,
    }
    labels = studies.run(study, out=tmp_path, report=False).table("policies").policy
    assert labels.tolist() == ["one", "c(max_failures=1)", "c(max_failures=2)"]


def test_accepting_is_correct_up_to_the_limit_itself(tmp_path):
    curves = studies.run(EVERY_RULE, out=tmp_path, report=False).view("curves")
    good, bad = curves[curves.theta <= curves.theta_crit], curves[curves.theta > curves.theta_crit]
    assert (good.theta == good.theta_crit).any()
    assert good.p_correct.equals(good.p_accept) and good.p_wrong.equals(good.p_reject)
    assert bad.p_correct.equals(bad.p_reject) and bad.p_wrong.equals(bad.p_accept)


def test_the_interior_of_a_set_of_priors_prevents_acceptance(tmp_path):
    box = {"mean_low": 0.02, "mean_high": 0.04, "strength_low": 2, "strength_high": 200}
    study = {"kind": "decision", "theta_crit": 0.05, "n": 5, "theta": 0, "priors": {"box": box}}
    result = studies.run({**study, "policies": [{"rule": "bayes", "level": 0.8}]}, out=tmp_path, report=False)
    assert result.table("cube").p_no_decision.tolist() == [1.0]


def test_filters(prior_quality):
    assert len(prior_quality.table("cube", n=np.array([1, 2]), theta=0.1 - 0.06)) == 44
    assert set(prior_quality.view("curves", prior=None, n=1).rule) == {"classical"}
    assert prior_quality.view("curves", n=401).columns.tolist()[:8] == [*CUBE_COLUMNS, "p_correct", "p_wrong"]
    assert prior_quality.view("curves", policy="nobody").empty
    assert (prior_quality.view("curves", p_correct=0, theta=0.04).p_accept == 0).all()
    with pytest.raises(simcore.InputError, match="did you mean 'theta'"):
        prior_quality.table("cube", thetta=0.04)
    with pytest.raises(simcore.InputError, match="cannot equal 'many'"):
        prior_quality.table("cube", n="many")


@pytest.mark.parametrize("study", ["prior-quality", "many.toml"])
def test_a_run_without_a_report_imports_nothing_slow(tmp_path, study):
    (tmp_path / "many.toml").write_text(
        'kind = "decision"\ntheta_crit = 0.05\nn = [50, 60]\ntheta = 0.05\n'
        '[[policies]]\nrule = "fixed"\nmax_failures = { from = 0, to = 40 }\n'
    )
    program = (
        "import sys; from studies.cli.main import cli;"
        f"cli(['run', '{study}', '--no-report'], standalone_mode=False);"
        "slow = 'pandas', 'scipy.stats', 'matplotlib', 'pyarrow.compute';"
        "print('loaded', [m for m in slow if m in sys.modules])"
    )
    done = subprocess.run(
        [sys.executable, "-c", program], cwd=tmp_path, capture_output=True, text=True, check=True
    )
    assert done.stdout.endswith("loaded []\n")
