import pytest

import simcore
import studies
from tests.oracles import finite_lot as oracle

PLAN = [{"name": "plan", "rule": "fixed", "max_failures": 1}]
DOUBLE = [{"name": "double", "rule": "table", "accept_max": [0, 1], "reject_min": [2, 2]}]


def text_of(results):
    return " ".join([*results.summary.conclusion, *results.summary.answer])


@pytest.mark.parametrize("store", ["cube", "boundaries"])
@pytest.mark.parametrize(("kind", "follow"), [("decision", oracle.fixed), ("sequential", oracle.sequential)])
def test_every_chance_is_for_the_lot(run, store, kind, follow):
    limits, theta = [0.05, 0.1], [0.04, 0.05, 0.09, 0.1]
    results = run(
        kind=kind, store=store, finite_lot=30, theta_crit=limits, theta=theta, n=[10, 25], policies=DOUBLE
    )

    def accepting(theta, limit):
        return [row[0] for row in follow([0, 1], [2, 2], [10, 25], oracle.bad_units(theta, limit, 30), 30)]

    rows = results.records("curves", n=25)
    assert [row["bad_units"] for row in rows] == [1, 2, 3, 3, 1, 1, 2, 3]
    for row in rows:
        assert row["p_accept"] == pytest.approx(accepting(row["theta"], row["theta_crit"])[-1], rel=1e-12)
        # Two bad units in 30 miss a limit of 5%, though theta is 0.05.
        meets = row["bad_units"] <= {0.05: 1, 0.1: 3}[row["theta_crit"]]
        assert row["p_correct"] == row["p_accept" if meets else "p_reject"]
    risks = [row["consumer_risk_max"] for row in results.records("risks")]
    assert risks == pytest.approx([max(accepting(limit, limit)) for limit in limits], rel=1e-12)
    assert len(results.records("curves", bad_units=2)) == 4
    assert "a lot at or just past the policy's limit" in text_of(results)


def test_the_summary_speaks_of_the_lot(run):
    text = text_of(run(finite_lot=100, n=15, theta=[0.05], theta_good=0.025, policies=PLAN))
    assert "a lot right at the limit of 5% failures (5 bad in 100) at most 84% of the time" in text
    assert "a good lot with 2.5% failures (2 bad in 100) 97.8% of the time" in text
    assert "without replacement, from one lot of 100" in text


def test_figures_draw_the_lot(tmp_path):
    study = {
        "kind": "sequential",
        "finite_lot": 30,
        "theta_crit": 0.05,
        "n": [10, 25],
        "theta": 0.1,
        "policies": DOUBLE,
    }
    (panel,) = studies.run(study, out=tmp_path, report=False).plot("real-risk").axes
    assert "just past the limit of 5% failures (2 bad in 30)" in panel.get_title()
    for line, follow in zip(panel.lines, (oracle.sequential, oracle.fixed), strict=True):
        assert line.get_ydata() == pytest.approx([row[0] for row in follow([0, 1], [2, 2], [10, 25], 2, 30)])


@pytest.mark.parametrize(
    ("keys", "cause"),
    [
        ({"finite_lot": 50}, "n goes up to 60, but the lot has only 50"),
        ({"finite_lot": 0}, "finite_lot must be a whole number from 1"),
        ({"finite_lot": [100, 200]}, "finite_lot must be a finite number"),
        ({"finite_lot": 100, "method": "monte-carlo"}, "finite_lot needs an exact study"),
    ],
)
def test_mistakes(run, keys, cause):
    with pytest.raises(simcore.InputError, match=cause):
        run(**keys)
