"""Estimators against sums over every outcome, in memory and as whole studies."""

import numpy as np
from scipy import stats

import simcore
from studies.kinds.estimation.summary import summary
from studies.kinds.folder import ResultFolder
from tests.oracles import boundaries
from tests.oracles import estimation as oracle
from tests.soak.harness import assert_close, check, log_uniform
from tests.soak.policies import (
    INTERVALS,
    LEVELS,
    draw_box,
    draw_limit,
    draw_n,
    draw_thetas,
    finished,
    near,
    prior_keys,
)


def draw_estimator(rng):
    theta_crit = draw_limit(rng)
    is_interval = rng.random() < 0.6
    return {
        "source": rng.choice(INTERVALS) if is_interval else draw_box(rng, theta_crit),
        "level": rng.choice(LEVELS),
        "n": int(min(1e9, 1 + log_uniform(rng, 0.01, 300 if is_interval else 5) / theta_crit)),
        "theta": near(rng, theta_crit, 3),
    }


@check(draw_estimator, cases=900, quick=10)
def risk_is_a_sum_over_every_outcome(source, level, n, theta):
    spread = 10 * (n * theta) ** 0.5 + 15
    m = np.arange(max(0, int(n * theta - spread)), min(n, int(n * theta + spread)) + 1)
    masses = stats.binom.pmf(m, n, theta)
    if isinstance(source, str):
        method, estimates = {"interval": source}, m[None] / n
        bounds = np.array([[boundaries.bound(source, level, n, k, upper=True)] * 2 for k in m.tolist()])
    else:
        method = {"prior": simcore.Prior(**prior_keys(source))}
        means = (*source[:2], np.clip(theta, *source[:2]))
        estimates = np.array([(s * t + m) / (s + n) for t in means for s in oracle.strengths(source, 2000)])
        bounds = np.array([oracle.quantile_range(source, n, k, level) for k in m.tolist()])
    risk = simcore.compare_estimators(n=n, theta=theta, level=level, jobs=1, **method).risk
    errors = estimates - theta
    for place, (end, pick) in enumerate((("low", np.min), ("high", np.max))):
        expected = {
            "bias": (pick(errors @ masses), 1e-6, 1e-7 * theta),
            "mse": (pick(errors**2 @ masses), 1e-4, 0),
            "coverage": ((bounds[:, place] >= theta * (1 - 1e-12)) @ masses, 1e-7, 1e-12),
            "expected_upper_bound": (bounds[:, place] @ masses, 1e-6, 1e-12 * theta),
        }
        for name, (value, rel, floor) in expected.items():
            assert_close(risk[f"{name}_{end}"].item(), value, rel, floor, f"{name}_{end}")


def draw_study(rng):
    theta_crit = draw_limit(rng)
    keys = {
        "theta_crit": theta_crit,
        "level": rng.choice(LEVELS),
        "interval": rng.sample(INTERVALS, rng.randint(1, 3)),
        "n": draw_n(rng, log_uniform(rng, 1, 30) / theta_crit, 3),
        "theta": draw_thetas(rng, theta_crit),
    }
    return {"boxes": [draw_box(rng, theta_crit) for _ in range(rng.choice([1, 3, 30]))], "keys": keys}


@check(draw_study, cases=250, quick=3)
def a_study_gives_the_numbers_and_warnings_of_python(boxes, keys):
    priors = {f"p{place}": prior_keys(box) for place, box in enumerate(boxes)}
    named = {name: simcore.Prior(**prior) for name, prior in priors.items()}
    expected = simcore.compare_estimators(**keys, prior=named, jobs=1)
    with finished({"kind": "estimation", "priors": priors, **keys}) as result:
        for table in ("risk", "trajectories"):
            rows = result.table(table)
            for name, values in getattr(expected, table).items():
                np.testing.assert_array_equal(rows[name].astype(float), values.ravel(), err_msg=name)
        folder = ResultFolder(result.folder)
        told = summary(folder)
    assert {*folder.manifest.warnings, *told.warnings} == set(expected.warnings)
    best = int(
        np.nanargmin(expected.risk["mse_high"][:, -1, np.abs(expected.theta - keys["theta_crit"]).argmin()])
    )
    name = expected.estimator[best] if best >= len(keys["interval"]) else "the sample proportion"
    assert f"least error is {name} (" in told.answer[0]
    lowest = expected.risk["coverage_high"].min()
    assert lowest * 0.989 <= min(float(row[1]) for row in told.tables[-1].rows) <= lowest * (1 + 1e-12)
