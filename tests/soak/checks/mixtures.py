"""Mixtures of priors: posteriors, boundaries and estimators against the oracle, and studies against Python."""

import numpy as np
from scipy import stats

import simcore
from simcore.distributions.posterior import posterior
from simcore.rules.boundaries import rule_boundaries
from tests.oracles import mixtures as oracle
from tests.soak.checks.interpreted import assert_alike
from tests.soak.harness import assert_close, check, log_uniform
from tests.soak.policies import LEVELS, draw_limit, draw_n, draw_thetas, finished, near


def draw_parts(rng, theta_crit):
    """Up to three histories near the requirement, and usually something vague."""
    shapes = []
    for _ in range(rng.choice([1, 1, 2, 3])):
        mean, failures = (
            near(rng, theta_crit, rng.choice([3, 30])),
            log_uniform(rng, 0.3, rng.choice([10, 1e4])),
        )
        failures = min(failures, 1e11 * mean)
        shapes.append((failures, float(f"{failures * (1 - mean) / mean:.3g}")))
    if len(shapes) == 1 or rng.random() < 0.6:
        shapes.append(rng.choice([(1, 1), (1, 1), (0.5, 0.5), (0.1, float(f"{0.1 / theta_crit:.2g}"))]))
    weights = [rng.choice([0.001, 0.05, 0.1, 0.2, 0.3]) for _ in shapes[1:]]
    return [(w, *pair) for w, pair in zip([round(1 - sum(weights), 9), *weights], shapes, strict=True)]


def mixture_of(parts):
    return simcore.Mixture([(w, simcore.Prior(alpha=a, beta=b)) for w, a, b in parts])


def draw_result(rng):
    theta_crit = draw_limit(rng)
    n = int(min(1e9, log_uniform(rng, 0.01, 1e4) / theta_crit))
    m = min(n, int(n * near(rng, theta_crit, rng.choice([2, 30]))))
    p = rng.choice([0.005, 0.05, *LEVELS])
    return {"parts": draw_parts(rng, theta_crit), "n": n, "m": m, "theta_crit": theta_crit, "p": p}


@check(draw_result, cases=4000, quick=40)
def a_posterior_is_the_oracles(parts, n, m, theta_crit, p):
    found, expected = posterior(mixture_of(parts), n, m), oracle.updated(parts, n, m)
    np.testing.assert_allclose(found.parts, expected, rtol=1e-9, atol=1e-290)
    np.testing.assert_allclose(
        found.tails(theta_crit), oracle.tails(expected, theta_crit), rtol=1e-7, atol=1e-200
    )
    assert_close(found.mean, oracle.mean(expected), 1e-10)
    # By its tails, since a quantile is ill-defined where they are flat between two modes.
    x = found.quantile(p)
    before, after = (oracle.tails(expected, min(1, x * factor))[p > 0.5] for factor in (1 - 1e-9, 1 + 1e-9))
    assert min(before, after) * (1 - 1e-9) <= min(p, 1 - p) <= max(before, after) * (1 + 1e-9)


def draw_rule(rng, failures=1e4, points=400):
    theta_crit, level = draw_limit(rng), rng.choice([None, None, *LEVELS])
    return {
        "parts": draw_parts(rng, theta_crit),
        "theta_crit": theta_crit,
        "level": level,
        "reject_level": level and min(level, rng.choice([0.01, 0.2, 1])),
        "n": draw_n(rng, log_uniform(rng, 0.5, failures) / theta_crit, rng.choice([4, points])),
    }


def rule_of(parts, theta_crit, level, reject_level):
    keys = {"theta_crit": theta_crit, "prior": mixture_of(parts)}
    return simcore.Bayes(**keys, level=level, reject_level=reject_level) if level else simcore.Mean(**keys)


@check(draw_rule, cases=1000, quick=20)
def boundaries_are_where_the_verdict_turns(parts, theta_crit, level, reject_level, n):
    rule = rule_of(parts, theta_crit, level, reject_level)
    (accept_max,), (reject_min,) = rule_boundaries([rule], np.array(n), 1)
    for bound in (accept_max, reject_min):
        assert np.all((np.diff(bound) >= 0) & (np.diff(bound) <= np.diff(n)))
    for look in {0, len(n) // 3, int(np.diff(accept_max, prepend=accept_max[0]).argmax()), len(n) - 1}:
        assert oracle.is_boundary(parts, n[look], int(accept_max[look]), theta_crit, level)
        assert oracle.is_boundary(parts, n[look], int(reject_min[look]) - 1, theta_crit, reject_level)
    # One n alone is searched for, where the axis may have been walked.
    for look in range(0, len(n), 7):
        alone = rule_boundaries([rule], np.array(n[look : look + 1]), 1)
        assert (alone[0].item(), alone[1].item()) == (accept_max[look], reject_min[look])


@check(lambda rng: draw_rule(rng, 30, 40), cases=200, quick=10)
def interpreted_kernels_agree(n, **keys):
    def answers():
        bounds = rule_boundaries([rule_of(**keys)], np.array(n), 1)
        after = posterior(mixture_of(keys["parts"]), n[-1], max(0, int(bounds[0][0, -1])))
        told = (
            after.weights,
            after.mean,
            after.tails(keys["theta_crit"]),
            after.quantile(keys["level"] or 0.05),
        )
        return [bound.tolist() for bound in bounds], told

    assert_alike(answers)


def draw_estimator(rng):
    theta_crit = draw_limit(rng)
    return {
        "parts": draw_parts(rng, theta_crit),
        # Not 0.999, 0.95, 0.9 or 0.8, at which a weight can leave the bound anywhere between two modes.
        "level": rng.choice([0.55, 0.975, 0.99]),
        "n": int(min(1e9, log_uniform(rng, 0.01, 100) / theta_crit)),
        "theta": near(rng, theta_crit, 3),
    }


@check(draw_estimator, cases=60, quick=3)
def risk_is_a_sum_over_every_outcome(parts, level, n, theta):
    spread = 10 * (n * theta) ** 0.5 + 15
    m = np.arange(max(0, int(n * theta - spread)), min(n, int(n * theta + spread)) + 1)
    masses, after = stats.binom.pmf(m, n, theta), [oracle.updated(parts, n, k) for k in m.tolist()]
    errors = np.array([oracle.mean(one) for one in after]) - theta
    bounds = np.array([oracle.quantile(one, level) for one in after])
    typical = oracle.updated(parts, n, n * theta)
    found = simcore.compare_estimators(
        n=n, theta=theta, theta_crit=theta, level=level, prior=mixture_of(parts)
    )
    expected = {
        "bias": (errors @ masses, 1e-9 * theta),
        "mse": (errors**2 @ masses, 0),
        "coverage": ((bounds >= theta * (1 - 1e-12)) @ masses, 1e-12),
        "expected_upper_bound": (bounds @ masses, 0),
        "estimate": (oracle.mean(typical), 0),
        "upper_bound": (oracle.quantile(typical, level), 0),
        "p_meets": (oracle.tails(typical, theta)[0], 1e-200),
    }
    for name, values in (found.risk | found.trajectories).items():
        value, floor = expected[name.rpartition("_")[0]]
        assert_close(values.item(), value, 1e-7, floor, name)


def draw_study(rng):
    case = draw_rule(rng, 50, 12)
    store = rng.choice(["cube", "boundaries"])
    kind = rng.choice(["decision", "sequential"])
    return case | {"theta": draw_thetas(rng, case["theta_crit"]), "kind": kind, "store": store}


@check(draw_study, cases=200, quick=4)
def a_study_gives_the_numbers_of_python(n, theta, kind, store, **keys):
    levels = {key: keys[key] for key in ("level", "reject_level") if keys[key]}
    study = {
        "kind": kind,
        "store": store,
        "theta_crit": keys["theta_crit"],
        "n": n,
        "theta": theta,
        "priors": {"mixed": {"mixture": [{"weight": w, "alpha": a, "beta": b} for w, a, b in keys["parts"]]}},
        "policies": [{"rule": "bayes" if levels else "mean", **levels}],
    }
    sweep = simcore.sweep if kind == "decision" else simcore.sequential_sweep
    expected = sweep(rule_of(**keys), n=n, theta=theta)
    with finished(study) as result:
        bounds, cube = result.table("boundaries"), result.table("cube").sort_values(["n", "theta"])
    assert bounds["accept_max"].tolist() == expected.accept_max[0].tolist()
    assert bounds["reject_min"].tolist() == expected.reject_min[0].tolist()
    np.testing.assert_allclose(cube["p_accept"], expected.p_accept.ravel(), rtol=1e-9, atol=1e-280)
