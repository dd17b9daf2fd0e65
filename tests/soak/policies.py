"""Policies, priors and axes as users write them in a study, and the same as arguments for Python and the oracles."""

import tempfile
from contextlib import contextmanager

import simcore
import studies
from tests.soak.harness import log_uniform

INTERVALS = ("clopper-pearson", "wald", "wilson", "agresti-coull", "jeffreys", "mid-p")
LEVELS = (0.5, 0.6, 0.8, 0.9, 0.95, 0.975, 0.99, 0.999, 0.999999)
BOX_KEYS = ("mean_low", "mean_high", "strength_low", "strength_high")


def near(rng, value, factor):
    return log_uniform(rng, value / factor, min(value * factor, 0.99))


def draw_box(rng, theta_crit):
    means = sorted(near(rng, theta_crit, rng.choice([2, 30])) for _ in range(2))
    strengths = sorted(log_uniform(rng, 1, 1e6) for _ in range(2))
    return rng.choice(
        [
            [*means, *strengths],
            [*means, *strengths],
            [*means, 1, 1e6],
            [means[0], means[0], *strengths],
            [*means, strengths[0], strengths[0]],
            [means[0], means[0], strengths[0], strengths[0]],
            [0, 1, 0, 2],
        ]
    )


def draw_limit(rng):
    return log_uniform(rng, rng.choice([1e-9, 1e-3, 1e-2]), rng.choice([0.2, 0.2, 0.9]), 2)


def draw_n(rng, most, points=8):
    """Sparse, dense from the start, in steps, or dense and large."""
    most, count = max(2, int(min(most, 1e9))), rng.randint(1, points)
    step = max(1, most // count)
    return rng.choice(
        [
            sorted({rng.randint(0, most) for _ in range(count)} | {most}),
            sorted({int(log_uniform(rng, 1, most, 12)) for _ in range(count)}),
            list(range(rng.randint(0, 1), min(most, count) + 1)),
            list(range(step, most + 1, step)),
            list(range(max(1, most - count), most + 1)),
        ]
    )


def draw_thetas(rng, theta_crit, count=3):
    extras = [value for value in (0, 1, 1e-9, theta_crit, theta_crit) if rng.random() < 0.3]
    return sorted({*extras, *(near(rng, theta_crit, rng.choice([1.2, 10])) for _ in range(count))})


def draw_policy(rng, theta_crit, n, rules=("classical", "bayes", "bayes", "mean", "fixed", "sprt", "table")):
    """A study's entry, but with its prior's `box` in place of a name."""
    rule, level = rng.choice(rules), rng.choice(LEVELS)
    levels = {"level": level}
    if rng.random() < 0.6:
        levels["reject_level"] = min(level, rng.choice([0.01, 0.05, 0.2, 0.5]))
    good = near(rng, theta_crit / 2, 2)
    accept_max = [max(-1, int(tests * theta_crit * 0.7) + rng.randint(-2, 1)) for tests in n]
    keys = {
        "classical": {"interval": rng.choice(INTERVALS), **levels},
        "bayes": {"box": draw_box(rng, theta_crit), **levels},
        "mean": {"box": draw_box(rng, theta_crit)},
        "fixed": {"max_failures": int(n[-1] * theta_crit * rng.random())},
        "sprt": {
            "theta_good": good,
            "theta_bad": min(good * rng.choice([1.5, 2, 5]), 0.995),
            "producer_risk": rng.choice([0.01, 0.05, 0.2]),
            "consumer_risk": rng.choice([0.001, 0.05, 0.1]),
        },
        "table": {"accept_max": accept_max, "reject_min": [m + rng.randint(1, 6) for m in accept_max]},
    }
    return {"rule": rule, **keys[rule]}


def prior_keys(box):
    return dict(zip(BOX_KEYS, box, strict=True))


def keys_of(policy, theta_crit):
    keys = {key: value for key, value in policy.items() if key != "rule"}
    return keys | ({"theta_crit": theta_crit} if policy["rule"] in ("classical", "bayes", "mean") else {})


def rule_of(policy, theta_crit):
    keys = keys_of(policy, theta_crit)
    if "box" in keys:
        keys["prior"] = simcore.Prior(**prior_keys(keys.pop("box")))
    return getattr(simcore, policy["rule"].title())(**keys)


def study_of(policies, **keys):
    """Each entry is named as Python names its rule."""
    entries, priors = [], {}
    for place, policy in enumerate(policies):
        entries.append({**policy, "name": f"rules[{place}]"})
        if "box" in policy:
            entries[-1]["prior"] = f"of rules[{place}]"
            priors[entries[-1]["prior"]] = prior_keys(entries[-1].pop("box"))
    return {**keys, "priors": priors, "policies": entries}


@contextmanager
def finished(study):
    with tempfile.TemporaryDirectory() as folder:
        yield studies.run(study, out=f"{folder}/results", jobs=1, report=False)
