"""The `risks` view of decision and sequential studies."""

import pytest

from studies.kinds.folder import ResultFolder
from tests.oracles import risks as oracle
from tests.soak.harness import check, log_uniform
from tests.soak.policies import draw_limit, draw_n, draw_policy, draw_thetas, finished, study_of


def draw_study(rng):
    theta_crit = draw_limit(rng)
    n = draw_n(rng, log_uniform(rng, 1, 30) / theta_crit, rng.choice([4, 40]))
    keys = {
        "kind": rng.choice(["decision", "sequential"]),
        "theta_crit": theta_crit,
        "n": n,
        "theta": draw_thetas(rng, theta_crit),
        "theta_good": theta_crit * rng.choice([0.02, 0.2, 0.5, 0.8]),
        "producer_risk": rng.choice([0.05, 0.1, 0.2, 0.4]),
    }
    return {"policies": [draw_policy(rng, theta_crit, n) for _ in range(3)], "keys": keys}


@check(draw_study, cases=150, quick=4)
def risks_are_read_off_each_whole_curve(policies, keys):
    asked = [keys[key] for key in ("n", "theta_crit", "theta_good", "producer_risk")]
    with finished(study_of(policies, **keys)) as result:
        folder = ResultFolder(result.folder)
        rows, limits = folder.records("risks"), result.table("boundaries").groupby("policy", sort=False)
        assert len(folder.summary.conclusion) in (2, 3)
    for row, (label, own) in zip(rows, limits, strict=True):
        bounds = own.accept_max.tolist(), own.reject_min.tolist()
        expected, by_n = oracle.risks(*bounds, *asked, stops=keys["kind"] == "sequential")
        assert row.pop("policy") == label
        highest = by_n[row.pop("consumer_risk_max_n")]
        assert highest == pytest.approx(expected["consumer_risk_max"], rel=1e-6, abs=1e-200)
        for name, value in expected.items():
            if isinstance(value, float) and row[name] is not None:
                assert row[name] == pytest.approx(value, rel=1e-6, abs=1e-200), name
            else:
                assert row[name] == value, name
