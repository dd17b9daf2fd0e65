"""Decision and sequential studies of a finite lot."""

import numpy as np

import simcore
from simcore.distributions.hypergeometric import hypergeometric_tails
from tests.oracles import finite_lot as oracle
from tests.soak.harness import assert_close, check, log_uniform
from tests.soak.policies import draw_n, draw_policy, draw_thetas, finished, rule_of, study_of

COLUMNS = ("p_accept", "p_reject", "p_no_decision", "expected_tests")


def draw_study(rng):
    size = int(log_uniform(rng, 1, rng.choice([100, 3000, 1e9]), rng.choice([1, 3])))
    # Exact fractions need few tests or few bad units.
    most = rng.choice([min(size, 150), size])
    theta_crit = (
        log_uniform(rng, 0.5 / most, min(8 / most, 0.9), 2) if most > 150 else log_uniform(rng, 0.01, 0.6, 2)
    )
    n = [tests for tests in draw_n(rng, most, rng.choice([3, 12])) if tests <= size] or [size]
    keys = {
        "kind": rng.choice(["decision", "sequential"]),
        "store": rng.choice(["cube", "boundaries"]),
        "finite_lot": size,
        "theta_crit": theta_crit,
        "theta_good": float(f"{theta_crit * rng.choice([0.1, 0.5]):.3g}"),
        "n": n,
        "theta": draw_thetas(rng, theta_crit, 2),
    }
    if most > 150:
        keys["theta"] = [theta for theta in keys["theta"] if theta * size < 40] or [theta_crit]
    return {"policies": [draw_policy(rng, theta_crit, n) for _ in range(2)], "keys": keys}


@check(draw_study, cases=120, quick=3)
def a_study_against_exact_fractions(policies, keys):
    size, n, limit = keys["finite_lot"], keys["n"], keys["theta_crit"]
    follow = oracle.sequential if keys["kind"] == "sequential" else oracle.fixed
    with finished(study_of(policies, **keys)) as result:
        curves, limits, risks = result.view("curves"), result.table("boundaries"), result.view("risks")
    for (label, own), row in zip(limits.groupby("policy", sort=False), risks.itertuples(), strict=True):
        bounds = own.accept_max.tolist(), own.reject_min.tolist()
        chances = {
            theta: np.array(follow(*bounds, n, oracle.bad_units(theta, limit, size), size))
            for theta in {*keys["theta"], limit, keys["theta_good"]}
        }
        for theta, rows in curves[curves.policy == label].groupby("theta"):
            assert set(rows.bad_units) == {oracle.bad_units(theta, limit, size)}
            for name, expected in zip(COLUMNS, chances[theta].T, strict=False):
                np.testing.assert_allclose(
                    rows[name], expected, 1e-9 if n[-1] <= 1e6 else 1e-7, 1e-299, err_msg=name
                )
        assert_close(row.consumer_risk_max, chances[limit][:, 0].max(), 1e-7, 1e-299)
        enough = [
            tests for tests, p in zip(n, chances[keys["theta_good"]][:, 0], strict=True) if p >= 0.8 - 8e-13
        ]
        assert row.n_needed == enough[0] if enough else np.isnan(risks.n_needed.astype(float)[row.Index])


def draw_walk(rng):
    size = int(log_uniform(rng, 100, 1e9, rng.choice([1, 3])))
    theta_crit = log_uniform(rng, max(1 / size, 1e-4), 0.5, 2)
    last, step = rng.choice([size, size // 2, int(log_uniform(rng, 50, size))]), rng.choice([1, 1, 5, 50])
    n = list(range(min(last, size), 0, -step)[:3000])[::-1]
    spread = (theta_crit / n[-1] * (1 - n[0] / size)) ** 0.5
    theta = sorted({min(max(theta_crit + z * spread, 0), 1) for z in (-30, -8, -1, 0, 0.3, 3, 20)})
    policy = draw_policy(rng, theta_crit, n, ("classical", "bayes", "fixed"))
    return {
        "policy": policy,
        "theta_crit": theta_crit,
        "n": (n[0], n[-1] + 1, step),
        "theta": theta,
        "size": size,
    }


@check(draw_walk, cases=300, quick=3)
def a_dense_axis_against_direct_tails(policy, theta_crit, n, theta, size):
    rule = rule_of(policy, theta_crit)
    result = simcore.sweep(rule, n=range(*n), theta=theta, finite_lot=size, jobs=1)
    for row in range(0, result.n.size, 61):
        tests, accept, reject = (
            int(x) for x in (result.n[row], result.accept_max[0, row], result.reject_min[0, row])
        )
        alone = (
            simcore.sequential_sweep(rule, n=tests, theta=theta, finite_lot=size, jobs=1)
            if row == 0
            else None
        )
        for column, bad in enumerate(result.bad_units[0].tolist()):
            accepts = hypergeometric_tails(accept, tests, bad, size)[0]
            rejects = hypergeometric_tails(reject - 1, tests, bad, size)[1]
            assert_close(result.p_accept[0, row, column], accepts, 1e-9, 1e-299, "p_accept")
            assert_close(result.p_reject[0, row, column], rejects, 1e-9, 1e-299, "p_reject")
            # One look is a fixed test, by a kernel that sums every term in the gap.
            for name in COLUMNS[:3] if alone else ():
                found, expected = (getattr(one, name)[0, 0, column] for one in (result, alone))
                assert_close(found, expected, 1e-9 if tests <= 1e6 else 1e-7, 1e-295, name)
