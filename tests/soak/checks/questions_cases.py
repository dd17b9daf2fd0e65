"""Requirements, results and priors as people give them to the one-off questions."""

import math
import re

from simcore import InputError, Mixture, Prior
from tests.soak.harness import log_uniform

INTERVALS = ("clopper-pearson", "wald", "wilson", "agresti-coull", "jeffreys", "mid-p")
# Beliefs that the procedure for a prior cannot reconcile with the record.
IRRECONCILABLE = "no weight stretches|either spread"
# The share by which a value may miss its limit and still be a tie, in SciPy's arithmetic.
SLACK = 1e-7


def draw_limit(rng, least=1e-9):
    if rng.random() < 0.4:
        return rng.choice([0.2, 0.1, 0.05, 0.01, 0.005, 0.001])
    return log_uniform(rng, least, 0.5, rng.choice([1, 2, 6]))


def draw_level(rng):
    return rng.choice([0.5, 0.6, 0.8, 0.9, 0.9, 0.95, 0.95, 0.975, 0.99, 0.999, 0.999999])


def draw_result(rng, theta_crit):
    """Mostly near the edge of acceptance, where a slip changes the verdict."""
    if rng.random() < 0.25:
        tests = int(log_uniform(rng, 1, 1e9)) - 1
        return tests, min(tests, rng.choice([0, 1, 2, tests, int(tests * rng.random())]))
    expected = log_uniform(rng, 0.3, rng.choice([10, 10, 1e5]))
    tests = min(math.ceil(expected / theta_crit), 10**9 - 1)
    expected = tests * theta_crit
    return tests, min(max(round(expected - rng.uniform(-1, 3) * math.sqrt(expected)), 0), tests)


def draw_box(rng, theta_crit):
    """mean_low, mean_high, strength_low and strength_high: one prior, or a set."""
    if rng.random() < 0.15:
        return rng.choice([(0.5, 0.5, 2, 2), (0.5, 0.5, 1, 1), (0, 1, 0, 2)])
    means = sorted(
        log_uniform(rng, theta_crit / 30, min(5 * theta_crit, 0.9)) for _ in range(rng.randint(1, 2))
    )
    strengths = sorted(log_uniform(rng, 1, 1e6) for _ in range(rng.randint(1, 2)))
    return means[0], means[-1], strengths[0], strengths[-1]


def draw_method(rng, theta_crit):
    return rng.choice(INTERVALS) if rng.random() < 0.5 else draw_box(rng, theta_crit)


def draw_assessment(rng, method=draw_method):
    theta_crit = draw_limit(rng)
    tests, failures = draw_result(rng, theta_crit)
    level = draw_level(rng)
    return {
        "method": method(rng, theta_crit),
        "tests": tests,
        "failures": failures,
        "theta_crit": theta_crit,
        "level": level,
        "reject_level": rng.choice([None, None, 0.05, 0.5]),
    }


def draw_demonstration(rng):
    theta_crit = draw_limit(rng)
    return {
        "method": draw_method(rng, theta_crit),
        "failures": rng.choice([0, 0, 0, 1, 1, 2, 5, 30, 1000]),
        "theta_crit": theta_crit,
        "level": draw_level(rng),
    }


def draw_two_risks(rng, least=1e-8):
    good = log_uniform(rng, least, 0.15, 2)
    return {
        "theta_good": good,
        "theta_bad": float(f"{good * rng.uniform(1.5, 6):.2g}"),
        "producer_risk": rng.choice([0.2, 0.1, 0.05, 0.01, 0.001]),
        "consumer_risk": rng.choice([0.2, 0.1, 0.05, 0.01, 0.001]),
    }


def draw_history(rng):
    """Earlier tests, with any of the options that take weight from them."""
    tests = int(log_uniform(rng, 5, 1e6))
    failures = min(int(log_uniform(rng, 0.5, 200)), tests // 3)
    share = (failures + 0.5) / tests
    options = {"tests": tests, "failures": failures, "level": rng.choice([0.8, 0.9, 0.95, 0.99])}
    if not failures or rng.random() < 0.3:
        options["base"] = rng.choice(["uniform", "jeffreys"])
    routes = [
        {"weight": log_uniform(rng, 1e-3, 1, 2)},
        {"expect_difference": True, "planned_tests": int(log_uniform(rng, 2, 2 * tests))},
        {
            "likely": log_uniform(rng, share, min(4 * share, 0.6)),
            "planned_tests": int(log_uniform(rng, 2, tests)),
        },
        rng.choice(
            [
                {"high": log_uniform(rng, 0.6, 0.9)},
                {"low": float(f"{share / 30:.1g}")},
                {"spread": "too-narrow"},
            ]
        ),
        {"round_shapes": True},
        {"weight_low": log_uniform(rng, 1e-3, 0.3, 1), "weight_high": rng.choice([0.3, 0.5, 1])},
    ]
    for route in rng.sample(routes, rng.randint(1, 3)):
        options |= route
    if "high" in options and "likely" not in options:
        options["high"] = log_uniform(rng, share, min(30 * share, 0.9))
    if rng.random() < 0.75:
        options["theta_crit"] = log_uniform(rng, share / 5, min(20 * share, 0.5), 2)
        if rng.random() < 0.4:
            options |= {"new_tests": int(log_uniform(rng, 3, 1e4)), "new_failures": rng.randint(0, 2)}
    return options


def unless_refused(refusals, question, **asked):
    """The answer, or None after a refusal that matches this pattern."""
    try:
        return question(**asked)
    except InputError as error:
        assert re.search(refusals, str(error)), error
        return None


def prior_of(box):
    return Prior(**dict(zip(("mean_low", "mean_high", "strength_low", "strength_high"), box, strict=True)))


def keyword_of(method):
    """An interval's name, a box as a tuple, or a list of parts."""
    if isinstance(method, list):
        components = [(weight, Prior(alpha=a, beta=b)) for weight, a, b in method]
        return {"prior": Mixture(components) if len(components) > 1 else components[0][1]}
    return {"interval": method} if isinstance(method, str) else {"prior": prior_of(method)}


def draw_parts(rng, theta_crit, count):
    """The weight and shapes of each component of a mixture: histories, and often a vague part."""
    parts = []
    for weight in {1: [1], 2: [0.8, 0.2], 3: [0.5, 0.4, 0.1]}[count]:
        mean, strength = (
            log_uniform(rng, theta_crit / 10, min(3 * theta_crit, 0.5)),
            log_uniform(rng, 2, 1000),
        )
        is_vague = weight <= 0.2 and rng.random() < 0.7
        shapes = (1, 1) if is_vague else (float(f"{share * strength:.3g}") for share in (mean, 1 - mean))
        parts.append([weight, *shapes])
    return parts
