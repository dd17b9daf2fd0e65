from pathlib import Path

import numpy as np
import pytest

import simcore
import studies
from simcore.estimation import work
from studies.kinds.study import read_study

STUDY = {
    "kind": "estimation",
    "theta_crit": [0.05, 0.1],
    "level": [0.8, 0.9, 0.95],
    "interval": ["wilson", "jeffreys"],
    "n": [0, 3, 40, 10**9],
    "theta": [0, 0.01, 0.04, 0.5, 1],
    "prior": ["jeffreys", "family"],
    "priors": {"family": {"mean_low": 0.02, "mean_high": 0.04, "strength": [2, 200]}},
}


@pytest.mark.parametrize("part_cells", [3, 50, 10**6])
def test_a_study_equals_the_function_however_it_is_cut(tmp_path, monkeypatch, part_cells):
    monkeypatch.setattr(work, "PART_CELLS", part_cells)
    result = studies.run(STUDY, out=tmp_path / "out", report=False)
    priors = {"jeffreys": "jeffreys"} | {
        f"family(strength={s})": simcore.Prior(mean_low=0.02, mean_high=0.04, strength=s) for s in (2, 200)
    }
    axes = {key: STUDY[key] for key in ("n", "theta", "interval")}
    expected = simcore.compare_estimators(**axes, prior=priors, level=0.9, theta_crit=0.1)
    assert tuple(result.table("estimators").estimator) == expected.estimator
    assert len(set(expected.estimator)) == 5
    assert (len(result.table("risk")), len(result.table("trajectories"))) == (300, 600)
    paths = result.table("trajectories", level=0.9, theta_crit=0.1)
    assert (paths.failures == paths.n * paths.theta).all()
    for table, columns in ((result.table("risk", level=0.9), expected.risk), (paths, expected.trajectories)):
        for name, values in columns.items():
            np.testing.assert_array_equal(table[name], values.ravel(), err_msg=name)


def test_the_uniform_prior_wins_in_the_middle(tmp_path):
    risk = studies.run("estimator-risk", out=tmp_path / "out", report=False).table("risk", n=10)
    errors = risk.pivot(index="theta", columns="estimator", values="mse_high")
    wins = errors.index[errors["uniform"] < errors["clopper-pearson"]]
    assert (wins[0], wins[-1]) == (0.14, 0.86)
    assert risk[risk.estimator == "clopper-pearson"].coverage_low.min() >= 0.95


def test_lower_limits_redraw_the_paper(command):
    done = command("run", "lower-limits", "--out", "out")
    assert "holds its level at every n and theta of the study for: clopper-pearson." in done.stdout
    assert Path("out/figures/lower-limits.png").exists()
    limits = 1 - studies.load("out").table("trajectories", theta=1 / 16).upper_bound_high
    assert limits.round(3).tolist() == [0.736, 0.750, 0.625]


def test_estimates_as_tests_accumulate_redraw_the_paper(command):
    assert command("run", "accumulating-tests", "--out", "out").exit_code == 0
    assert Path("out/figures/trajectories.png").exists()
    row = studies.load("out").table("trajectories", estimator="ignorant", n=500).iloc[0]
    assert (round(row.p_meets_low, 3), round(row.p_meets_high, 3)) == (0.762, 0.875)


def test_the_smallest_study_has_a_report(tmp_path):
    result = studies.run({"kind": "estimation", "n": 0, "theta": 0}, out=tmp_path / "out")
    assert result.table("risk").mse_low.isna().all() and result.table("trajectories").p_meets_low.isna().all()
    assert "one-sided 95%" in (tmp_path / "out" / "report.html").read_text(encoding="utf-8")


def test_mistakes_are_listed_together():
    with pytest.raises(simcore.InputError) as error:
        read_study({"kind": "estimation", "n": 5, "theta": 2, "interval": "wilsen", "policies": []})
    assert len(error.value.problems) == 3


def test_too_much_work_is_refused_at_once():
    axes = {"n": {"from": 10**8, "to": 10**9, "count": 10**5}, "theta": {"from": 0, "to": 1, "count": 10**4}}
    with pytest.raises(simcore.InputError, match="shorten an axis"):
        read_study({"kind": "estimation", "prior": "vacuous", **axes})
    with pytest.raises(simcore.InputError, match="run an estimation study"):
        simcore.compare_estimators(n=range(10**4), theta=np.linspace(0, 1, 10**4))
